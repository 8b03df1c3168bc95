name: Test
on:
  push:
    branches: [main]
  pull_request:
  workflow_call:
permissions:
  contents: read
jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v7
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - name: Install the programs that some tests drive
        if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y --no-install-recommends tmux zsh fish prometheus jq curl openssl
      - name: Install the programs that some tests drive
        if: runner.os == 'macOS'
        run: brew install tmux fish prometheus jq
      - run: deno task check
      - run: deno task test
      - run: deno task pack

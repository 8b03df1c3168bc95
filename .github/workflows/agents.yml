name: Newest agents
on:
  schedule:
    - cron: "17 5 * * 1"
  workflow_dispatch:
permissions:
  contents: read
jobs:
  scenarios:
    strategy:
      fail-fast: false
      matrix:
        agent: [claude, codex, gemini, pi, opencode, opencode2]
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends tmux
      - name: Allow the namespaces, without which the scenarios are skipped
        run: |
          sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
          unshare --map-root-user --net --pid --mount-proc --kill-child ip link set lo up
      - run: ./dev agents ${{ matrix.agent }} --newest

# Copy this to ~/.config/zenmux-usage/config.yaml, then: chmod 600 that file.
# Make a management key at https://zenmux.ai/platform/management.
accounts:
  - name: personal
    api_key: sk-mgmt-replace-me
    # Or keep the key out of this file, with one of:
    # api_key: ${ZENMUX_KEY}
    # api_key_file: ~/.secrets/zenmux

    # extra_usage: true # a spent window goes on with paid credit
    # budget: { day: 10, month: 200 } # the most to pay, in US dollars
    # min_balance: 5 # with less credit, the account is a warning
    # key_names: { 77b0e2c4d1aa4c0f9e21: website } # ids from `cost --by key`
    # base_url: https://zenmux.dev # the host for mainland China

  # - name: work
  #   api_key: sk-mgmt-replace-me-too

  # Also minimax, deepseek and openrouter. Each host needs its own --allow-net.
  # - name: glm
  #   provider: glm
  #   api_key: ${GLM_API_KEY}

  # An Anthropic-compatible key, for `status`. Each probe costs a few tokens.
  # - name: claude
  #   provider: anthropic
  #   api_key: sk-ant-replace-me

# For a coding agent: pause it at 95% of the 5-hour window, until the reset.
# hook:
#   account: personal
#   pause_at: { 5h: 95 }

# parallel: true # fetch up to 8 accounts at once
# log: true # `status` and `watch` append to the history log
# warn_at: { 5h: 70, 7d: 85 } # above these percentages, `status` warns

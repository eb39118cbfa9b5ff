name: Newest Home Assistant

on:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  newest:
    runs-on: ubuntu-latest
    env:
      HA_VERSION: newest
    steps:
      - uses: actions/checkout@v4
      - name: Allow the network namespace that the end-to-end tests run in
        run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      - run: scripts/test-e2e
      - run: scripts/test-browser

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
    container:
      image: debian:trixie # the tests unpack Debian's Python and Mosquitto
      options: --privileged # for the network namespace that they run in
    steps:
      - run: apt-get update && apt-get install --yes build-essential git python3-pip
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # the tests install earlier releases from the history
      - run: git config --global --add safe.directory '*'
      - run: scripts/test-e2e
      - run: scripts/test-browser

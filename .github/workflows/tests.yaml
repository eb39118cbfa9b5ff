name: Tests

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  tests:
    runs-on: ubuntu-latest
    container:
      image: debian:trixie # the tests unpack Debian's Python and Mosquitto
      options: --privileged # for the network namespace that they run in
    steps:
      - run: apt-get update && apt-get install --yes build-essential git npm python3-pip
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # the tests install earlier releases from the history
      - run: git config --global --add safe.directory '*'
      - run: .ci/run

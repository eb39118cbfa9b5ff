name: Firmware

on:
  push:
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  compile:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        target: [esp32, esp32-c3, esp8266]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: pip install --requirement requirements/esphome.txt
      # ESPHome downloads Espressif's compiler and SDK, and links the whole firmware.
      - run: esphome compile esphome/tests/targets/${{ matrix.target }}.yaml

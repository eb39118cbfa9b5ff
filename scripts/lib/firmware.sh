# shellcheck shell=bash
# What the tests and the benchmark of the bridge need, under .tools/. Source environment.sh first.

# Sets $esphome_bin. ESPHome's pins clash with Home Assistant's, so it has an environment of its own.
use_esphome() {
  local folder=$tools/env-esphome wanted=$root/requirements/esphome.txt
  esphome_bin=$folder/bin
  export ESPHOME_DATA_DIR=$tools/firmware ESPHOME_HOST_PREFIX=$tools/firmware/cache
  cmp --silent "$wanted" "$folder/installed" && return
  find_uv
  find_python
  say "Installing ESPHome into .tools, once only"
  "$uv" venv --quiet --clear --no-project --python "$python" "$folder"
  "$uv" pip install --quiet --python "$esphome_bin/python" --requirement "$wanted"
  cp "$wanted" "$folder/installed"
}

# Builds esphome/tests/firmware.yaml for ESPHome's host platform, and the machine that it runs on.
prepare_firmware() {
  use_esphome
  say "Building the firmware"
  local log
  log=$("$esphome_bin/esphome" compile "$root/esphome/tests/firmware.yaml" 2>&1) || fail "$log"
  g++ -std=c++20 -O1 -Wall -Wextra -Werror -shared -fPIC -o "$tools/firmware/machine.so" \
    "$root/esphome/tests/machine.cpp"
}

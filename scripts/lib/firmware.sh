# shellcheck shell=bash
# What the tests and the benchmark of the bridge need, under .tools/. Source environment.sh first.

strict_warnings=(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wsign-conversion -Werror)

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

# Usage: prepare_released_firmware VERSION COMMIT
# Builds a release's firmware from the history, once only.
prepare_released_firmware() {
  local folder=$tools/firmware/release-$1 log
  [[ -e $folder/built ]] && return
  say "Building the firmware of release $1"
  mkdir -p "$folder"
  git -C "$root" archive "$2" esphome | tar -x -C "$folder" ||
    fail "The tests need release $1 from the history. Run: git fetch --unshallow"
  log=$(ESPHOME_DATA_DIR=$folder "$esphome_bin/esphome" compile "$folder/esphome/tests/firmware.yaml" 2>&1) ||
    fail "$log"
  touch "$folder/built"
}

# Sets $cross. Unpacks Debian's compilers for the processors of the ESP32-C3 and the ESP8266. Neither
# comes with C++ headers, so those are taken from the compiler for ARM. The three must be of one
# version, as they are in bookworm. In trixie, the ESP8266's compiler is too old for the headers.
prepare_cross_compilers() {
  cross=$tools/cross
  [[ -e $cross/unpacked ]] && return
  say "Unpacking Debian's cross compilers into .tools, once only"
  "$root/scripts/lib/debian-programs" "$cross" bookworm \
    "usr/bin/*-elf-g++ usr/bin/*-elf-size usr/lib/gcc/*-elf/*/cc1plus usr/lib/*-elf/bin/as" \
    gcc-riscv64-unknown-elf gcc-xtensa-lx106 libnewlib-dev only:libstdc++-arm-none-eabi-dev >&2
  touch "$cross/unpacked"
}

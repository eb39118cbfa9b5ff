# shellcheck shell=bash
# What the tests and the benchmark of the node need, under .tools/. Source environment.sh first.

# Unpacks Debian trixie's Mosquitto and Python 3.13, which is Raspberry Pi OS's, and installs the
# wheel of the working copy on that Python.
prepare_node() {
  local debian=$tools/trixie folder=$tools/env-node wheel
  find_uv
  if [[ ! -e $debian/unpacked ]]; then
    say "Unpacking Debian's Python 3.13 and Mosquitto into .tools"
    "$root/scripts/lib/debian-programs" "$debian" trixie \
      "usr/bin/python3.13 usr/sbin/mosquitto usr/bin/mosquitto_passwd" python3.13 mosquitto >&2
    "$debian/usr/bin/python3.13" -m compileall -q "$debian/usr/lib/python3.13" >&2 # as installing would
    touch "$debian/unpacked"
  fi
  wheel=$("$root/scripts/package" | grep '\.whl$')
  [[ -x $folder/bin/python ]] || "$uv" venv --quiet --no-project --python "$debian/usr/bin/python3.13" "$folder"
  offline_first pip install --quiet --python "$folder/bin/python" --compile-bytecode \
    --reinstall-package is31-led-node "$root/$wheel"
}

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
  prepare_node_tests
}

# Usage: install_release VERSION COMMIT
# Installs a release's node and integration from the history into .tools/release-VERSION.
install_release() {
  local version=$1 commit=$2 folder=$tools/release-$1
  [[ -e $folder/installed ]] && return
  say "Installing release $version into .tools"
  commit=$(git -C "$root" rev-parse --verify --quiet "$commit^{commit}") ||
    fail "The tests need release $version from the history. Run: git fetch --unshallow"
  "$uv" venv --quiet --clear --no-project --python "$tools/trixie/usr/bin/python3.13" "$folder"
  offline_first pip install --quiet --python "$folder/bin/python" --compile-bytecode \
    "git+file://$root@$commit"
  git -C "$root" archive "$commit" custom_components | tar -x -C "$folder"
  touch "$folder/installed"
}

# Adds what the node is tested against: the earlier releases, and systemd-analyze.
prepare_node_tests() {
  install_release 0.2.0 5f7bb0c
  install_release 0.3.0 10b268f
  if ! command -v systemd-analyze >/dev/null && [[ ! -e $tools/systemd/unpacked ]]; then
    say "Unpacking Debian's systemd into .tools, to check the node's unit"
    "$root/scripts/lib/debian-programs" "$tools/systemd" trixie usr/bin/systemd-analyze systemd >&2
    touch "$tools/systemd/unpacked"
  fi
}

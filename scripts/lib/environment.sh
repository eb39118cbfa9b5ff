# shellcheck shell=bash
# Builds the virtual environments under .tools/, one per file in requirements/.

# shellcheck source=scripts/lib/python.sh
source "$(dirname "${BASH_SOURCE[0]}")/python.sh"

# Installs into $bin's environment. A terminal gets uv's progress bars, and a log uv's lines on what
# it downloads and builds.
install_packages() {
  local install=("$uv" pip install --python "$bin/python" "$@")
  if [[ -t 2 ]]; then
    "${install[@]}"
  else
    patiently "${install[@]}" 2>&1 | sed --unbuffered '/^ [-+] /d' >&2
    return "${PIPESTATUS[0]}"
  fi
}

# Usage: use_environment test|home-assistant
# Sets $bin to the environment's programs. HA_VERSION=newest lifts the pin on Home Assistant.
use_environment() {
  local name=$1 folder=$tools/env-$1 wanted upgrade=()
  bin=$folder/bin
  wanted=$(cat "$root/requirements/$name.txt" "$root/requirements/runtime.txt" \
    "$root/scripts/lib/core_requirements.py" | cksum)
  if [[ $name == home-assistant && ${HA_VERSION:-} == newest ]]; then
    wanted="newest on $(date +%F)"
    upgrade=(--upgrade homeassistant)
  fi
  [[ -x $bin/python && $(cat "$folder/installed" 2>/dev/null) == "$wanted" ]] && return

  find_uv
  find_python
  say "Installing the $name environment into .tools, once only. Step 1 of 2: Home Assistant"
  "$uv" venv --quiet --clear --no-project --python "$python" "$folder"
  install_packages --requirement "$root/requirements/$name.txt" ||
    fail "The packages in requirements/$name.txt could not be installed; see above."
  if ((${#upgrade[@]})); then install_packages "${upgrade[@]}"; fi
  say "Step 2 of 2: what its parts need. Two packages are compiled, which takes about a minute"
  cp "$folder"/lib/python3.14/site-packages/homeassistant/package_constraints.txt "$folder"
  "$bin/python" "$root/scripts/lib/core_requirements.py" "$name" >"$folder/core.txt"
  install_packages --requirement "$folder/core.txt" ||
    fail "Home Assistant's own requirements could not be installed. Some need a C and C++ compiler (on Debian: build-essential)."
  echo "$wanted" >"$folder/installed"
}

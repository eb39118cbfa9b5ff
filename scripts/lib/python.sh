# shellcheck shell=bash
# Finds uv and Python 3.14. Whatever has to be fetched goes under .tools/.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
tools=$root/.tools
export UV_CACHE_DIR=${UV_CACHE_DIR:-$tools/cache}
unset PYTHONDONTWRITEBYTECODE # else each start of Home Assistant compiles all of it again

say() { echo "==> $*" >&2; }

# Runs a command, and shows that it goes on for as long as it does.
patiently() {
  local start=$SECONDS status=0
  while sleep 5 >/dev/null 2>&1 && kill -0 $$ 2>/dev/null; do
    echo "    $((SECONDS - start)) s so far" >&2
  done &
  local reminder=$!
  "$@" || status=$?
  kill "$reminder"
  return "$status"
}

fail() {
  echo "error: $*" >&2
  exit 1
}

# Sets $uv.
find_uv() {
  uv=$(command -v uv) && return
  uv=$tools/uv/bin/uv
  [[ -x $uv ]] && return
  say "Installing uv into .tools"
  patiently python3 -m pip install --quiet --no-cache-dir --target "$tools/uv" \
    --requirement "$root/requirements/uv.txt" >&2 ||
    fail "uv is missing and pip could not fetch it. Install uv, or python3 with pip."
}

# Runs uv from its cache if it can, as it must inside the tests' network namespace.
offline_first() { "$uv" --offline "$@" 2>/dev/null || "$uv" "$@"; }

suits_home_assistant() {
  "$1" -c 'import ctypes, sqlite3, ssl, sys; sys.exit(not (3, 14, 2) <= sys.version_info < (3, 15))' \
    2>/dev/null
}

download_python() {
  UV_HTTP_RETRIES=0 "$uv" python install --quiet --no-bin --install-dir "$tools/python" 3.14 2>/dev/null
}

# Sets $python.
find_python() {
  local debian=$tools/debian/usr/bin/python3.14
  for python in "$(command -v python3.14)" \
    "$("$uv" python find --no-project --system --no-python-downloads 3.14 2>/dev/null)" \
    "$tools"/python/*/bin/python3.14 "$debian"; do
    suits_home_assistant "$python" && return
  done

  say "Downloading Python 3.14 with uv"
  if patiently download_python; then
    for python in "$tools"/python/*/bin/python3.14; do
      suits_home_assistant "$python" && return
    done
  fi

  say "uv could not download it; unpacking Debian's packages into .tools (about 20 s)"
  python=$debian
  patiently "$root/scripts/lib/debian-programs" "$tools/debian" forky usr/bin/python3.14 python3.14 libpython3.14-dev >&2 &&
    suits_home_assistant "$python" && return
  fail "Python 3.14.2 or newer is missing. Install it as python3.14 and run this again."
}

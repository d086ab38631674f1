#!/bin/sh
# Installs what `npm run test:hosts` needs beyond Node, by running the setup.sh of each folder here.
set -eu
cd "$(dirname "$0")"

# need COMMAND PACKAGE: installs the Debian package unless the command is there already.
need() {
  command -v "$1" >/dev/null && return
  if ! command -v apt-get >/dev/null; then
    echo "test:hosts needs $1; install $2 and run it again" >&2
    exit 1
  fi
  as_root=$([ "$(id -u)" = 0 ] || echo sudo)
  $as_root apt-get update -qq
  $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$2"
}

for script in */setup.sh; do
  (cd "$(dirname "$script")" && . ./setup.sh)
done

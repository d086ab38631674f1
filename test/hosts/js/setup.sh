# Sourced by ../setup.sh, in this folder.
need git git
[ -n "${CHROMIUM:-}" ] || need chromium chromium
[ -n "${FIREFOX:-}" ] || need firefox-esr firefox-esr

cmp -s package-lock.json node_modules/installed-lock.json || {
  npm ci --loglevel=error
  cp package-lock.json node_modules/installed-lock.json
}

# Every test here runs the package as a user gets it.
rm -rf build
mkdir build
npm pack ../../.. --ignore-scripts --loglevel=error --pack-destination build >/dev/null
mv build/relam-*.tgz build/relam.tgz

# Sourced by ../setup.sh, in this folder.
need make make
need cc gcc
need c++ g++
need gfortran gfortran
need valgrind valgrind
need python3 python3-venv
need go golang-go
need /sbin/mkfs.ext4 e2fsprogs

[ -x .venv/bin/pip ] || python3 -m venv .venv
.venv/bin/pip install --quiet --disable-pip-version-check --requirement ../../../examples/wasmtime/requirements.txt

make --silent --jobs=2

"""Adds the parts on standard input to a database, reopens it and lists them all.

usage: echo '1 Nut 12.5' | python main.py relam.wasm parts.relam
"""

import struct
import sys
from contextlib import contextmanager
from pathlib import Path

from lock import Locked, lock
from wasmtime import Engine, Linker, Module, Store, WasiConfig

# From c-headers/relam.h.
CHARS, REAL, INTEGER = 0, 1, 2
INDEXED, COMPARE_ALL, FINDRID_NOT_FOUND = 2, 7, 24101
REPORT_MESSAGE_LENGTH, REPORT_MESSAGE = 8, 28
DOMAIN = struct.Struct("<6i2IB7x")

PREOPENED_DIRECTORY = 3
PART = struct.Struct("<i12sd")
PART_DOMAINS = [(b"number", INTEGER, -1, 0, 4), (b"name", CHARS, 0, 4, 12), (b"weight", REAL, 0, 16, 8)]


class RelamError(Exception):
    def __init__(self, status, message):
        super().__init__(f"status {status}: {message}")
        self.status = status


class Relam:
    """An instance of the module, which can reach the files of one directory."""

    def __init__(self, module_path, directory):
        engine = Engine()
        wasi = WasiConfig()
        wasi.preopen_dir(str(directory), "/")
        self.store = Store(engine)
        self.store.set_wasi(wasi)
        linker = Linker(engine)
        linker.define_wasi()
        self.exports = linker.instantiate(self.store, Module.from_file(engine, module_path)).exports(self.store)
        self.exports["_initialize"](self.store)
        self.out = self.exports["ALLOCATE"](self.store, 3 * 8)

    def read(self, address, size):
        return self.exports["memory"].read(self.store, address, address + size)

    def slots(self):
        return struct.unpack("<3q", self.read(self.out, 3 * 8))

    @contextmanager
    def buffer(self, data):
        """Copies `data` into the module's memory, and gives its address and size."""
        address = self.exports["ALLOCATE"](self.store, len(data))
        if address == 0:
            raise MemoryError
        try:
            self.exports["memory"].write(self.store, data, address)
            yield address, len(data)
        finally:
            self.exports["RELEASE"](self.store, address)

    def call(self, routine, *arguments):
        if status := self.exports[routine](self.store, *arguments):
            report = self.exports["REPORT"](self.store)
            (length,) = struct.unpack("<I", self.read(report + REPORT_MESSAGE_LENGTH, 4))
            raise RelamError(status, self.read(report + REPORT_MESSAGE, length).decode())


@contextmanager
def opened(am, database):
    with lock(database), am.buffer(database.name.encode()) as path:
        if not database.exists():
            am.call("INIT", PREOPENED_DIRECTORY, *path)
        am.call("BEGIN", PREOPENED_DIRECTORY, *path, 0, 0)
        try:
            yield
        finally:
            am.call("END")


def domain_tuple(name, *type_key_offset_length):
    fixed = DOMAIN.pack(0, 0, *type_key_offset_length, DOMAIN.size, len(name), False)
    return fixed + name + bytes(-len(name) % 8)


def find_or_create_parts(am):
    with am.buffer(b"parts") as name:
        try:
            am.call("FINDRID", *name, am.out)
        except RelamError as error:
            if error.status != FINDRID_NOT_FOUND:
                raise
            with am.buffer(b"".join(domain_tuple(*domain) for domain in PART_DOMAINS)) as domains:
                am.call("CREATE", *name, PART.size, *domains, len(PART_DOMAINS), 0, INDEXED, am.out)
    return am.slots()[0]


def add_parts(am, rid, lines):
    am.call("TXBEGIN")
    for number, name, weight in map(str.split, lines):
        with am.buffer(PART.pack(int(number), name.encode().ljust(12), float(weight))) as part:
            am.call("INSERT", rid, *part, am.out)
    am.call("TXCOMMIT")


def scan_parts(am, rid):
    am.call("SETSCAN", rid, COMPARE_ALL, 0, 0, 0, 0, am.out)
    tid, _, code = am.slots()
    with am.buffer(bytes(PART.size)) as part:
        while tid != 0:
            am.call("GETNEXT", rid, tid, code, *part, am.out)
            tid, code, _ = am.slots()
            yield PART.unpack(am.read(*part))


def main(module_path, database_path):
    database = Path(database_path).resolve()
    am = Relam(module_path, database.parent)
    with opened(am, database):
        rid = find_or_create_parts(am)
        print("Enter parts: number name weight", file=sys.stderr)
        add_parts(am, rid, sys.stdin)
    with opened(am, database):
        for number, name, weight in scan_parts(am, rid):
            print(number, name.decode().rstrip(), f"{weight:.2f}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        main(*sys.argv[1:])
    except (RelamError, Locked) as failure:
        sys.exit(str(failure))

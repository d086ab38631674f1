"""The lock of docs/locking.md, without beacons. A claim that it cannot judge counts as alive."""

import os
import random
import re
import secrets
import socket
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

CLAIM = re.compile(r"relam_linux_(\d+)_(\d+)_(\d+)_([\d-]+)_([\da-f]+)_\d+_\d+_[\da-f]{16}_([A-Za-z\d.-]*)")
HOST = re.sub(r"[^A-Za-z0-9.-]", "-", socket.gethostname())[:64]


class Locked(Exception):
    pass


def stat_fields(task):
    """The fields of a task's stat file, indexed by their numbers in proc(5)."""
    return [None] * 3 + Path(f"/proc/{task}/stat").read_bytes().rpartition(b")")[2].decode().split()


def identify():
    """This process's start time, namespaces and boot, each "0" if /proc does not tell."""
    started = namespaces = boot = "0"
    with suppress(OSError):
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip().replace("-", "")
        if os.readlink("/proc/self") == str(os.getpid()):
            started = stat_fields("self")[22]
            links = [Path("/proc/self/ns", kind) for kind in ("pid", "time")]
            namespaces = "-".join(str(link.stat().st_ino if link.exists() else 0) for link in links)
    return started, namespaces, boot


def has_ended(pid, thread, started):
    try:
        fields = stat_fields(pid if thread == "0" else f"{pid}/task/{thread}")
        return fields[22] != started or (fields[3] == "Z" and (thread != "0" or int(fields[20]) <= 1))
    except (FileNotFoundError, ProcessLookupError):
        if thread != "0" and Path("/proc", pid).exists():
            return True
    try:
        os.kill(int(pid), 0)  # /proc may hide other users' processes.
    except ProcessLookupError:
        return True
    return False


def is_dead(claim):
    match = CLAIM.fullmatch(claim.name)
    if not match:
        return False
    pid, thread, started, namespaces, boot, host = match.groups()
    _, own_namespaces, own_boot = identify()
    try:
        if claim.stat().st_size > 0:
            return True
        if boot != own_boot or boot == "0":
            return host == HOST and "0" not in (boot, own_boot)
        return namespaces == own_namespaces != "0" and has_ended(pid, thread, started)
    except OSError as error:
        return isinstance(error, FileNotFoundError)


def entries(directory):
    try:
        return sorted(directory.iterdir(), reverse=True)  # Claims before beacons.
    except FileNotFoundError:
        return []


def rivals(paths):
    return [path for path in paths if path.name.startswith("relam_") and not is_dead(path)]


def post_claim(directory):
    with suppress(FileExistsError):
        directory.mkdir()
        parent = directory.parent.stat()
        with suppress(PermissionError):
            os.chown(directory, parent.st_uid if os.geteuid() == 0 else -1, parent.st_gid, follow_symlinks=False)
        with suppress(PermissionError):
            directory.chmod(parent.st_mode | 0o700)
    if directory.is_symlink():
        raise FileExistsError(f"{directory} is not a directory")
    status = directory.lstat()
    witness = "linux" if sys.platform == "linux" else "pid"
    fields = [witness, os.getpid(), 0, *identify(), status.st_dev, status.st_ino, secrets.token_hex(8), HOST]
    claim = directory / "_".join(map(str, ["relam", *fields]))
    claim.touch(exist_ok=False)
    return claim, status.st_ino


@contextmanager
def lock(database):
    """Owns `database`, a Path with its symlinks resolved, or raises Locked."""
    directory = database.with_name(database.name + "-lock")
    for tries in range(100):
        if holders := rivals(entries(directory)):
            raise Locked(f"the database is locked by {holders[0]}")
        try:
            claim, inode = post_claim(directory)
        except FileNotFoundError:
            continue
        try:
            others = [path for path in entries(directory) if path != claim]
            if not rivals(others) and claim.exists() and directory.stat().st_ino == inode:
                for path in others:
                    if re.fullmatch(r"relam_.*|relam-[\da-f]{16}\.socket", path.name):
                        with suppress(OSError):
                            path.unlink()
                yield
                return
        finally:
            with suppress(OSError):
                claim.unlink()
                directory.rmdir()
        time.sleep(random.random() * min(2**tries, 50) / 1000)
    raise Locked(f"the database is locked by something that keeps changing {directory}")

"""The lock of docs/internals/locking.md, without beacons or its way round a full disk. A claim that it cannot judge counts as alive."""

import ctypes
import os
import random
import re
import secrets
import socket
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

CLAIM = re.compile(r"relam_(?:linux|remote)_(\d+)_(\d+)_(\d+)_([\d-]+)_([\da-f]+)_\d+_\d+_([\da-f]{16})_[A-Za-z\d.-]*")
LOCAL_MARK = "10ca1d15"
ON_A_BLOCK_DEVICE = {0xEF53, 0x58465342, 0xF2F52010}  # ext2/3/4, XFS and F2FS
WITH_NO_DEVICE = {0x9123683E, 0x2FC12FC1, 0x01021994, 0x794C7630}  # Btrfs, ZFS, tmpfs and overlayfs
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


def is_local(directory):
    """Whether it is on a disk that only this kernel can have mounted."""
    status = (ctypes.c_ulong * 32)()  # A struct statfs starts with the type.
    if sys.platform != "linux" or ctypes.CDLL(None).statfs(bytes(directory), status) != 0:
        return False
    return status[0] in WITH_NO_DEVICE or (status[0] in ON_A_BLOCK_DEVICE and os.major(directory.stat().st_dev) != 0)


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
    pid, thread, started, namespaces, boot, nonce = match.groups()
    _, own_namespaces, own_boot = identify()
    try:
        if claim.stat().st_size == 1:
            return True
        if boot != own_boot or boot == "0":
            return "0" not in (boot, own_boot) and nonce.startswith(LOCAL_MARK) and is_local(claim.parent)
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
        database = directory.with_name(directory.name.removesuffix("-lock"))
        heir = parent.st_uid or (database.stat().st_uid if database.exists() else 0)
        with suppress(PermissionError):
            os.chown(directory, heir if os.geteuid() == 0 else -1, parent.st_gid, follow_symlinks=False)
        with suppress(PermissionError):
            directory.chmod(parent.st_mode | 0o700)
    if directory.is_symlink():
        raise FileExistsError(f"{directory} is not a directory")
    status = directory.lstat()
    local = is_local(directory)
    witness = "id" if sys.platform != "linux" else "linux" if local else "remote"
    nonce = (LOCAL_MARK if local else "00000000") + secrets.token_hex(4)
    fields = [witness, os.getpid(), 0, *identify(), status.st_dev, status.st_ino, nonce, HOST]
    claim = directory / "_".join(map(str, ["relam", *fields]))
    # While the claim is open, its directory keeps its inode number, even where those are not stored.
    return claim, claim.open("x"), status.st_ino


@contextmanager
def lock(database):
    """Owns `database`, a Path with its symlinks resolved, or raises Locked."""
    directory = database.with_name(database.name + "-lock")
    for tries in range(100):
        if holders := rivals(entries(directory)):
            raise Locked(f"the database is locked by {holders[0]}")
        try:
            claim, opened, inode = post_claim(directory)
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
            opened.close()
            with suppress(OSError):
                claim.unlink()
                directory.rmdir()
        time.sleep(random.random() * min(2**tries, 50) / 1000)
    raise Locked(f"the database is locked by something that keeps changing {directory}")

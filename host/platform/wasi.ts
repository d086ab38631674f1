// Serves the module's WASI imports from a `Platform`.

import { WASI, wasi } from '@bjorn3/browser_wasi_shim';
import type { FileSystem, OpenMode, Platform } from './platform.js';
import { ClosedDescriptor, type Errors, FileDescriptor, RootDescriptor, StatusDescriptor } from './wasi-descriptors.js';

/** The descriptor of the directory that paths are given against. Here they are the platform's own, whole. */
export const ROOT_DESCRIPTOR = 3;
/** The descriptor of a second directory, whose files are in the host's memory. */
export const MEMORY_DESCRIPTOR = 4;
/** The first file to be opened is the database, if there is one, and it is the last to be closed. */
const DATABASE_DESCRIPTOR = 5;

const STATUS_RIGHTS = BigInt(wasi.RIGHTS_FD_FILESTAT_GET);
/** The places of the fields of a `filestat`, in words. */
const FILESTAT = { device: 0, inode: 2, type: 4, linkCount: 6, size: 8, modifiedAt: 12, end: 16 };

function openModeOf(flags: number, rights: bigint): OpenMode {
  if (flags & wasi.OFLAGS_DIRECTORY) return 'directory';
  if (flags & wasi.OFLAGS_CREAT) return 'create';
  return rights & BigInt(wasi.RIGHTS_FD_WRITE) ? 'write' : 'read';
}

export function createWasi(platform: Platform, memoryFiles: FileSystem, errors: Errors): WASI {
  const closed = new ClosedDescriptor();
  const roots = [new RootDescriptor(platform, errors), new RootDescriptor(memoryFiles, errors)];
  const shim = new WASI([], [], [closed, closed, closed, ...roots], { debug: false });
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  let bytes = new Uint8Array(0);
  let words = new Uint32Array(0);
  let lastPathBytes = new Uint8Array(0);
  let lastPath = '';

  /** Growing the module's memory empties every view of it. */
  function refresh(): void {
    if (bytes.length > 0) return;
    bytes = new Uint8Array(shim.inst.exports.memory.buffer);
    words = new Uint32Array(bytes.buffer);
  }

  function range(start: number, length: number): Uint8Array {
    refresh();
    return bytes.subarray(start >>> 0, (start >>> 0) + length);
  }

  /** Every commit asks about one directory, and comparing its name costs less than decoding it. */
  function pathAt(start: number, length: number): string {
    refresh();
    let same = 0;
    while (same < length && bytes[(start >>> 0) + same] === lastPathBytes[same]) same++;
    if (same < length || length < lastPathBytes.length) {
      lastPathBytes = range(start, length).slice();
      lastPath = decoder.decode(lastPathBytes);
    }
    return lastPath;
  }

  function putWide(at: number, value: number | bigint): void {
    words[at] = typeof value === 'number' ? value : Number(value & 0xffffffffn);
    words[at + 1] = typeof value === 'number' ? value / 2 ** 32 : Number(value >> 32n);
  }

  /** Moves bytes between a file and the module's memory with no copy between. The core passes one vector. */
  function transfer(
    direction: 'read' | 'write',
  ): (fd: number, vector: number, count: number, position: bigint, result: number) => number {
    return (fd, vector, _count, position, result) => {
      const descriptor = shim.fds[fd];
      if (!(descriptor instanceof FileDescriptor)) return wasi.ERRNO_BADF;
      refresh();
      try {
        words[result >>> 2] = descriptor.file[direction](
          bytes,
          words[vector >>> 2],
          words[(vector >>> 2) + 1],
          Number(position),
        );
        return wasi.ERRNO_SUCCESS;
      } catch (error) {
        return errors.errnoOf(error);
      }
    };
  }

  function open(files: FileSystem, path: string, flags: number, rights: bigint): FileDescriptor | StatusDescriptor {
    if (rights === STATUS_RIGHTS && files.status) return new StatusDescriptor(files.status(path));
    const database = shim.fds[DATABASE_DESCRIPTOR];
    const source = database instanceof FileDescriptor ? database.file : undefined;
    return new FileDescriptor(files.open(path, openModeOf(flags, rights), source), errors);
  }

  const closeInShim = shim.wasiImport.fd_close;
  Object.assign(shim.wasiImport, {
    fd_pread: transfer('read'),
    fd_pwrite: transfer('write'),
    path_open(
      directory: number,
      _lookup: number,
      path: number,
      length: number,
      flags: number,
      rights: bigint,
      _inheritedRights: bigint,
      _fileFlags: number,
      result: number,
    ): number {
      const root = shim.fds[directory];
      if (!(root instanceof RootDescriptor)) return wasi.ERRNO_BADF;
      return errors.attempt(() => {
        const descriptor = open(root.files, pathAt(path, length), flags, rights);
        words[result >>> 2] = shim.fds.push(descriptor) - 1;
      });
    },
    fd_filestat_get(fd: number, result: number): number {
      const descriptor = shim.fds[fd];
      if (!(descriptor instanceof FileDescriptor || descriptor instanceof StatusDescriptor)) return wasi.ERRNO_BADF;
      refresh();
      return errors.attempt(() => {
        const { dev, ino, nlink, size, mtimeMs } = descriptor.status;
        const at = result >>> 2;
        for (let word = 0; word < FILESTAT.end; word++) words[at + word] = 0;
        putWide(at + FILESTAT.device, dev);
        putWide(at + FILESTAT.inode, ino);
        putWide(at + FILESTAT.type, wasi.FILETYPE_REGULAR_FILE);
        putWide(at + FILESTAT.linkCount, nlink);
        putWide(at + FILESTAT.size, size);
        putWide(at + FILESTAT.modifiedAt, mtimeMs * 1e6);
      });
    },
    // The shim never reuses a descriptor's place in its table.
    fd_close(fd: number): unknown {
      const errno = closeInShim(fd);
      while (shim.fds.at(-1) === undefined) shim.fds.pop();
      return errno;
    },
    // The shim renames by unlinking and linking, which a crash could split.
    path_rename(
      directory: number,
      from: number,
      fromLength: number,
      _toDirectory: number,
      to: number,
      toLength: number,
    ): number {
      const root = shim.fds[directory];
      if (!(root instanceof RootDescriptor)) return wasi.ERRNO_BADF;
      return errors.attempt(() =>
        root.files.rename(decoder.decode(range(from, fromLength)), decoder.decode(range(to, toLength))),
      );
    },
    random_get(start: number, length: number): number {
      return errors.attempt(() => platform.fillRandom(range(start, length)));
    },
  });
  return shim;
}

// Serves the module's WASI imports from a `Platform`.

import { Fd, WASI, wasi } from '@bjorn3/browser_wasi_shim';
import type { FileSystem, OpenMode, Platform, PlatformFile } from './platform.js';

/** The descriptor of the directory that paths are given against. Here they are the platform's own, whole. */
export const ROOT_DESCRIPTOR = 3;
/** The descriptor of a second directory, whose files are in the host's memory. */
export const MEMORY_DESCRIPTOR = 4;

function errnoOf(error: unknown): number {
  const code = (error as { code?: unknown } | null)?.code;
  const errno = typeof code === 'string' ? (wasi as Record<string, unknown>)[`ERRNO_${code.slice(1)}`] : undefined;
  return typeof errno === 'number' ? errno : wasi.ERRNO_IO;
}

function attempt(action: () => void): number {
  try {
    action();
    return wasi.ERRNO_SUCCESS;
  } catch (error) {
    return errnoOf(error);
  }
}

class FileDescriptor extends Fd {
  constructor(readonly file: PlatformFile) {
    super();
  }

  override fd_close(): number {
    return attempt(() => this.file.close());
  }

  override fd_sync(): number {
    return attempt(() => this.file.sync());
  }

  override fd_filestat_set_size(size: bigint): number {
    return attempt(() => this.file.truncate(Number(size)));
  }

  override fd_filestat_get(): { ret: number; filestat: wasi.Filestat | null } {
    try {
      return {
        ret: wasi.ERRNO_SUCCESS,
        filestat: new wasi.Filestat(0n, wasi.FILETYPE_REGULAR_FILE, BigInt(this.file.size())),
      };
    } catch (error) {
      return { ret: errnoOf(error), filestat: null };
    }
  }
}

function openModeOf(flags: number, rights: bigint): OpenMode {
  if (flags & wasi.OFLAGS_DIRECTORY) return 'directory';
  if (flags & wasi.OFLAGS_CREAT) return 'create';
  return rights & BigInt(wasi.RIGHTS_FD_WRITE) ? 'write' : 'read';
}

class RootDescriptor extends Fd {
  constructor(readonly files: FileSystem) {
    super();
  }

  override path_open(_lookup: number, path: string, flags: number, rights: bigint): { ret: number; fd_obj: Fd | null } {
    try {
      return {
        ret: wasi.ERRNO_SUCCESS,
        fd_obj: new FileDescriptor(this.files.open(path, openModeOf(flags, rights))),
      };
    } catch (error) {
      return { ret: errnoOf(error), fd_obj: null };
    }
  }

  override path_unlink_file(path: string): number {
    return attempt(() => this.files.remove(path));
  }
}

class ClosedDescriptor extends Fd {}

export function createWasi(platform: Platform, memoryFiles: FileSystem): WASI {
  const closed = new ClosedDescriptor();
  const roots = [new RootDescriptor(platform), new RootDescriptor(memoryFiles)];
  const shim = new WASI([], [], [closed, closed, closed, ...roots], { debug: false });
  let bytes = new Uint8Array(0);
  let words = new Uint32Array(0);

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
        return errnoOf(error);
      }
    };
  }

  const closeInShim = shim.wasiImport.fd_close;
  Object.assign(shim.wasiImport, {
    fd_pread: transfer('read'),
    fd_pwrite: transfer('write'),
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
      const decoder = new TextDecoder();
      return attempt(() =>
        root.files.rename(decoder.decode(range(from, fromLength)), decoder.decode(range(to, toLength))),
      );
    },
    random_get(start: number, length: number): number {
      return attempt(() => platform.fillRandom(range(start, length)));
    },
  });
  return shim;
}

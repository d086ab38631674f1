// What the module's descriptors stand for, and the errnos of what a platform throws.

import { Fd, wasi } from '@bjorn3/browser_wasi_shim';
import { type FileStatus, type FileSystem, type PlatformFile, posixNameOf } from './platform.js';

/** How the core ends a message about the two errnos that stand for a runtime's own errors. */
const UNEXPLAINED = /: the runtime (forbids it|failed)$/;

/** Keeps what an errno cannot carry. */
export class Errors {
  private lastUnexplained = '';

  errnoOf(error: unknown): number {
    const errno = (wasi as Record<string, unknown>)[`ERRNO_${posixNameOf(error).slice(1)}`];
    if (typeof errno === 'number' && errno !== wasi.ERRNO_NOTCAPABLE) return errno;
    this.lastUnexplained = String((error as Error | undefined)?.message ?? error);
    return typeof errno === 'number' ? errno : wasi.ERRNO_NOTRECOVERABLE;
  }

  attempt(action: () => void): number {
    try {
      action();
      return wasi.ERRNO_SUCCESS;
    } catch (error) {
      return this.errnoOf(error);
    }
  }

  /** A message of the core, with the runtime's own words if it lacks them. */
  explain(cause: string): string {
    return UNEXPLAINED.test(cause) ? `${cause}: ${this.lastUnexplained}` : cause;
  }
}

export class FileDescriptor extends Fd {
  constructor(
    readonly file: PlatformFile,
    private readonly errors: Errors,
  ) {
    super();
  }

  get status(): FileStatus {
    return this.file.status?.() ?? { size: this.file.size(), dev: 0, ino: 0, nlink: 0, mtimeMs: 0 };
  }

  override fd_close(): number {
    return this.errors.attempt(() => this.file.close());
  }

  override fd_sync(): number {
    return this.errors.attempt(() => this.file.sync());
  }

  override fd_filestat_set_size(size: bigint): number {
    return this.errors.attempt(() => this.file.truncate(Number(size)));
  }
}

/** A file that the core opens only for its status. One system call serves all three of its own, and opens nothing. */
export class StatusDescriptor extends Fd {
  constructor(readonly status: FileStatus) {
    super();
  }
}

export class RootDescriptor extends Fd {
  constructor(
    readonly files: FileSystem,
    private readonly errors: Errors,
  ) {
    super();
  }

  override path_unlink_file(path: string): number {
    return this.errors.attempt(() => this.files.remove(path));
  }
}

export class ClosedDescriptor extends Fd {}

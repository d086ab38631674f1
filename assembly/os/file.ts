// All file I/O of the core passes through here. Short transfers are continued, and each failure is sorted into the
// thesis's types: 0, nothing was transferred; 1, a read failed; 2, a write may be partly done.

import { ErrorCode } from '../abi';
import { Errno, failCall } from './errno';
import { Fault, fail } from './fault';
import { MemoryFile } from './memory-file';
import { OpenMode, Path } from './path';
import {
  fd_close,
  fd_datasync,
  fd_filestat_get,
  fd_filestat_set_size,
  fd_pread,
  fd_pwrite,
} from './wasi_snapshot_preview1';

const CLOSED: i32 = -1;
const IN_MEMORY: i32 = -2;
const FILESTAT_SIZE_OFFSET: usize = 32;

const vector: usize = memory.data(8, 4);
const result: usize = memory.data(64, 8);
const temporaryPath = new Path();

@final
export class File {
  static syncCount: u64 = 0;

  private descriptor: i32 = CLOSED;
  private contents: MemoryFile = new MemoryFile();

  get isOpen(): bool {
    return this.descriptor !== CLOSED;
  }

  get inMemory(): bool {
    return this.descriptor === IN_MEMORY;
  }

  open(path: Path, mode: OpenMode): bool {
    return this.adopt(path.open(mode));
  }

  /** Like `open`, but a file that does not exist is no fault: this one stays closed. */
  openIfPresent(path: Path, mode: OpenMode): bool {
    const opened = path.open(mode);
    return opened === -Errno.NoEntry || this.adopt(opened);
  }

  openInMemory(): bool {
    this.descriptor = IN_MEMORY;
    return true;
  }

  /** Opens a file that has no name, so that nothing is left of it however the process ends. */
  openTemporary(beside: Path): bool {
    if (!temporaryPath.setTemporaryBeside(beside) || !this.open(temporaryPath, OpenMode.CreateNew)) return false;
    temporaryPath.unlink();
    return true;
  }

  close(): void {
    if (this.descriptor >= 0) fd_close(this.descriptor);
    this.contents.truncate(0);
    this.descriptor = CLOSED;
  }

  /** Returns the count of bytes read: less than `length` only at the end of the file, and 0 after a fault. */
  read(target: usize, length: u32, offset: u64): u32 {
    if (this.inMemory) return this.contents.read(target, length, offset);
    let done: u32 = 0;
    while (done < length) {
      setVector(target + done, length - done);
      const errno = fd_pread(this.descriptor, vector, 1, offset + done, result);
      if (errno === Errno.Interrupted) continue;
      if (errno !== 0) return <u32>failCall(errno, ErrorCode.ReadFailed, 'a read failed (errno #)');
      if (load<u32>(result) === 0) break;
      done += min(load<u32>(result), length - done);
    }
    return done;
  }

  /** For bytes that this session wrote, and so must be there. */
  readBack(target: usize, length: u32, offset: u64): bool {
    return this.read(target, length, offset) === length || fail(ErrorCode.ReadFailed, 'a temporary file ends early');
  }

  write(source: usize, length: u32, offset: u64): bool {
    if (this.inMemory) return this.contents.write(source, length, offset);
    let done: u32 = 0;
    while (done < length) {
      setVector(source + done, length - done);
      const errno = fd_pwrite(this.descriptor, vector, 1, offset + done, result);
      if (errno === Errno.Interrupted) continue;
      if (errno !== 0) {
        return failCall(errno, done === 0 ? ErrorCode.WriteRefused : ErrorCode.WriteFailed, 'a write failed (errno #)');
      }
      const count = load<u32>(result);
      // At its quota, a browser's file system reports no error, only a count of nothing or of too much.
      if (count === 0 || count > length - done) return fail(ErrorCode.DiskFull, 'a write made no progress');
      done += count;
    }
    return true;
  }

  sync(): bool {
    if (this.inMemory) return true;
    File.syncCount++;
    const errno = fd_datasync(this.descriptor);
    return errno === 0 || failCall(errno, ErrorCode.WriteFailed, 'a sync failed (errno #)');
  }

  /** Returns 0 after a fault. */
  size(): u64 {
    if (this.inMemory) return this.contents.size;
    const errno = fd_filestat_get(this.descriptor, result);
    if (errno === 0) return load<u64>(result, FILESTAT_SIZE_OFFSET);
    failCall(errno, ErrorCode.FileUnavailable, "a file's size could not be read (errno #)");
    return 0;
  }

  /** Cuts the file to `size` if it is longer. */
  shrinkTo(size: u64): bool {
    return this.size() <= size ? !Fault.raised : this.cutTo(size);
  }

  cutTo(size: u64): bool {
    if (this.inMemory) {
      this.contents.truncate(size);
      return true;
    }
    const errno = fd_filestat_set_size(this.descriptor, size);
    return errno === 0 || failCall(errno, ErrorCode.WriteFailed, 'a file could not be shortened (errno #)');
  }

  private adopt(opened: i32): bool {
    if (opened < 0) return failCall(-opened, ErrorCode.FileUnavailable, 'a file could not be opened (errno #)');
    this.descriptor = opened;
    return true;
  }
}

function setVector(start: usize, length: u32): void {
  store<usize>(vector, start);
  store<u32>(vector, length, 4);
}

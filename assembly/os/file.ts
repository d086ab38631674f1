// All file I/O of the core passes through here. Short transfers are continued, and each failure is sorted into the
// thesis's types: 0, nothing was transferred; 1, a read failed; 2, a write may be partly done.

import { ErrorCode } from '../abi';
import { Errno } from './errno';
import { Fault, fail } from './fault';
import { seen } from './file-status';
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

const vector: usize = memory.data(8, 4);
const result: usize = memory.data(4, 4);
const temporaryPath = new Path('the temporary file');

@final
export class File {
  static syncCount: u64 = 0;

  /** What it was opened by. */
  path: Path = temporaryPath;
  /** Counts writes and cuts. */
  changeCount: u64 = 0;
  private descriptor: i32 = CLOSED;
  private device: u64 = 0;
  private inode: u64 = 0;
  private hadLinks: bool = false;
  private contents: MemoryFile = new MemoryFile();

  get isOpen(): bool {
    return this.descriptor !== CLOSED;
  }

  get inMemory(): bool {
    return this.descriptor === IN_MEMORY;
  }

  get isIdentified(): bool {
    return this.inode !== 0;
  }

  open(path: Path, mode: OpenMode): bool {
    return this.adopt(path, mode, path.open(mode));
  }

  /** Like `open`, but a file that does not exist is no fault: this one stays closed. */
  openIfPresent(path: Path, mode: OpenMode): bool {
    const opened = path.open(mode);
    return opened === -Errno.NoEntry || this.adopt(path, mode, opened);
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
    this.inode = 0;
  }

  /** Fills `seen`, and returns the errno. */
  look(): i32 {
    return fd_filestat_get(this.descriptor, changetype<usize>(seen));
  }

  /** Learns which file this is, unless the host cannot tell files apart. It fills `seen`. */
  identify(): bool {
    if (this.inMemory) return true;
    if (!this.examine()) return false;
    this.device = seen.device;
    this.inode = seen.inode;
    this.hadLinks = seen.linkCount !== 0;
    if (this.inode === 0 || this.path.look() !== 0) return true;
    // Some systems number a device, and some file systems even a file, differently for a path and for a descriptor.
    this.device = seen.device;
    if (seen.inode !== this.inode) this.inode = 0;
    return true;
  }

  /** False only on evidence. If the file is identified and at its path, it fills `seen`. */
  isAtItsPath(): bool {
    if (!this.isIdentified) return true;
    const errno = this.path.look();
    if (errno === 0) return seen.inode === this.inode && seen.device === this.device;
    if (errno === Errno.NoEntry || errno === Errno.NotDirectory || errno === Errno.IsDirectory) return false;
    // A process that is out of descriptors, or has given up its privileges, can still see a deletion.
    return this.look() !== 0 || seen.linkCount !== 0 || !this.hadLinks;
  }

  /** Returns the count of bytes read: less than `length` only at the end of the file, and 0 after a fault. */
  read(target: usize, length: u32, offset: u64): u32 {
    if (this.inMemory) return this.contents.read(target, length, offset);
    let done: u32 = 0;
    while (done < length) {
      setVector(target + done, length - done);
      const errno = fd_pread(this.descriptor, vector, 1, offset + done, result);
      if (errno === Errno.Interrupted) continue;
      if (errno !== 0) return <u32>this.path.fail(errno, ErrorCode.ReadFailed, 'be read');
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
    this.changeCount++;
    let done: u32 = 0;
    while (done < length) {
      setVector(source + done, length - done);
      const errno = fd_pwrite(this.descriptor, vector, 1, offset + done, result);
      if (errno === Errno.Interrupted) continue;
      if (errno !== 0) {
        return this.path.fail(errno, done === 0 ? ErrorCode.WriteRefused : ErrorCode.WriteFailed, 'be written');
      }
      const count = load<u32>(result);
      // At its quota, a browser's file system reports no error, only a count of nothing or of too much.
      if (count === 0 || count > length - done) return this.path.fail(Errno.NoSpace, ErrorCode.DiskFull, 'be written');
      done += count;
    }
    return true;
  }

  sync(): bool {
    if (this.inMemory) return true;
    File.syncCount++;
    const errno = fd_datasync(this.descriptor);
    return errno === 0 || this.path.fail(errno, ErrorCode.WriteFailed, 'be synced');
  }

  /** Returns 0 after a fault. */
  size(): u64 {
    if (this.inMemory) return this.contents.size;
    return this.examine() ? seen.size : 0;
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
    this.changeCount++;
    const errno = fd_filestat_set_size(this.descriptor, size);
    return errno === 0 || this.path.fail(errno, ErrorCode.WriteFailed, 'be shortened');
  }

  private examine(): bool {
    const errno = this.look();
    return errno === 0 || this.path.fail(errno, ErrorCode.FileUnavailable, 'be examined');
  }

  private adopt(path: Path, mode: OpenMode, opened: i32): bool {
    if (opened < 0)
      return path.fail(-opened, ErrorCode.FileUnavailable, mode === OpenMode.CreateNew ? 'be made' : 'be opened');
    this.path = path;
    this.descriptor = opened;
    return true;
  }
}

function setVector(start: usize, length: u32): void {
  store<usize>(vector, start);
  store<u32>(vector, length, 4);
}

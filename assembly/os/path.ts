import { ErrorCode, Limit } from '../abi';
import { causeOf, Errno, errorOf } from './errno';
import { Fault, fail, writeText } from './fault';
import { seen } from './file-status';
import { fillRandom } from './random';
import { fd_close, fd_filestat_get, fd_sync, path_open, path_rename, path_unlink_file } from './wasi_snapshot_preview1';

export enum OpenMode {
  Read,
  Write,
  CreateNew,
  Directory,
  /** Only to learn which file the path leads to. */
  Look,
}

const FOLLOW_SYMLINKS: u32 = 1;
const CREATE_EXCLUSIVELY: u32 = 1 | 4;
const MUST_BE_DIRECTORY: u32 = 2;
/** fd_filestat_get. */
const LOOK_RIGHTS: u64 = 1 << 21;
/** And fd_read, fd_seek. */
const READ_RIGHTS: u64 = LOOK_RIGHTS | (1 << 1) | (1 << 2);
/** And fd_datasync, fd_write, fd_filestat_set_size. */
const WRITE_RIGHTS: u64 = READ_RIGHTS | (1 << 0) | (1 << 6) | (1 << 22);
/** fd_read, fd_sync. */
const DIRECTORY_RIGHTS: u64 = (1 << 1) | (1 << 4);
const SLASH: u8 = 0x2f;
const MOST_SHOWN_BYTES: u32 = 512;
const SUFFIX_ROOM: i32 = 32;

const word: usize = memory.data(8, 8);

/** A file's name, relative to a directory that the host has opened for the module. */
@final
export class Path {
  directory: i32 = 0;
  length: u32 = 0;
  private storage: StaticArray<u8> = new StaticArray<u8>(Limit.PathBytes + SUFFIX_ROOM);

  /** `role` says in messages what the file is. */
  constructor(private role: string) {}

  get start(): usize {
    return changetype<usize>(this.storage);
  }

  set(directory: i32, name: usize, length: u32): void {
    this.directory = directory;
    this.length = length;
    memory.copy(this.start, name, length);
  }

  setBeside(base: Path, suffix: string, number: u64 = 0): void {
    this.set(base.directory, base.start, base.length);
    this.length = writeText(this.start + this.length, suffix, number) - this.start;
  }

  setTemporaryBeside(base: Path): bool {
    if (!fillRandom(word, 8)) return false;
    this.setBeside(base, '-tmp-#', load<u64>(word) >> 16);
    return true;
  }

  /** Returns a descriptor, or the negated errno. */
  open(mode: OpenMode): i32 {
    return openName(this.directory, this.start, this.length, mode);
  }

  /** Fills `seen`, and returns the errno. */
  look(): i32 {
    return lookAt(this.open(OpenMode.Look));
  }

  /** The same for the directory that the file is in. */
  lookAtDirectory(): i32 {
    return lookAt(this.openDirectory(OpenMode.Look));
  }

  /** Best effort: every caller is left in a sound state if the file stays. */
  unlink(): void {
    path_unlink_file(this.directory, this.start, this.length);
  }

  /** Like `unlink`, for a file that must not be there after a power cut. */
  remove(): bool {
    const errno = path_unlink_file(this.directory, this.start, this.length);
    if (errno !== 0) return this.fail(errno, ErrorCode.FileUnavailable, 'be removed');
    return this.syncEntry();
  }

  renameTo(target: Path): bool {
    const errno = path_rename(this.directory, this.start, this.length, target.directory, target.start, target.length);
    return errno === 0 || this.fail(errno, ErrorCode.FileUnavailable, 'be renamed');
  }

  /** Makes this file's directory entry durable. */
  syncEntry(): bool {
    const parent = this.openDirectory(OpenMode.Directory);
    const errno = parent < 0 ? -parent : fd_sync(parent);
    if (parent >= 0) fd_close(parent);
    // Some file systems cannot sync a directory, and say so with one of these.
    if (errno === 0 || errno === Errno.Invalid || errno === Errno.NotSupported) return true;
    // Wasmtime opens a directory, but takes only a file's descriptor for a sync.
    if (parent >= 0 && errno === Errno.BadDescriptor) return true;
    return this.fail(errno, ErrorCode.WriteFailed, 'have its directory synced');
  }

  /** Records that this file could not `action`, as `otherwise` unless the errno has an error of its own. Returns false. */
  fail(errno: i32, otherwise: ErrorCode, action: string): bool {
    if (Fault.raised) return false;
    fail(errorOf(errno, otherwise), '');
    this.mention();
    Fault.add(' could not ');
    Fault.add(action);
    Fault.add(': ');
    return Fault.add(causeOf(errno), errno);
  }

  /** Adds the file's role and name to the present fault's message. */
  mention(): void {
    const parentLength = this.parentLength();
    Fault.add(this.role);
    Fault.add(' ');
    Fault.addBytes(this.start + parentLength, min(this.length - parentLength, MOST_SHOWN_BYTES));
  }

  private openDirectory(mode: OpenMode): i32 {
    const length = this.parentLength();
    return length === 0
      ? openName(this.directory, word, writeText(word, '.') - word, mode)
      : openName(this.directory, this.start, length, mode);
  }

  private parentLength(): u32 {
    let length = this.length;
    while (length > 0 && load<u8>(this.start + length - 1) !== SLASH) length--;
    return length;
  }
}

function lookAt(opened: i32): i32 {
  if (opened < 0) return -opened;
  const errno = fd_filestat_get(opened, changetype<usize>(seen));
  fd_close(opened);
  return errno;
}

function rightsOf(mode: OpenMode): u64 {
  if (mode === OpenMode.Look) return LOOK_RIGHTS;
  return mode === OpenMode.Read ? READ_RIGHTS : mode === OpenMode.Directory ? DIRECTORY_RIGHTS : WRITE_RIGHTS;
}

function openName(directory: i32, name: usize, length: u32, mode: OpenMode): i32 {
  const creates = mode === OpenMode.CreateNew;
  const flags = creates ? CREATE_EXCLUSIVELY : mode === OpenMode.Directory ? MUST_BE_DIRECTORY : 0;
  const errno = path_open(directory, creates ? 0 : FOLLOW_SYMLINKS, name, length, flags, rightsOf(mode), 0, 0, word);
  return errno === 0 ? load<i32>(word) : -errno;
}

import { ErrorCode } from '../abi';

export enum Errno {
  Access = 2,
  BadDescriptor = 8,
  Busy = 10,
  QuotaExceeded = 19,
  Exists = 20,
  FileTooBig = 22,
  Interrupted = 27,
  Invalid = 28,
  Device = 29,
  IsDirectory = 31,
  Loop = 32,
  ProcessFiles = 33,
  NameTooLong = 37,
  SystemFiles = 41,
  NoEntry = 44,
  NoMemory = 48,
  NoSpace = 51,
  NotImplemented = 52,
  NotDirectory = 54,
  NotRecoverable = 56,
  NotSupported = 58,
  NotPermitted = 63,
  ReadOnlyFileSystem = 69,
  Stale = 72,
  NotCapable = 76,
}

/** The error for a failed WASI call: `otherwise`, unless its errno has one of its own. */
export function errorOf(errno: i32, otherwise: ErrorCode): ErrorCode {
  switch (errno) {
    case Errno.NoSpace:
    case Errno.QuotaExceeded:
    case Errno.FileTooBig:
      return ErrorCode.DiskFull;
    case Errno.NoEntry:
    case Errno.NotDirectory:
      return ErrorCode.FileNotFound;
    case Errno.Exists:
      return ErrorCode.FileExists;
    case Errno.IsDirectory:
      return ErrorCode.NotADatabase;
    case Errno.Access:
    case Errno.NotPermitted:
    case Errno.ReadOnlyFileSystem:
    case Errno.NotCapable:
      return ErrorCode.AccessDenied;
    default:
      return otherwise;
  }
}

/** A phrase in which `#` stands for the errno. */
export function causeOf(errno: i32): string {
  switch (errno) {
    case Errno.Access:
    case Errno.NotPermitted:
      return 'permission is denied';
    case Errno.BadDescriptor:
      return 'something else has closed it';
    case Errno.Busy:
      return 'another program is using it';
    case Errno.QuotaExceeded:
      return 'the quota is used up';
    case Errno.Exists:
      return 'it exists';
    case Errno.FileTooBig:
      return 'it has reached the limit on the size of a file';
    case Errno.Device:
      return 'the device reported an I/O error';
    case Errno.IsDirectory:
      return 'the path names a directory';
    case Errno.Loop:
      return 'its path has too many symbolic links';
    case Errno.ProcessFiles:
    case Errno.SystemFiles:
      return 'too many files are open';
    case Errno.NameTooLong:
      return 'its name is too long';
    case Errno.NoEntry:
    case Errno.NotDirectory:
      return 'there is no such file or directory';
    case Errno.NoMemory:
      return 'the system is out of memory';
    case Errno.NoSpace:
      return 'no space is left';
    case Errno.Invalid:
    case Errno.NotImplemented:
    case Errno.NotSupported:
      return 'the file system does not support that';
    case Errno.ReadOnlyFileSystem:
      return 'the file system is read-only';
    case Errno.Stale:
      return 'the file server no longer has it';
    case Errno.NotCapable:
      return 'the runtime forbids it';
    case Errno.NotRecoverable:
      return 'the runtime failed';
    default:
      return 'the system gave the unusual WASI error #';
  }
}

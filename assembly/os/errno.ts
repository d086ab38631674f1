import { ErrorCode } from '../abi';
import { fail } from './fault';

export enum Errno {
  Access = 2,
  BadDescriptor = 8,
  QuotaExceeded = 19,
  Exists = 20,
  FileTooBig = 22,
  Interrupted = 27,
  Invalid = 28,
  IsDirectory = 31,
  NoEntry = 44,
  NoSpace = 51,
  NotDirectory = 54,
  NotSupported = 58,
  NotPermitted = 63,
  ReadOnlyFileSystem = 69,
  NotCapable = 76,
}

/** Records a failed WASI call as `otherwise`, unless its errno has a status of its own. Always returns false. */
export function failCall(errno: i32, otherwise: ErrorCode, message: string): bool {
  switch (errno) {
    case Errno.NoSpace:
    case Errno.QuotaExceeded:
    case Errno.FileTooBig:
      return fail(ErrorCode.DiskFull, message, errno);
    case Errno.NoEntry:
    case Errno.NotDirectory:
      return fail(ErrorCode.FileNotFound, message, errno);
    case Errno.Exists:
      return fail(ErrorCode.FileExists, message, errno);
    case Errno.IsDirectory:
      return fail(ErrorCode.NotADatabase, 'the path names a directory');
    case Errno.Access:
    case Errno.NotPermitted:
    case Errno.ReadOnlyFileSystem:
    case Errno.NotCapable:
      return fail(ErrorCode.AccessDenied, message, errno);
    default:
      return fail(otherwise, message, errno);
  }
}

// Finds the one true name of a database file and takes its lock. WASI has no locks, so this is the host's part.

import { ErrorCode, Limit } from '../../assembly/abi.js';
import { type LockRequest, type Platform, posixNameOf } from '../platform/platform.js';

export interface Refusal {
  error: ErrorCode;
  cause: string;
}

export type Ownership = { path: Uint8Array; release(): void } | Refusal;

export const MEMORY_PATH = ':memory:';
export const PATH_RULE: string = `a path is well-formed text of 1 to ${Limit.PathBytes} bytes, with no NUL`;

const ERRORS: Record<string, ErrorCode> = {
  ENOENT: ErrorCode.FileNotFound,
  ENOTDIR: ErrorCode.FileNotFound,
  EACCES: ErrorCode.AccessDenied,
  EPERM: ErrorCode.AccessDenied,
  EROFS: ErrorCode.AccessDenied,
  ENOTCAPABLE: ErrorCode.AccessDenied,
  ENOSPC: ErrorCode.DiskFull,
  EDQUOT: ErrorCode.DiskFull,
  ENAMETOOLONG: ErrorCode.InvalidArgument,
};

/** For errors whose own messages hide their cause. */
const CAUSES: Record<string, string> = {
  EDQUOT: 'the quota is used up',
  ENOTCAPABLE: "the runtime's permission model forbids it",
};

export function isPath(path: unknown): path is string {
  return (
    typeof path === 'string' &&
    path !== '' &&
    path.length <= Limit.PathBytes &&
    !path.includes('\0') &&
    path.isWellFormed()
  );
}

export function own(platform: Platform, path: string, mustExist: boolean, request: LockRequest): Ownership {
  let step = '';
  try {
    const resolved = platform.resolve(path);
    if (resolved.exists && !mustExist) return { error: ErrorCode.FileExists, cause: 'a file of that name exists' };
    // One who waits may be waiting for the file's creation too.
    if (!resolved.exists && mustExist && request.timeout === 0)
      return { error: ErrorCode.FileNotFound, cause: 'there is no such file' };
    step = `its lock, ${resolved.path}-lock, could not be taken: `;
    const lock = platform.lock(resolved.path, request);
    if (!lock.held) return { error: ErrorCode.Locked, cause: `it is held by ${lock.holder}` };
    return { path: new TextEncoder().encode(resolved.path), release: lock.release };
  } catch (error) {
    const refusal = refusalOf(error);
    return { ...refusal, cause: step + refusal.cause };
  }
}

/** For an error that a platform threw. */
export function refusalOf(error: unknown): Refusal {
  const [name, { message }] = [posixNameOf(error), error as Error];
  const cause = name in CAUSES ? `${CAUSES[name]} (${message})` : message;
  return { error: ERRORS[name] ?? ErrorCode.FileUnavailable, cause };
}

// macOS, the BSDs and Windows can lock a file as they open it, and unlock it when its owner dies.
// Node passes numeric flags through to the system, but has no names for these.

import { closeSync, constants, openSync } from 'node:fs';
import type { Verdict } from './lock-evidence.js';
import { errorCode } from './system.js';

const BSD_O_SHLOCK = 0x10;
const BSD_O_EXLOCK = 0x20;
const WINDOWS_UV_FS_O_EXLOCK = 0x10000000;
const WINDOWS_UV_FS_O_TEMPORARY = 0x40;

export function hasExclusiveOpen(): boolean {
  return ['darwin', 'freebsd', 'netbsd', 'openbsd', 'win32'].includes(process.platform);
}

export function exclusiveOpenFlag(): number {
  return process.platform === 'win32' ? WINDOWS_UV_FS_O_EXLOCK : BSD_O_EXLOCK;
}

/** Windows can remove a claim when its author dies, which tells even those who cannot test an exclusive open. */
export function vanishingFlag(): number {
  return process.platform === 'win32' ? WINDOWS_UV_FS_O_TEMPORARY : 0;
}

/** The test is a shared open, so that two contenders cannot mistake each other for the holder. */
export function judgeExclusiveOpen(path: string): Verdict {
  const shared = process.platform === 'win32' ? 0 : BSD_O_SHLOCK | constants.O_NONBLOCK;
  try {
    closeSync(openSync(path, constants.O_RDONLY | shared));
    return 'dead';
  } catch (error) {
    return errorCode(error) === 'EAGAIN' || errorCode(error) === 'EBUSY' ? 'alive' : 'unknown';
  }
}

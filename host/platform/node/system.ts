// What the files, the lock and the command share in making synchronous system calls.

import { constants } from 'node:os';

/**
 * What Windows answers while a name's deletion is pending, or a scanner or indexer has the file open.
 * It examines a name through a handle, so Wine gives EBADF for one that is removed meanwhile.
 */
const PASSING_ON_WINDOWS = new Set(['EPERM', 'EACCES', 'EBUSY', 'EBADF']);
/** About two seconds in all. */
const PAUSES_MILLISECONDS = [1, 2, 5, 10, 20, 50, 100, 200, 400, 600, 600];

/** The `code` of a system error, such as "ENOENT"; empty for any other error. */
export function errorCode(error: unknown): string {
  const { code, errno } = (error ?? {}) as NodeJS.ErrnoException;
  // Node has no name for a quota's error, and gives only its number.
  return errno === -constants.errno.EDQUOT ? 'EDQUOT' : (code ?? '');
}

/** Blocks the thread. */
export function sleep(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** Whether the error is one that Windows gives for a moment. It gives the same for a lasting lack of rights. */
export function mayPass(error: unknown): boolean {
  return process.platform === 'win32' && PASSING_ON_WINDOWS.has(errorCode(error));
}

/** Repeats a step, which must change nothing when it fails, for as long as its failure may be a passing one. */
export function patiently<Result>(step: () => Result): Result {
  for (const pause of PAUSES_MILLISECONDS) {
    try {
      return step();
    } catch (error) {
      if (!mayPass(error)) throw error;
    }
    sleep(pause);
  }
  return step();
}

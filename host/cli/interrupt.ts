// Ctrl-C during synchronous work, when no listener for the signal can run.

import { realpathSync, rmSync } from 'node:fs';
import { constants } from 'node:os';
import { runInNewContext } from 'node:vm';
import { releaseEveryLock } from '../platform/node/lock.js';
import { errorCode } from '../platform/node/system.js';

/** Ctrl-C stops `work` wherever it is, with no `finally` run. After `cleanUp`, the signal ends the process as usual. */
export function interruptible<Result>(work: () => Result, cleanUp: () => void): Result {
  try {
    return runInNewContext('work()', { work }, { breakOnSigint: true, displayErrors: false });
  } catch (error) {
    if (errorCode(error) !== 'ERR_SCRIPT_EXECUTION_INTERRUPTED') throw error;
    try {
      cleanUp();
    } finally {
      process.kill(process.pid, 'SIGINT');
    }
    // A container's first process outlives a signal that it does not handle.
    process.exit(128 + constants.signals.SIGINT);
  }
}

/** Removes a database that this process has open but cannot close, because its core was stopped in mid-call. */
export function discardOpenDatabase(path: string): void {
  const file = realpathSync(path);
  rmSync(`${file}-wal`, { force: true });
  rmSync(file);
  releaseEveryLock();
}

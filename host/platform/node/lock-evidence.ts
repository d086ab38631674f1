// What the parts of the lock share in asking the system a question that it may refuse to answer.

import { errorCode } from './system.js';

/** What can be said of a claim's author. Only `dead`, which needs proof, lets a contender past. */
export type Verdict = 'alive' | 'dead' | 'unknown';

/** Runs a step whose failure the protocol tolerates, and returns undefined if it fails. */
export function attempt<Result>(step: () => Result): Result | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}

/** A process ID that is in use proves nothing, as it may have been reused. */
export function judgeProcessId(pid: string): Verdict {
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    if (errorCode(error) === 'ESRCH') return 'dead';
  }
  return 'unknown';
}

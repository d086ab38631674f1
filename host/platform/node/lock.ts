// The one-owner lock. docs/locking.md specifies the protocol; these are its invariants.
//
// - A contender posts its claim and only then looks for rivals, so of any two at least one sees the other.
// - A contender gives up only while it has no claim posted, so the last to withdraw from a tie finds the way clear.
// - A claim is removed by its author, or by a holder that has proof of the author's death. Age proves nothing.

import type { LockOutcome, LockRequest } from '../platform.js';
import { type Author, currentAuthor } from './lock-claim.js';
import { listEntries, sweep } from './lock-directory.js';
import { Posting } from './lock-posting.js';
import { findRival } from './lock-rival.js';
import { errorCode, sleep } from './system.js';

/** Errors that say no lock can be made here, which does not stop a reader. */
const CANNOT_WRITE = new Set(['EROFS', 'EACCES', 'EPERM', 'ENOSPC', 'EDQUOT']);
const POLL_MILLISECONDS = 10;
const LONGEST_BACKOFF_MILLISECONDS = 50;
/** Far more than a race needs; reached only on a file system that does not show what was just written. */
const MOST_TIES = 100;

/**
 * Takes the lock of the database at `path`, which is absolute, has its symlinks resolved and need not exist.
 * The lock lasts until `release`, which never throws, or until the calling thread ends.
 */
export function acquireLock(path: string, request: LockRequest): LockOutcome {
  const deadline = performance.now() + request.timeout;
  for (;;) {
    const began = performance.now();
    const outcome = contend(`${path}-lock`, request.readOnly);
    const now = performance.now();
    if (outcome.held || !(now < deadline)) return outcome;
    // A look into another container is costly, so the pause grows with the time that the look took.
    sleep(Math.min(deadline - now, POLL_MILLISECONDS + 4 * (now - began)));
  }
}

function contend(directory: string, readOnly: boolean): LockOutcome {
  let author = currentAuthor();
  for (let ties = 0; ties < MOST_TIES; ties++) {
    const holder = findRival(directory, listEntries(directory), author);
    if (holder !== undefined) return { held: false, holder };
    try {
      const posting = Posting.create(directory, author);
      if (posting?.lacksExclusiveOpen()) {
        posting.withdraw();
        author = { ...author, witness: 'pid' };
      } else if (posting && winOrWithdraw(directory, posting, author)) {
        return { held: true, release: () => posting.withdraw() };
      }
    } catch (error) {
      if (readOnly && CANNOT_WRITE.has(errorCode(error))) return { held: true, release: () => {} };
      throw error;
    }
    sleep(Math.random() * Math.min(2 ** ties, LONGEST_BACKOFF_MILLISECONDS));
  }
  return { held: false, holder: `something that keeps changing ${directory}` };
}

function winOrWithdraw(directory: string, posting: Posting, author: Author): boolean {
  let won = false;
  try {
    const others = listEntries(directory).filter((name) => !posting.owns(name));
    // The order matters: a rival that has come and gone may have swept this posting while it was half made.
    won = findRival(directory, others, author) === undefined && posting.isIntact();
    if (won) sweep(directory, others);
    return won;
  } finally {
    if (!won) posting.withdraw();
  }
}

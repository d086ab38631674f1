// The one-owner lock. docs/internals/locking.md specifies the protocol; these are its invariants.
//
// - A contender posts its claim and only then looks for rivals, so of any two at least one sees the other.
// - A contender gives up only while it has no claim posted, so the last to withdraw from a tie finds the way clear.
// - A claim is removed by its author, or by a holder that has proof of the author's death. Age proves nothing.

import { existsSync } from 'node:fs';
import type { LockOutcome, LockRequest } from '../platform.js';
import { type Author, currentAuthor } from './lock-claim.js';
import { ensureDirectory, LOCK_SUFFIX, removeIfEmpty } from './lock-directory.js';
import { explained, isUnwritable, lacksRoom } from './lock-failure.js';
import { Place } from './lock-place.js';
import { Posting } from './lock-posting.js';
import { findRival } from './lock-rival.js';
import { errorCode, patiently, sleep } from './system.js';

const POLL_MILLISECONDS = 10;
const LONGEST_BACKOFF_MILLISECONDS = 50;
/** Far more than a race needs; reached only on a file system that does not show what was just written. */
const MOST_TIES = 100;

const held = new Set<Posting>();

/**
 * Takes the lock of the database at `path`, which is absolute, has its symlinks resolved and need not exist.
 * The lock lasts until `release`, which never throws, or until the calling thread ends.
 */
export function acquireLock(path: string, request: LockRequest): LockOutcome {
  const deadline = performance.now() + request.timeout;
  for (;;) {
    const began = performance.now();
    const outcome = contend(path + LOCK_SUFFIX, request.readOnly);
    const now = performance.now();
    if (outcome.held || !(now < deadline)) return outcome;
    // A look into another container is costly, so the pause grows with the time that the look took.
    sleep(Math.min(deadline - now, POLL_MILLISECONDS + 4 * (now - began)));
  }
}

/** For a thread that will touch no database again, but cannot close those that it has open. */
export function releaseEveryLock(): void {
  for (const posting of held) release(posting);
}

function release(posting: Posting): void {
  held.delete(posting);
  posting.withdraw();
}

function contend(lock: string, readOnly: boolean): LockOutcome {
  try {
    const author = currentAuthor();
    for (let ties = 0; ties < MOST_TIES; ties++) {
      const outcome = patiently(() => tryOnce(lock, author, readOnly));
      if (outcome) return outcome;
      sleep(Math.random() * Math.min(2 ** ties, LONGEST_BACKOFF_MILLISECONDS));
    }
    return { held: false, holder: `something that keeps changing ${lock}` };
  } catch (error) {
    throw explained(lock, error);
  }
}

/** Returns undefined for a tie, as the functions below do. */
function tryOnce(lock: string, author: Author, readOnly: boolean): LockOutcome | undefined {
  const place = Place.find(lock);
  try {
    const refusal = refusalAt(place, author);
    if (refusal) return refusal;
  } catch (error) {
    // Another user may have made the directory and not lived to share it.
    if (errorCode(error) === 'EACCES' && removeIfEmpty(lock)) return undefined;
    throw error;
  }
  try {
    return place.isBeside ? claim(place, author) : claimInDirectory(place, author);
  } catch (error) {
    if (readOnly && isUnwritable(lock, error)) return { held: true, release: () => {} };
    throw error;
  }
}

function refusalAt(place: Place, author: Author): LockOutcome | undefined {
  const holder = findRival(place, place.list(), author);
  return holder === undefined ? undefined : { held: false, holder };
}

function claimInDirectory(place: Place, author: Author): LockOutcome | undefined {
  let isNew: boolean;
  try {
    isNew = ensureDirectory(place.lock);
  } catch (error) {
    if (!lacksRoom(error)) throw error;
    return claimBeside(place.lock, author, error);
  }
  try {
    return claim(place, author);
  } catch (error) {
    // Likewise for a directory that can be read but not written, which withdrawing has removed.
    if (errorCode(error) === 'EACCES' && !isNew && !existsSync(place.lock)) return undefined;
    throw error;
  }
}

function claimBeside(lock: string, author: Author, noRoom: unknown): LockOutcome | undefined {
  const place = new Place(lock, true);
  try {
    return refusalAt(place, author) ?? claim(place, author);
  } catch (error) {
    throw errorCode(error) === 'ENAMETOOLONG' ? noRoom : error;
  }
}

function claim(place: Place, author: Author): LockOutcome | undefined {
  const posting = Posting.create(place, author);
  if (!posting) return undefined;
  let won = false;
  try {
    if (posting.lacksExclusiveOpen()) {
      author.witness = 'id';
      return undefined;
    }
    const others = place.list().filter((name) => !posting.owns(name));
    // The order matters: a rival that has come and gone may have swept this posting while it was half made.
    const isAlone = findRival(place, others, author) === undefined && posting.isIntact();
    won = isAlone && (!place.isBeside || posting.bar(others.length > 0));
    if (!won) return undefined;
    place.sweep(others);
    held.add(posting);
    return { held: true, release: () => release(posting) };
  } finally {
    if (!won) posting.withdraw();
  }
}

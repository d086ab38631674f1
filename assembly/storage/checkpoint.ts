// A checkpoint copies the log's pages into the database file. The order is what makes it safe to cut at any point:
// sync the log, write the pages, sync the file, and only then give the log up. It runs between transactions.

import { Fault } from '../os/fault';
import { Health } from './health';
import { PAGE_SIZE } from './identity';
import { Log, logFile, logIndex } from './log';
import { offsetOfPage, Page } from './page';
import { Pool } from './pool';
import { databaseFile, Store } from './store';
import { WriteBatch } from './write-batch';

const CHECKPOINT_LOG_SIZE: u64 = 4 << 20;
/** A log is overwritten in place, which syncs faster than growing it, but one large commit should not set its size. */
const KEPT_LOG_SIZE: u64 = 2 * CHECKPOINT_LOG_SIZE;

export const databaseBatch = new WriteBatch(databaseFile);

function isLogged(number: u32): bool {
  return number < Store.committedPageCount && logIndex.get(number) !== 0;
}

/** Copies the run of logged pages that starts at `first`. */
function copyRun(first: u32): bool {
  for (let number = first; isLogged(number); number++) {
    const target = databaseBatch.place(offsetOfPage(number), PAGE_SIZE);
    if (target === 0) return false;
    const cached = Pool.peek(number);
    if (cached) memory.copy(target, cached.start, PAGE_SIZE);
    else if (!Log.read(number, changetype<Page>(target))) return false;
    Store.pagesWritten++;
  }
  return true;
}

/** Leaves the database file whole and durable. The caller then restarts the log or removes it. */
export function copyLogToDatabase(): bool {
  const size = offsetOfPage(Store.committedPageCount);
  if (!Log.isEmpty) {
    if (!Log.sync()) return false;
    databaseBatch.discard();
    for (let position: u32 = 0; position < logIndex.capacity; position++) {
      const number = logIndex.keyAt(position);
      if (logIndex.valueAt(position) !== 0 && !isLogged(number - 1) && !copyRun(number)) return false;
    }
    if (!databaseBatch.flush() || !Health.sync(databaseFile)) return false;
  }
  return databaseFile.shrinkTo(size);
}

export function checkpoint(): bool {
  if (!copyLogToDatabase()) return false;
  if (Log.isEmpty) return true;
  if (!Log.restart(Log.salt)) {
    // Which header the disk has is unknown. Either is sound, so long as nothing more is written.
    Health.mustReopen = true;
    return false;
  }
  Store.freshFrom = Store.committedPageCount;
  return logFile.shrinkTo(KEPT_LOG_SIZE);
}

/** Readies the log for more commits. The last one stands whatever happens here; if the disk is full, the next tries again. */
export function tendLog(syncsEachCommit: bool): void {
  const isTended = Log.end >= CHECKPOINT_LOG_SIZE ? checkpoint() : !syncsEachCommit || Log.extend(CHECKPOINT_LOG_SIZE);
  if (!isTended) Fault.clear();
}

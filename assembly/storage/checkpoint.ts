// A checkpoint copies the log's pages into the database file. The order is what makes it safe to cut at any point:
// sync the log, write the pages, sync the file, and only then give the log up. It runs between transactions or,
// when it must, beside an open one, whose changes it leaves out.

import { ErrorCode } from '../abi';
import { Fault, fail } from '../os/fault';
import { databaseFile } from './database-file';
import { Health } from './health';
import { PAGE_SIZE } from './identity';
import { Log, logFile, logIndex } from './log';
import { offsetOfPage, Page } from './page';
import { Loss, Place } from './place';
import { Pool } from './pool';
import { GROWTH_STEP, Room } from './room';
import { Store } from './store';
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
    if (cached && cached.frame.dirtyRank === 0 && !Store.holdsUncommitted(number))
      memory.copy(target, cached.start, PAGE_SIZE);
    else if (!Log.read(number, changetype<Page>(target))) return false;
    Store.pagesWritten++;
  }
  return true;
}

function copyPages(): bool {
  databaseBatch.discard();
  for (let position: u32 = 0; position < logIndex.capacity; position++) {
    const number = logIndex.keyAt(position);
    if (logIndex.valueAt(position) !== 0 && !isLogged(number - 1) && !copyRun(number)) return false;
  }
  return databaseBatch.flush() && Health.sync(databaseFile);
}

/** Leaves the database file whole and durable. The caller then restarts the log or removes it. */
function copyLogToDatabase(): bool {
  if (!Place.verifyContents()) return false;
  if (Log.isEmpty) return true;
  const isCopied = Log.sync() && copyPages();
  Place.noteState();
  if (!isCopied) {
    Room.restore();
    return false;
  }
  Room.noteWhole();
  Store.freshFrom = Store.committedPageCount;
  return true;
}

export function checkpoint(): bool {
  Health.isChanging = true;
  if (!copyLogToDatabase()) return false;
  if (!Log.isEmpty && !Log.restart()) {
    // Which header the disk has is unknown. Either is sound, so long as nothing more is written.
    Health.mustReopen = true;
    return false;
  }
  return Room.trim(GROWTH_STEP) && (!logFile.isOpen || logFile.shrinkTo(KEPT_LOG_SIZE));
}

/** Folds the log into the database file and removes it. If that fails the log stays, and nothing is lost. */
export function retireLog(): bool {
  Health.isChanging = true;
  if (Health.wasCutShort)
    return fail(ErrorCode.MustReopen, 'a call was cut short, so the log stays until the next open');
  if (Health.mustReopen && !Place.hasOtherWriter)
    return fail(ErrorCode.MustReopen, 'a sync failed, so the log stays until the next open');
  const hadLog = logFile.isOpen;
  if (!copyLogToDatabase()) {
    if (Fault.code === ErrorCode.DiskFull) Fault.add('; nothing is lost, but its log must stay with it');
    // What was written over the file has taken the place of the commits, and their log would only shut it out.
    if (Place.loss !== Loss.Overwritten && !(Place.hasOtherWriter && Log.isEmpty)) return false;
    Fault.clear();
  }
  Log.remove();
  if (!Place.hasOtherWriter && Room.trim() && hadLog) Room.replenish();
  return !Fault.raised;
}

/** Readies the log for more commits. */
export function tendLog(syncsEachCommit: bool): void {
  if (Log.end >= CHECKPOINT_LOG_SIZE) checkpoint();
  else if (syncsEachCommit) Log.extend(CHECKPOINT_LOG_SIZE);
}

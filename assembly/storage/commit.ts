// Makes the open transaction durable. A commit that fails leaves the transaction as it was.

import { ErrorCode } from '../abi';
import { Fault } from '../os/fault';
import { checkpoint, databaseBatch, retireLog, tendLog } from './checkpoint';
import { databaseFile } from './database-file';
import { forgetFreedPages } from './free-space';
import { Health } from './health';
import { PAGE_SIZE } from './identity';
import { Log } from './log';
import { offsetOfPage, Page } from './page';
import { Pager } from './pager';
import { Place } from './place';
import { Pool } from './pool';
import { FEWER_ROWS, GROWTH_STEP, Room } from './room';
import { Store, spillIndex } from './store';

/** From this many new pages, a second sync costs less than writing them all twice. */
const DIRECT_WRITE_PAGES: u32 = 256;

const image = changetype<Page>(memory.data(PAGE_SIZE, 16));

function dirtyCopy(number: u32): Page | null {
  const page = Pool.peek(number);
  return page && page.frame.dirtyRank !== 0 ? page : null;
}

/** Whether the page's newest copy is in the spill file alone. */
function isOnlySpilled(position: u32): bool {
  return spillIndex.valueAt(position) !== 0 && !dirtyCopy(spillIndex.keyAt(position));
}

/** New pages must be durable before the commit that refers to them is written. */
function writeFreshPages(): bool {
  Store.wroteFreshPages = true;
  databaseBatch.discard();
  for (let number = Store.freshFrom; number < Store.pageCount; number++) {
    const page = dirtyCopy(number);
    if (!page && spillIndex.get(number) === 0) continue;
    const target = databaseBatch.place(offsetOfPage(number), PAGE_SIZE);
    if (target === 0) return false;
    if (page) memory.copy(target, page.start, PAGE_SIZE);
    else if (!Store.read(number, changetype<Page>(target))) return false;
    Store.pagesWritten++;
  }
  return databaseBatch.flush() && Health.sync(databaseFile);
}

/** Logs the changed pages below `limit`. */
function writeLog(limit: u32, durable: bool): bool {
  let count: u32 = 0;
  for (let index: u32 = 0; index < Pool.dirtyCount; index++) if (Pool.dirtyPage(index).number < limit) count++;
  for (let position: u32 = 0; position < spillIndex.capacity; position++) {
    if (isOnlySpilled(position) && spillIndex.keyAt(position) < limit) count++;
  }
  if (!Log.beginCommit(count)) return false;
  for (let index: u32 = 0; index < Pool.dirtyCount; index++) {
    const page = Pool.dirtyPage(index);
    if (page.number < limit && !Log.append(page.number, page)) return false;
  }
  for (let position: u32 = 0; position < spillIndex.capacity; position++) {
    const number = spillIndex.keyAt(position);
    if (isOnlySpilled(position) && number < limit && !(Store.read(number, image) && Log.append(number, image)))
      return false;
  }
  Store.pagesWritten += count;
  return Log.finishCommit(durable);
}

/** Seals every dirty page, with the meta page brought up to date. */
function sealChanges(lineage: u64): bool {
  const meta = Pager.writableMeta();
  if (!meta) return false;
  meta.lineage = lineage;
  meta.commitCount++;
  meta.pageCount = Store.pageCount;
  for (let index: u32 = 0; index < Pool.dirtyCount; index++) Pool.dirtyPage(index).seal(Pool.dirtyPage(index).number);
  return true;
}

function writeCommit(durable: bool): bool {
  const isReady = Log.end === 0 ? Place.verifyFile() && Log.create() : Place.verifyUntouched();
  if (!isReady || !sealChanges(Log.salt)) return false;
  const writesDirectly = Store.wroteFreshPages || Store.pageCount >= Store.freshFrom + DIRECT_WRITE_PAGES;
  if ((writesDirectly && !writeFreshPages()) || !Room.secure()) return false;
  Place.noteChanges();
  const isWritten = writeLog(writesDirectly ? Store.freshFrom : Store.pageCount, durable);
  if (isWritten && Place.verifyNames()) return Log.acceptCommit(durable);
  Log.abandonCommit();
  return false;
}

/** Whether the present fault is a want of room, and work can go on. */
export function lacksRoom(): bool {
  return Fault.code === ErrorCode.DiskFull && !Health.mustReopen;
}

/** Frees all that the log holds and, unless the commit `grows` the database, the reserve. */
function makeRoom(grows: bool): bool {
  Fault.clear();
  forgetFreedPages();
  if (!(Log.trim() && checkpoint()) && !lacksRoom()) return false;
  Fault.clear();
  return Log.trim() && (grows ? Room.trim() : Room.release());
}

function failCommit(grows: bool): bool {
  if (Fault.code === ErrorCode.FileMoved) {
    // The process may never close the database, so the earlier commits go into the file now.
    Fault.clear();
    retireLog();
    Fault.clear();
    return Place.refuse();
  }
  if (lacksRoom()) Fault.add(grows ? '; deleting rows makes room inside the database' : FEWER_ROWS);
  Room.restore();
  return false;
}

export function commitChanges(durable: bool): bool {
  const grows = Store.pageCount > Store.committedPageCount;
  if (!writeCommit(durable) && !(lacksRoom() && makeRoom(grows) && writeCommit(durable))) return failCommit(grows);
  while (Pool.dirtyCount > 0) Pool.markClean(Pool.dirtyPage(Pool.dirtyCount - 1));
  Store.endTransaction();
  Store.committedPageCount = Store.pageCount;
  Store.freshFrom = max(Store.freshFrom, Store.pageCount);
  Room.replenish(grows ? GROWTH_STEP : 0);
  if (Store.keepsNoLog) retireLog();
  else tendLog(durable);
  // The commit stands whatever happened there. If the disk is full, the next one tries again.
  Fault.clear();
  return true;
}

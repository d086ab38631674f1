// Makes the open transaction durable. A commit that fails leaves the transaction as it was.

import { databaseBatch, tendLog } from './checkpoint';
import { Health } from './health';
import { PAGE_SIZE } from './identity';
import { Log } from './log';
import { offsetOfPage, Page } from './page';
import { Pager } from './pager';
import { Pool } from './pool';
import { databaseFile, Store, spillIndex } from './store';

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

/** `lineage` is that of the last commit. */
export function commitChanges(lineage: u64, durable: bool): bool {
  if (Log.end === 0 && !Log.create(lineage)) return false;
  if (!sealChanges(Log.salt)) return false;
  const writesDirectly = Store.wroteFreshPages || Store.pageCount >= Store.freshFrom + DIRECT_WRITE_PAGES;
  if (writesDirectly && !writeFreshPages()) return false;
  if (!writeLog(writesDirectly ? Store.freshFrom : Store.pageCount, durable)) {
    Log.abandonCommit();
    return false;
  }
  while (Pool.dirtyCount > 0) Pool.markClean(Pool.dirtyPage(Pool.dirtyCount - 1));
  Store.endTransaction();
  Store.committedPageCount = Store.pageCount;
  Store.freshFrom = max(Store.freshFrom, Store.pageCount);
  tendLog(durable);
  return true;
}

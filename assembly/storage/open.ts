// Opening and closing the storage of one database. Nothing is written until the file and its log are known to be ours.

import { ErrorCode, OpenFlag } from '../abi';
import { damaged, Fault, fail } from '../os/fault';
import { File } from '../os/file';
import { OpenMode } from '../os/path';
import { checkpoint, retireLog } from './checkpoint';
import { lacksRoom } from './commit';
import { databaseFile, databasePath } from './database-file';
import { Health } from './health';
import { Identity, identity, PAGE_SIZE } from './identity';
import { Log, logFile, logIndex, logPath } from './log';
import { FIRST_DATA_PAGE, MAX_PAGE_COUNT, META_PAGE, Meta } from './meta';
import { NO_OWNER, offsetOfPage, PageKind } from './page';
import { Pager } from './pager';
import { Loss, Place } from './place';
import { Pool } from './pool';
import { recoverLog } from './recovery';
import { Room } from './room';
import { Store } from './store';
import { Transaction } from './transaction';

export const LOG_SUFFIX: string = '-wal';

const storedMeta = changetype<Meta>(memory.data(PAGE_SIZE, 16));

function setPageCount(count: u32): void {
  Store.pageCount = count;
  Store.committedPageCount = count;
  Store.freshFrom = count;
}

function start(cacheBytes: u32, flags: u32): bool {
  Health.mustReopen = false;
  Health.wasCutShort = false;
  Transaction.isDurable = (flags & OpenFlag.RelaxedDurability) === 0;
  Place.loss = Loss.None;
  Log.lineage = 0;
  Store.keepsNoLog = false;
  Store.pagesRead = 0;
  Store.pagesWritten = 0;
  Pool.visitCount = 0;
  File.syncCount = 0;
  setPageCount(FIRST_DATA_PAGE);
  Room.noteWhole();
  return Pool.open(cacheBytes);
}

function readLog(mode: OpenMode): bool {
  logPath.setBeside(databasePath, LOG_SUFFIX);
  if (!logFile.openIfPresent(logPath, mode)) return false;
  if (!logFile.isOpen) return true;
  const isWhole = databaseFile.read(storedMeta.start, PAGE_SIZE, offsetOfPage(META_PAGE)) === PAGE_SIZE;
  return !Fault.raised && recoverLog(isWhole && storedMeta.isSealedAs(META_PAGE) ? storedMeta : null);
}

function readMeta(): bool {
  const meta = Pager.meta();
  if (!meta) return false;
  if (meta.features !== 0) {
    return fail(
      ErrorCode.UnsupportedFormat,
      'the file uses feature #, which this relam does not know',
      ctz(meta.features),
    );
  }
  if (meta.pageCount < FIRST_DATA_PAGE || meta.pageCount > MAX_PAGE_COUNT)
    return damaged('the page count # is impossible', meta.pageCount);
  const size = databaseFile.size();
  const pagesInFile = size / PAGE_SIZE;
  for (let number = pagesInFile; number < meta.pageCount && !Fault.raised; number++) {
    if (logIndex.get(<u32>number) === 0)
      damaged('the file is truncated: it has # of its # pages', pagesInFile, meta.pageCount);
  }
  setPageCount(meta.pageCount);
  Room.open(size);
  Log.lineage = meta.lineage;
  return !Fault.raised;
}

/** A log that there is no room to fold in is kept, and later commits follow its last whole one. */
function takeOverLog(): bool {
  if (!logFile.identify() || !Log.rewriteUnsynced()) return false;
  if (!checkpoint() && lacksRoom() && !Log.isEmpty) {
    Fault.clear();
    Log.abandonCommit();
    if (!Fault.raised && !checkpoint() && lacksRoom()) {
      Fault.clear();
      return true;
    }
  }
  // The first commit makes the log anew, so none is ever appended after a torn one.
  Log.end = 0;
  return !Fault.raised;
}

/** Opens `databasePath`. After a fault, call `releaseStorage`. */
export function openStorage(cacheBytes: u32, flags: u32): bool {
  const mode = flags & OpenFlag.ReadOnly ? OpenMode.Read : OpenMode.Write;
  if (!start(cacheBytes, flags) || !databaseFile.open(databasePath, mode)) return false;
  const length = databaseFile.read(changetype<usize>(identity), offsetof<Identity>(), 0);
  if (Fault.raised || !identity.verify(length) || !Place.open() || !readLog(mode) || !readMeta()) return false;
  return mode === OpenMode.Read || !logFile.isOpen || takeOverLog();
}

/** Begins a database in memory, with an open change that holds its meta page. */
export function openMemoryStorage(cacheBytes: u32): bool {
  if (!start(cacheBytes, 0) || !identity.invent()) return false;
  databaseFile.openInMemory();
  logFile.openInMemory();
  return Pager.format(META_PAGE, PageKind.Meta, NO_OWNER) !== null;
}

/** Leaves one whole file, now and after every later commit. */
export function settleStorage(): bool {
  Store.keepsNoLog = !databaseFile.inMemory;
  return databaseFile.inMemory || retireLog();
}

export function releaseStorage(): void {
  if (Pool.isOpen) Transaction.abandon();
  Log.close();
  databaseFile.close();
  Pool.close();
}

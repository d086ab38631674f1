// The routines on a database as a whole. A path is UTF-8, relative to `directory`, a descriptor that the host opened.

import { ErrorCode, Limit, OpenFlag, Routine, StatsSlot } from '../abi';
import { Heap } from '../access/heap/heap';
import { checkDatabase, problems } from '../care/check';
import { compactDatabase } from '../care/compact';
import { Catalog } from '../catalog/catalog';
import { createMasters, forgetIssuedRids } from '../catalog/changes';
import { Objects } from '../catalog/objects';
import { Functions } from '../directory/host-functions';
import { DirectoryScans } from '../directory/scans';
import { damaged, Fault, fail } from '../os/fault';
import { File } from '../os/file';
import { Path } from '../os/path';
import { References } from '../rules/references';
import { checkpoint } from '../storage/checkpoint';
import { copyDatabase } from '../storage/copy';
import { databasePath } from '../storage/database-file';
import { Frames } from '../storage/frames';
import { Health } from '../storage/health';
import { PAGE_SIZE } from '../storage/identity';
import { Log } from '../storage/log';
import { openMemoryStorage, openStorage, releaseStorage, settleStorage } from '../storage/open';
import { Pager } from '../storage/pager';
import { Pool } from '../storage/pool';
import { Room } from '../storage/room';
import { Store } from '../storage/store';
import { Transaction } from '../storage/transaction';
import { Call } from './call';
import { CallerMemory } from './caller-memory';
import { closeQueries } from './queries';

const DEFAULT_CACHE_BYTES: u32 = 64 << 20;
/** ":memory:". */
const MEMORY_PATH: u64 = 0x3a79726f6d656d3a;

const targetPath = new Path('the new file');

function readPath(into: Path, directory: i32, path: usize, length: u32): bool {
  if (length === 0 || length > <u32>Limit.PathBytes)
    return fail(ErrorCode.InvalidArgument, 'a path has from 1 to # bytes', Limit.PathBytes);
  if (!CallerMemory.holds(path, length)) return false;
  into.set(directory, path, length);
  return true;
}

function namesMemory(path: Path): bool {
  return path.length === 8 && load<u64>(path.start) === MEMORY_PATH;
}

function readTargetPath(directory: i32, path: usize, length: u32): bool {
  return (
    readPath(targetPath, directory, path, length) &&
    (!namesMemory(targetPath) || fail(ErrorCode.InvalidArgument, 'the path must name a file'))
  );
}

/** Begins a routine that opens a database, and clears up after any that was cut short. */
function enterClosed(): bool {
  Call.begin();
  if (!Call.isOpen && Health.wasCutShort) close();
  Health.isChanging = !Call.isOpen;
  return !Call.isOpen || fail(ErrorCode.AlreadyOpen, 'this instance has a database open');
}

function isOutsideTransaction(): bool {
  return Transaction.depth === 0 || fail(ErrorCode.InTransaction, 'a transaction is open');
}

function openInMemory(cacheBytes: u32): bool {
  const isMade = openMemoryStorage(cacheBytes) && Heap.open() && createMasters() && Transaction.finishCall();
  Catalog.isChanged = false;
  return isMade;
}

function close(): void {
  closeQueries();
  releaseStorage();
  Heap.close();
  Catalog.reset();
  forgetIssuedRids();
  Objects.forgetIssued();
  Functions.forget();
  References.endTransaction();
  DirectoryScans.forget();
  Call.isOpen = false;
}

export function INIT(directory: i32, path: usize, pathLength: u32): i32 {
  if (enterClosed() && readTargetPath(directory, path, pathLength)) {
    if (openInMemory(0)) copyDatabase(targetPath);
    close();
  }
  return Call.status(Routine.INIT);
}

/** `cacheBytes` of 0 asks for the default. `flags` are `OpenFlag`s. */
export function BEGIN(directory: i32, path: usize, pathLength: u32, cacheBytes: u32, flags: u32): i32 {
  if (!enterClosed() || !readPath(databasePath, directory, path, pathLength)) return Call.status(Routine.BEGIN);
  if (cacheBytes > <u32>Limit.CacheBytes)
    fail(ErrorCode.InvalidArgument, 'the cache has at most # bytes', Limit.CacheBytes);
  if (flags & ~(OpenFlag.ReadOnly | OpenFlag.RelaxedDurability))
    fail(ErrorCode.InvalidArgument, 'there is an unknown flag');
  if (Fault.raised) return Call.status(Routine.BEGIN);
  if (cacheBytes === 0) cacheBytes = DEFAULT_CACHE_BYTES;
  Call.isOpen = namesMemory(databasePath) ? openInMemory(cacheBytes) : openStorage(cacheBytes, flags) && Heap.open();
  Call.isReadOnly = (flags & OpenFlag.ReadOnly) !== 0;
  if (!Call.isOpen) close();
  return Call.status(Routine.BEGIN);
}

/** Closes the database whatever the status. */
export function END(): i32 {
  if (Call.isOpen) {
    Call.begin();
    Health.isChanging = true;
    Transaction.abandon();
    if (!Call.isReadOnly) settleStorage();
    close();
  } else {
    Call.enter();
  }
  return Call.status(Routine.END);
}

/** For a host that is about to exit, and may yet run code that uses the database. Best effort. */
export function SETTLE(): void {
  Call.begin();
  if (Call.isOpen && !Call.isReadOnly) settleStorage();
  Call.end();
}

function settle(changesStand: bool): void {
  Call.settleCatalog(changesStand);
  if (Transaction.depth === 0) References.endTransaction();
}

export function TXBEGIN(): i32 {
  if (Call.enter()) Transaction.begin();
  return Call.status(Routine.TXBEGIN);
}

export function TXCOMMIT(): i32 {
  if (Call.enter() && (Transaction.depth !== 1 || References.allowCommit()) && Transaction.commit()) settle(true);
  return Call.status(Routine.TXCOMMIT);
}

/** Works when the database must be reopened too, so that callers can unwind. */
export function TXROLLBACK(): i32 {
  if (Call.isOpen) Call.begin();
  if ((Call.isOpen || Call.enter()) && Transaction.rollback()) settle(false);
  return Call.status(Routine.TXROLLBACK);
}

/** Writes a line of text for each problem. `out[0]` is their count. */
export function CHECK(text: usize, capacity: u32, out: usize): i32 {
  if (Call.enter() && CallerMemory.holds(text, capacity) && CallerMemory.holdsSlots(out, 1)) {
    const count = checkDatabase();
    if (!Fault.raised && Call.give(problems.start, problems.length, text, capacity)) {
      store<i64>(out, count);
      if (count > 0) damaged('the check found # problems', count);
    }
  }
  return Call.status(Routine.CHECK);
}

export function BACKUP(directory: i32, path: usize, pathLength: u32): i32 {
  if (Call.enter() && readTargetPath(directory, path, pathLength)) copyDatabase(targetPath);
  return Call.status(Routine.BACKUP);
}

export function COMPACT(): i32 {
  if (!Call.enterToChange() || !isOutsideTransaction()) return Call.status(Routine.COMPACT);
  closeQueries();
  compactDatabase();
  const status = Call.finish(Routine.COMPACT);
  // The work is committed. If the file cannot shrink now, it does at the next checkpoint.
  if (status === 0 && Call.enter() && checkpoint()) Room.trim();
  Call.end();
  return status;
}

function setSlot(out: usize, slot: StatsSlot, value: u64): void {
  store<u64>(out + (slot << 3), value);
}

/** Fills the first `count` of the `StatsSlot`s. */
export function RTRV_STATS(out: usize, count: u32): i32 {
  const stats = memory.data(StatsSlot.Count << 3, 8);
  const size = min<u32>(count, StatsSlot.Count) << 3;
  const visitCount = Pool.visitCount;
  const meta = Call.enter() && CallerMemory.holds(out, size) ? Pager.meta() : null;
  Pool.visitCount = visitCount;
  if (meta) {
    setSlot(stats, StatsSlot.PageSize, PAGE_SIZE);
    setSlot(stats, StatsSlot.Pages, Store.pageCount);
    setSlot(stats, StatsSlot.FreePages, meta.freePageCount);
    setSlot(stats, StatsSlot.LogBytes, Log.end);
    setSlot(stats, StatsSlot.CachedPages, Frames.inUse);
    setSlot(stats, StatsSlot.PagesVisited, Pool.visitCount);
    setSlot(stats, StatsSlot.PagesRead, Store.pagesRead);
    setSlot(stats, StatsSlot.PagesWritten, Store.pagesWritten);
    setSlot(stats, StatsSlot.Syncs, File.syncCount);
    setSlot(stats, StatsSlot.TransactionDepth, Transaction.depth);
    memory.copy(out, stats, size);
  }
  return Call.status(Routine.RTRV_STATS);
}

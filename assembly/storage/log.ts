// The write-ahead log holds the committed pages that the database file does not have yet. Invariants:
// - Only whole transactions are appended, so recovery never undoes anything.
// - The header, and the file's directory entry, are durable before any commit is written after them.
// - `index` names only records of commits that were written in full.

import { ErrorCode } from '../abi';
import { Buffer } from '../os/buffer';
import { Bytes } from '../os/bytes';
import { damaged, Fault, fail } from '../os/fault';
import { File } from '../os/file';
import { IntMap } from '../os/int-map';
import { OpenMode, Path } from '../os/path';
import { fillRandom } from '../os/random';
import { Health } from './health';
import { FORMAT_VERSION, identity, PAGE_SIZE } from './identity';
import {
  CommitHeader,
  LOG_MAGIC,
  LogHeader,
  LogRecord,
  MAX_LOG_SIZE,
  MAX_RECORD_SIZE,
  RECORD_ALIGNMENT,
  SECTOR_SIZE,
} from './log-format';
import { Page } from './page';
import { WriteBatch } from './write-batch';

export const logFile = new File();
export const logPath = new Path('the log');
/** Page number to the offset of its latest record, in units of the record alignment. */
export const logIndex = new IntMap();

const RUN_SIZE: u32 = 256 * 1024;
/** Once the log is this long, it is extended whenever it has less than this much room ahead. */
const LEAST_ROOM: u32 = 32 * 1024;

const batch = new WriteBatch(logFile);
/** Pairs of page number and position, for the commit in progress. */
const pending = new Buffer();
const scratch: usize = memory.data(MAX_RECORD_SIZE, 16);

export class Log {
  static salt: u64 = 0;
  /** That of the last commit, which a new log begins from. */
  static lineage: u64 = 0;
  /** Where the next commit goes; 0 until the log has a header. */
  static end: u64 = 0;
  /** How much of the log is known to have been synced. */
  static durableEnd: u64 = 0;
  private static position: u64 = 0;
  /** What the file's size was last known to be. */
  private static roomEnd: u64 = 0;

  static get isEmpty(): bool {
    return Log.end <= SECTOR_SIZE;
  }

  static close(): void {
    logFile.close();
    logIndex.clear();
    pending.dispose();
    Log.end = 0;
    Log.durableEnd = 0;
    Log.roomEnd = 0;
  }

  static create(): bool {
    if (!logFile.isOpen && !logFile.open(logPath, OpenMode.CreateNew)) return false;
    if (!Log.restart() || !logFile.identify()) {
      Log.end = 0;
      return false;
    }
    if (logFile.inMemory || logPath.syncEntry()) return true;
    Health.mustReopen = true;
    return false;
  }

  /**
   * Empties the log by giving it a new salt. The header is synced at once: if it were lost while later commits
   * overwrote the old ones, recovery would replay only the start of the old log, over newer pages.
   */
  static restart(): bool {
    const header = changetype<LogHeader>(scratch);
    memory.fill(scratch, 0, SECTOR_SIZE);
    logIndex.clear();
    Log.end = 0;
    if (!fillRandom(scratch + offsetof<LogHeader>('salt'), 8)) return false;
    header.magic = LOG_MAGIC;
    header.version = FORMAT_VERSION;
    header.pageSize = PAGE_SIZE;
    header.databaseId = identity.databaseId;
    header.baseLineage = Log.lineage;
    header.checksum = header.expectedChecksum();
    if (!logFile.write(scratch, SECTOR_SIZE, 0) || !Health.sync(logFile)) return false;
    Log.salt = header.salt;
    Log.end = SECTOR_SIZE;
    Log.durableEnd = SECTOR_SIZE;
    return true;
  }

  static read(number: u32, page: Page): bool {
    const offset = <u64>logIndex.get(number) * RECORD_ALIGNMENT;
    const record = changetype<LogRecord>(scratch);
    const available = logFile.read(scratch, MAX_RECORD_SIZE, offset);
    if (record.restore(page, available, Log.salt, offset) && record.number === number) return true;
    return damaged("the log's copy of page # is damaged", number);
  }

  static sync(): bool {
    if (Log.durableEnd < Log.end && !Health.sync(logFile)) return false;
    Log.durableEnd = Log.end;
    return true;
  }

  /**
   * Writes again what an earlier owner is not known to have synced. If its sync failed, the system may show those
   * bytes from its cache and yet never store them, whatever later syncs report.
   */
  static rewriteUnsynced(): bool {
    batch.discard();
    for (let offset = Log.durableEnd; offset < Log.end; offset += RUN_SIZE) {
      const size = <u32>min<u64>(RUN_SIZE, Log.end - offset);
      const target = batch.place(offset, size);
      if (target === 0) return false;
      const length = logFile.read(target, size, offset);
      if (Fault.raised) return false;
      memory.fill(target + length, 0, size - length);
    }
    return batch.flush();
  }

  /**
   * Writes zeros ahead of the commits, up to `limit`. A sync that lengthens a file must also commit the file system's
   * journal, and takes half as long again as one that overwrites.
   */
  static extend(limit: u64): bool {
    if (Log.end < LEAST_ROOM || Log.end + LEAST_ROOM <= Log.roomEnd || logFile.inMemory) return true;
    const start = max(logFile.size(), Log.end);
    if (Fault.raised) return false;
    Log.roomEnd = max(start, min(Log.end + RUN_SIZE, limit));
    const size = <u32>(Log.roomEnd - start);
    if (size === 0) return true;
    batch.discard();
    const zeros = batch.place(start, size);
    if (zeros !== 0) memory.fill(zeros, 0, size);
    return zeros !== 0 && batch.flush();
  }

  /** Gives back the room past the last commit. */
  static trim(): bool {
    Log.roomEnd = 0;
    return !logFile.isOpen || logFile.shrinkTo(max<u64>(Log.end, SECTOR_SIZE));
  }

  /** Removes the log, unless its name now leads to another file, or another owner has restarted it. */
  static remove(): void {
    const header = changetype<LogHeader>(scratch);
    const isOurs =
      logFile.isOpen &&
      logFile.isAtItsPath() &&
      (Log.end === 0 ||
        !Health.mustReopen ||
        (logFile.read(scratch, SECTOR_SIZE, 0) === SECTOR_SIZE && header.salt === Log.salt));
    Log.close();
    if (isOurs) logPath.unlink();
  }

  /** Then `append` exactly `recordCount` sealed pages, `finishCommit`, and either `acceptCommit` or `abandonCommit`. */
  static beginCommit(recordCount: u32): bool {
    batch.discard();
    Log.forgetPending();
    if (Log.end + <u64>recordCount * MAX_RECORD_SIZE + 2 * SECTOR_SIZE > MAX_LOG_SIZE) {
      return fail(ErrorCode.DiskFull, 'the transaction changes more than 64 GiB of existing pages');
    }
    if (!logIndex.reserve(recordCount)) return false;
    const header = changetype<CommitHeader | null>(batch.place(Log.end, offsetof<CommitHeader>()));
    if (!header) return false;
    header.durableEnd = Log.durableEnd;
    header.recordCount = recordCount;
    header.reserved = 0;
    header.checksum = header.expectedChecksum(Log.salt, Log.end);
    Log.position = Log.end + offsetof<CommitHeader>();
    return true;
  }

  static append(number: u32, page: Page): bool {
    let length = PAGE_SIZE;
    while ((load<u64>(page.start + length - 16) | load<u64>(page.start + length - 8)) === 0) length -= RECORD_ALIGNMENT;
    const record = changetype<LogRecord | null>(batch.place(Log.position, offsetof<LogRecord>() + length));
    if (!record || !Log.notePending(number, Log.position)) return false;
    record.number = number;
    record.length = length;
    memory.copy(record.image, page.start, length);
    record.checksum = record.expectedChecksum(Log.salt, Log.position);
    Log.position += record.size;
    return true;
  }

  static finishCommit(durable: bool): bool {
    // The padding keeps the next commit out of this one's last sector.
    const used = <u32>Log.position % SECTOR_SIZE;
    const paddingSize = Bytes.alignUp(used, SECTOR_SIZE) - used;
    const padding = batch.place(Log.position, paddingSize);
    if (padding === 0) return false;
    memory.fill(padding, 0, paddingSize);
    Log.position += paddingSize;
    return batch.flush() && (!durable || Health.sync(logFile));
  }

  static acceptCommit(durable: bool): bool {
    Log.end = Log.position;
    Log.lineage = Log.salt;
    if (durable) Log.durableEnd = Log.end;
    return Log.publishPending();
  }

  /** A commit that was reported as failed, or was torn, must not come back after a crash. */
  static abandonCommit(): void {
    Log.roomEnd = 0;
    if (!logFile.cutTo(Log.end) || !logFile.sync()) Health.mustReopen = true;
  }

  static notePending(number: u32, offset: u64): bool {
    const pair = pending.extend(8);
    if (pair === 0) return false;
    store<u32>(pair, number);
    store<u32>(pair, <u32>(offset / RECORD_ALIGNMENT), 4);
    return true;
  }

  static forgetPending(): void {
    pending.length = 0;
  }

  static publishPending(): bool {
    for (let pair = pending.start; pair < pending.start + pending.length; pair += 8) {
      if (!logIndex.set(load<u32>(pair), load<u32>(pair, 4))) return false;
    }
    return true;
  }
}

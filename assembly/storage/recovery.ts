// Reads a log that an earlier owner left behind, and indexes its whole commits. It writes nothing.

import { ErrorCode } from '../abi';
import { Buffer } from '../os/buffer';
import { Bytes } from '../os/bytes';
import { damaged, Fault, fail } from '../os/fault';
import { FORMAT_VERSION, identity, PAGE_SIZE } from './identity';
import { Log, logFile } from './log';
import {
  CommitHeader,
  LOG_MAGIC,
  LogHeader,
  LogRecord,
  MAX_LOG_SIZE,
  MAX_RECORD_SIZE,
  SECTOR_SIZE,
} from './log-format';
import { META_PAGE, Meta } from './meta';
import { Page } from './page';

const WINDOW_SIZE: u32 = 256 * 1024;

const logWindow = new Buffer();
let windowOffset: u64 = 0;
const image = changetype<Page>(memory.data(PAGE_SIZE, 16));

/** The `commitCount` in the last meta page that a whole commit carried. */
let lastCommitCount: u64 = 0;

/** Returns the address of the log's bytes at `offset`: a whole record's worth, unless the file ends first. */
function look(offset: u64): usize {
  const isWithin = offset >= windowOffset && offset + MAX_RECORD_SIZE <= windowOffset + logWindow.length;
  if (!isWithin) {
    windowOffset = offset;
    logWindow.length = logFile.read(logWindow.start, WINDOW_SIZE, offset);
  }
  return logWindow.start + <usize>(offset - windowOffset);
}

function availableAt(address: usize): u32 {
  return logWindow.start + logWindow.length - address;
}

function commitAt(offset: u64): CommitHeader | null {
  const address = look(offset);
  const header = changetype<CommitHeader>(address);
  const isSound =
    availableAt(address) >= offsetof<CommitHeader>() && header.checksum === header.expectedChecksum(Log.salt, offset);
  return isSound ? header : null;
}

/** Indexes the commit at the log's end and moves the end past it, if the commit is whole. */
function acceptCommit(): bool {
  const header = commitAt(Log.end);
  if (!header) return false;
  let offset = Log.end + offsetof<CommitHeader>();
  let commitCount = lastCommitCount;
  const durableEnd = min(header.durableEnd, Log.end);
  Log.forgetPending();
  for (let left = header.recordCount; left > 0; left--) {
    const address = look(offset);
    const record = changetype<LogRecord>(address);
    if (!record.restore(image, availableAt(address), Log.salt, offset)) return false;
    if (record.number === 0 || offset >= MAX_LOG_SIZE)
      return damaged('the log has an impossible record at byte #', offset);
    if (record.number === META_PAGE) commitCount = changetype<Meta>(image).commitCount;
    if (!Log.notePending(record.number, offset)) return false;
    offset += record.size;
  }
  Log.end = (offset + SECTOR_SIZE - 1) & ~(<u64>SECTOR_SIZE - 1);
  Log.durableEnd = max(Log.durableEnd, durableEnd);
  lastCommitCount = commitCount;
  return Log.publishPending();
}

/** A flaw is a torn write unless a later commit shows that the flawed one had been synced. */
function verifyTailIsTorn(size: u64): bool {
  for (let offset = Log.end + SECTOR_SIZE; offset < size && !Fault.raised; offset += SECTOR_SIZE) {
    const later = commitAt(offset);
    if (later && later.durableEnd > Log.end) return damaged('the log is damaged in the commit at byte #', Log.end);
  }
  return !Fault.raised;
}

function verifyHeader(header: LogHeader, size: u64): bool {
  if (header.magic !== LOG_MAGIC) return fail(ErrorCode.ForeignLog, 'the -wal file is not a relam log');
  if (header.version !== FORMAT_VERSION)
    return fail(ErrorCode.UnsupportedFormat, 'the log has format version #', header.version);
  if (size < SECTOR_SIZE || header.checksum !== header.expectedChecksum())
    return damaged("the log's header is damaged");
  if (header.pageSize !== PAGE_SIZE)
    return fail(ErrorCode.UnsupportedFormat, 'the log has pages of # bytes', header.pageSize);
  return (
    header.databaseId === identity.databaseId ||
    fail(ErrorCode.ForeignLog, 'the -wal file is the log of another database')
  );
}

/** Whether the log's creation was cut short: it holds zeros, or the start of a header, and no more. */
export function isUnborn(header: usize, size: u64): bool {
  if (size > SECTOR_SIZE) return false;
  if (Bytes.allEqual(header, <u32>size, 0)) return true;
  const magicMask: u64 = size >= 8 ? u64.MAX_VALUE : ((<u64>1) << (size * 8)) - 1;
  return size < SECTOR_SIZE && ((load<u64>(header) ^ LOG_MAGIC) & magicMask) === 0;
}

function scan(stored: Meta | null): bool {
  const size = logFile.size();
  const address = look(0);
  if (Fault.raised) return false;
  if (isUnborn(address, size)) return true;
  const header = changetype<LogHeader>(address);
  if (!verifyHeader(header, size)) return false;
  // The file has the lineage that the log began from or, once a checkpoint has begun, the log's own.
  if (stored && stored.lineage !== header.baseLineage && stored.lineage !== header.salt) {
    return fail(ErrorCode.ForeignLog, 'the -wal file belongs to an older or newer copy of this database');
  }
  Log.salt = header.salt;
  Log.end = SECTOR_SIZE;
  Log.durableEnd = SECTOR_SIZE;
  lastCommitCount = 0;
  while (acceptCommit()) {}
  if (!verifyTailIsTorn(size)) return false;
  if (stored && stored.lineage === Log.salt && stored.commitCount > lastCommitCount) {
    return damaged('the log lacks commits that the database file has begun to take in');
  }
  return true;
}

/** `stored` is the meta page in the database file, or null if that is unsound, as a checkpoint cut short may leave it. */
export function recoverLog(stored: Meta | null): bool {
  const isRecovered = logWindow.reserve(WINDOW_SIZE) && scan(stored);
  logWindow.dispose();
  return isRecovered;
}

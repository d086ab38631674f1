// The log is a header sector and then commits, each starting at a sector boundary:
//
//   | LogHeader ... | CommitHeader LogRecord page LogRecord page ... | CommitHeader ...
//
// A commit counts only if its header and all its records are sound. Checksums are seeded with the log's salt and
// their own position, so nothing left over from an earlier use of the file can pass.

import { checksum } from './checksum';
import { PAGE_SIZE } from './identity';
import { Page } from './page';

export const SECTOR_SIZE: u32 = 512;
/** "relamlog". */
export const LOG_MAGIC: u64 = 0x676f6c6d616c6572;
/** Records start at multiples of this, so that a `u32` can locate one in up to 64 GiB. */
export const RECORD_ALIGNMENT: u32 = 16;
export const MAX_LOG_SIZE: u64 = <u64>u32.MAX_VALUE * RECORD_ALIGNMENT;
export const MAX_RECORD_SIZE: u32 = offsetof<LogRecord>() + PAGE_SIZE;

@unmanaged
export class LogHeader {
  magic: u64;
  version: u32;
  pageSize: u32;
  databaseId: u64;
  salt: u64;
  /** The lineage of the database file when this log began. */
  baseLineage: u64;
  checksum: u64;

  expectedChecksum(): u64 {
    return checksum(changetype<usize>(this), offsetof<LogHeader>('checksum'), 0);
  }
}

@unmanaged
export class CommitHeader {
  checksum: u64;
  /** How much of the log had been synced before this commit was written: a flaw in that part is not a torn write. */
  durableEnd: u64;
  recordCount: u64;
  reserved: u64;

  expectedChecksum(salt: u64, offset: u64): u64 {
    return checksum(changetype<usize>(this) + 8, offsetof<CommitHeader>() - 8, salt + offset);
  }
}

/** Followed by the first `length` bytes of the page; the rest of the page is zeros. */
@unmanaged
export class LogRecord {
  checksum: u64;
  number: u32;
  length: u32;

  @inline get image(): usize {
    return changetype<usize>(this) + offsetof<LogRecord>();
  }

  @inline get size(): u32 {
    return offsetof<LogRecord>() + this.length;
  }

  /** Covers the number, the length and the page's own checksum, which covers the rest. */
  expectedChecksum(salt: u64, offset: u64): u64 {
    return checksum(changetype<usize>(this) + 8, 16, salt + offset);
  }

  /** Copies the page out, if the `available` bytes at this address hold a sound record. */
  restore(page: Page, available: u32, salt: u64, offset: u64): bool {
    if (available < offsetof<LogRecord>() + RECORD_ALIGNMENT) return false;
    const length = this.length;
    if (length === 0 || length > PAGE_SIZE || length % RECORD_ALIGNMENT !== 0 || this.size > available) return false;
    if (this.checksum !== this.expectedChecksum(salt, offset)) return false;
    memory.copy(page.start, this.image, length);
    memory.fill(page.start + length, 0, PAGE_SIZE - length);
    return page.isSealedAs(this.number);
  }
}

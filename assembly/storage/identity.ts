// Page 0 says what the file is. It is written once, before the file has its name, so no crash can tear it.

import { ErrorCode } from '../abi';
import { damaged, fail } from '../os/fault';
import { fillRandom } from '../os/random';
import { checksum } from './checksum';

export const PAGE_SIZE: u32 = 4096;
export const FORMAT_VERSION: u32 = 1;

/** "relam db" and "\r\n\x1a\n\0\0\0\0": the second half does not survive a transfer in text mode. */
const MAGIC_NAME: u64 = 0x6264206d616c6572;
const MAGIC_GUARD: u64 = 0x0a1a0a0d;

@unmanaged
export class Identity {
  magicName: u64;
  magicGuard: u64;
  version: u32;
  pageSize: u32;
  /** Random. It seeds every checksum, so a page or a log of another database is never taken for ours. */
  databaseId: u64;
  /** Random. The secret key of the hash tables. */
  hashKey0: u64;
  hashKey1: u64;
  checksum: u64;

  invent(): bool {
    this.magicName = MAGIC_NAME;
    this.magicGuard = MAGIC_GUARD;
    this.version = FORMAT_VERSION;
    this.pageSize = PAGE_SIZE;
    if (!fillRandom(changetype<usize>(this) + offsetof<Identity>('databaseId'), 24)) return false;
    this.checksum = this.expectedChecksum();
    return true;
  }

  /** `length` is the count of bytes that the file gave for this record. */
  verify(length: u32): bool {
    if (length === 0) return fail(ErrorCode.NotADatabase, 'the file is empty');
    if (length < 16 || this.magicName !== MAGIC_NAME || this.magicGuard !== MAGIC_GUARD) {
      return fail(ErrorCode.NotADatabase, 'the file does not begin as a relam database does');
    }
    if (length < offsetof<Identity>()) return damaged('the file is truncated inside its header');
    if (this.version !== FORMAT_VERSION) {
      return fail(
        ErrorCode.UnsupportedFormat,
        'the file has format version #; this relam reads version #',
        this.version,
        FORMAT_VERSION,
      );
    }
    if (this.checksum !== this.expectedChecksum()) return damaged("the file's header fails its checksum");
    return (
      this.pageSize === PAGE_SIZE || fail(ErrorCode.UnsupportedFormat, 'the file has pages of # bytes', this.pageSize)
    );
  }

  private expectedChecksum(): u64 {
    return checksum(changetype<usize>(this), offsetof<Identity>('checksum'), 0);
  }
}

export const identity = changetype<Identity>(memory.data(offsetof<Identity>(), 8));

// The entries that ranges have given: the serial of each and, if they are wanted, the bytes of its key.

import { Cursor } from '../../access/tree/cursor';
import { DirectoryKey } from '../../directory/key';
import { Arena } from '../../os/arena';
import { Bytes } from '../../os/bytes';
import { damaged, Fault } from '../../os/fault';
import { Key } from '../../relation/key';
import { SERIAL_LIMIT, SERIAL_SIZE } from '../../relation/relation';
import { Span } from '../../relation/span';

const SERIAL_MASK: u64 = ((<u64>1) << (8 * SERIAL_SIZE)) - 1;

const key = new Key();

@unmanaged
export class EntryBatch {
  count: u32;
  /** A `u64` for each entry. */
  serials: usize;
  /** A `Span` for each entry, without any serial; or 0 if no keys are kept. */
  keys: usize;
  protected keyBytes: Arena;
  /** Entries from this serial on are of tuples that were inserted after the query began, and are left out. */
  protected endSerial: u64;

  @inline serialAt(index: u32): u64 {
    return load<u64>(this.serials + (index << 3));
  }

  /** Puts an entry in the place of an earlier one. */
  @inline move(from: u32, to: u32): void {
    store<u64>(this.serials + (to << 3), this.serialAt(from));
    if (this.keys !== 0) store<u64>(this.keys + (to << 3), load<u64>(this.keys + (from << 3)));
  }

  add(serial: u64, bytes: usize, length: u32): void {
    if (serial >= this.endSerial) return;
    if (this.keys !== 0) {
      const copy = this.keyBytes.take(length);
      if (copy === 0) return;
      Bytes.copy(copy, bytes, length);
      store<u64>(this.keys + (this.count << 3), Span.of(copy, length));
    }
    store<u64>(this.serials + (this.count++ << 3), serial);
  }

  /** Adds `count` entries of the cursor's leaf, `step` apart, and leaves the cursor at the last. */
  addRun(cursor: Cursor, count: u32, step: i32, isDirectory: bool): void {
    const leaf = cursor.leaf;
    const endSerial = this.endSerial;
    const isPlain = this.keys === 0;
    const prefixEnd = leaf.prefixEnd;
    let index = cursor.index;
    let target = this.serials + (this.count << 3);
    for (; count > 0; count--, index += step) {
      const serial = isDirectory ? leaf.keyEnd(index, prefixEnd) & SERIAL_MASK : Bytes.load48(leaf.payload(index));
      if (isPlain && serial - 1 < endSerial - 1) {
        store<u64>(target, serial);
        target += 8;
        continue;
      }
      cursor.index = index;
      this.count = (target - this.serials) >> 3;
      if (!this.addWithKey(cursor, serial, isDirectory)) return;
      target = this.serials + (this.count << 3);
    }
    cursor.index = index - step;
    this.count = (target - this.serials) >> 3;
  }

  private addWithKey(cursor: Cursor, serial: u64, isDirectory: bool): bool {
    if (!cursor.readKey(key)) return false;
    if (isDirectory) serial = key.length > SERIAL_SIZE ? DirectoryKey.serialIn(key.start, key.length) : 0;
    if (serial - 1 >= SERIAL_LIMIT - 1) return damaged('page # holds an impossible TID', cursor.leaf.number);
    this.add(serial, key.start, key.length - (isDirectory ? SERIAL_SIZE : 0));
    return !Fault.raised;
  }
}

// The entries that ranges have given: the serial of each and, if they are wanted, the bytes of its key.

import { serialAt } from '../../access/structure/key-order';
import { Cursor } from '../../access/tree/cursor';
import { MAX_INLINE_KEY } from '../../access/tree/long-key';
import { Node, SLOT_KEY_SIZE } from '../../access/tree/node';
import { DirectoryKey } from '../../directory/key';
import { Arena } from '../../os/arena';
import { Bytes } from '../../os/bytes';
import { Fault } from '../../os/fault';
import { Key } from '../../relation/key';
import { SERIAL_SIZE } from '../../relation/relation';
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

  @inline add(serial: u64, bytes: usize, length: u32): void {
    if (serial < this.endSerial && (this.keys === 0 || this.keepKey(bytes, length)))
      store<u64>(this.serials + (this.count++ << 3), serial);
  }

  /** Adds `count` entries of the cursor's leaf, `step` apart, and leaves the cursor at the last. */
  addRun(cursor: Cursor, count: u32, step: i32, isDirectory: bool): void {
    for (;;) {
      let plain = this.listSerials(cursor.leaf, cursor.index, count, step, isDirectory);
      if (this.keys !== 0) plain = this.listKeys(cursor.leaf, cursor.index, plain, step, isDirectory ? SERIAL_SIZE : 0);
      this.count += plain;
      cursor.index += min(plain, count - 1) * step;
      if (plain === count || !this.addOdd(cursor, isDirectory) || plain + 1 === count) return;
      count -= plain + 1;
      cursor.index += step;
    }
  }

  /** These two write past the batch's end, and return how many entries they did: they stop at one that is odd. */
  private listSerials(leaf: Node, index: u32, count: u32, step: i32, isDirectory: bool): u32 {
    const limit = this.endSerial - 1;
    const prefixEnd = leaf.prefixEnd;
    const stride = step * leaf.slotSize;
    const first = this.serials + (this.count << 3);
    let target = first;
    for (let slot = leaf.slot(index), end = first + (count << 3); target < end; slot += stride, target += 8) {
      const serial = (isDirectory ? leaf.keyEnd(slot, prefixEnd) : load<u64>(slot, SLOT_KEY_SIZE)) & SERIAL_MASK;
      if (serial - 1 >= limit) break;
      store<u64>(target, serial);
    }
    return (target - first) >> 3;
  }

  private listKeys(leaf: Node, index: u32, count: u32, step: i32, omitted: u32): u32 {
    const prefix = leaf.prefix;
    const prefixLength = <u32>leaf.prefixLength;
    const stride = step * leaf.slotSize;
    const keys = this.keys + (this.count << 3);
    let done: u32 = 0;
    for (let slot = leaf.slot(index); done < count; slot += stride, done++) {
      const length = prefixLength + leaf.suffixLength(slot) - omitted;
      const copy = length <= MAX_INLINE_KEY ? this.keyBytes.take(max(length, prefixLength) + 8) : 0;
      if (copy === 0) break;
      for (let at: u32 = 0; at < prefixLength; at += 8) store<u64>(copy + at, load<u64>(prefix + at));
      if (length > prefixLength) leaf.copySuffix(slot, length - prefixLength, copy + prefixLength);
      store<u64>(keys + (done << 3), Span.of(copy, length));
    }
    return done;
  }

  private keepKey(bytes: usize, length: u32): bool {
    const copy = this.keyBytes.take(length);
    if (copy === 0) return false;
    Bytes.copy(copy, bytes, length);
    store<u64>(this.keys + (this.count << 3), Span.of(copy, length));
    return true;
  }

  /** For an entry that is long, new or damaged. */
  private addOdd(cursor: Cursor, isDirectory: bool): bool {
    if (!cursor.readKey(key)) return false;
    const serial = isDirectory ? DirectoryKey.serialAt(cursor) : serialAt(cursor);
    if (serial !== 0) this.add(serial, key.start, key.length - (isDirectory ? SERIAL_SIZE : 0));
    return !Fault.raised;
  }
}

// The key of a directory's entry: its values, as `ordered-key` writes them and as its kind then changes them, and its
// tuple's serial, big-endian, so that no two are equal.

import { Bound, ValueType } from '../abi';
import { Cursor } from '../access/tree/cursor';
import { Buffer } from '../os/buffer';
import { damaged } from '../os/fault';
import { Key } from '../relation/key';
import { SERIAL_LIMIT, SERIAL_SIZE } from '../relation/relation';
import { appendOrdered } from '../vector/ordered-key';
import { NAN_BITS } from '../vector/vector';

const entryKey = new Key();

/** A key that is being made. */
@unmanaged
export class DirectoryKey extends Buffer {
  @inline clear(): void {
    this.length = 0;
  }

  @inline appendValue(type: ValueType, cell: u64, isNull: bool): bool {
    return appendOrdered(this, type, cell, isNull, false);
  }

  appendSerial(serial: u64): bool {
    if (!this.reserve(this.length + 8)) return false;
    store<u64>(this.extend(SERIAL_SIZE), bswap<u64>(serial << (64 - 8 * SERIAL_SIZE)));
    return true;
  }

  /**
   * Sets `key` to one end of a range whose equal values have been appended. With `isBounded`, the next value has a bound
   * at one end at least, and so is neither null nor NaN. Returns false if the end is above every key, or after a fault.
   */
  setEnd(key: Key, isUpper: bool, isBounded: bool, bound: Bound, type: ValueType, cell: u64): bool {
    const length = this.length;
    const stopsAtUnknown = isBounded && bound === Bound.None && (!isUpper || type === ValueType.Real);
    if (stopsAtUnknown) cell = isUpper ? NAN_BITS : 0;
    if (bound !== Bound.None || stopsAtUnknown) {
      if (!this.appendValue(type, cell, stopsAtUnknown && !isUpper)) return false;
    }
    key.set(this.start, this.length);
    this.length = length;
    return (stopsAtUnknown || bound === Bound.Exclusive) === isUpper || key.stepPastPrefix();
  }

  @inline static serialIn(key: usize, length: u32): u64 {
    return bswap<u64>(load<u64>(key + length - SERIAL_SIZE)) >> (64 - 8 * SERIAL_SIZE);
  }

  /** The serial of the entry at the cursor, or 0 after a fault. */
  static serialAt(cursor: Cursor): u64 {
    if (!cursor.readKey(entryKey)) return 0;
    const serial: u64 = entryKey.length > SERIAL_SIZE ? DirectoryKey.serialIn(entryKey.start, entryKey.length) : 0;
    return serial - 1 < SERIAL_LIMIT - 1 ? serial : <u64>damaged('page # holds an impossible TID', cursor.leaf.number);
  }
}

// The keys of a directory's tree. Each ends with its tuple's serial, big-endian, so that no two are equal:
//
//   ordered    the values, as `ordered-key` writes them | serial
//   hashed     u32 hash of those bytes | the bytes again, if the directory is unique | serial
//
// A function's directory also has, for each key, 0xff | serial | the key's bytes. By those a tuple's entries are
// found again without the function.

import { Bound, RuleFlag, ValueType } from '../abi';
import { hashKey } from '../access/hash/siphash';
import { Cursor } from '../access/tree/cursor';
import { RuleTuple } from '../catalog/master-tuples';
import { Buffer } from '../os/buffer';
import { damaged } from '../os/fault';
import { Key } from '../relation/key';
import { SERIAL_LIMIT, SERIAL_SIZE } from '../relation/relation';
import { appendOrdered } from '../vector/ordered-key';
import { Cell, NAN_BITS } from '../vector/vector';

const REVERSE_MARK: u8 = 0xff;
export const REVERSE_PREFIX_SIZE: u32 = 1 + SERIAL_SIZE;
/** Of a longer word, a directory keeps only the start. */
const WORD_BYTES: u32 = 255;

/** The key that is being made. */
export const directoryKey = new Buffer();
const entryKey = new Key();

export class DirectoryKey {
  static begin(): void {
    directoryKey.length = 0;
  }

  static append(rule: RuleTuple, type: ValueType, cell: u64, isNull: bool): bool {
    if (rule.has(RuleFlag.Words) && type === ValueType.String)
      cell = Cell.ofString(Cell.start(cell), min(Cell.length(cell), WORD_BYTES));
    return appendOrdered(directoryKey, type, cell, isNull, false);
  }

  /** After the last value. */
  static endValues(rule: RuleTuple): bool {
    if (!rule.has(RuleFlag.Hashed)) return true;
    const length = directoryKey.length;
    if (!directoryKey.reserve(length + 16)) return false;
    const hash = hashKey(directoryKey.start, length);
    const kept: u32 = rule.has(RuleFlag.Unique) ? length : 0;
    memory.copy(directoryKey.start + 4, directoryKey.start, kept);
    store<u32>(directoryKey.start, hash);
    directoryKey.length = 4 + kept;
    return true;
  }

  static appendSerial(serial: u64): bool {
    if (!directoryKey.reserve(directoryKey.length + 8)) return false;
    store<u64>(directoryKey.extend(SERIAL_SIZE), bswap<u64>(serial << (64 - 8 * SERIAL_SIZE)));
    return true;
  }

  static beginReverse(serial: u64): bool {
    DirectoryKey.begin();
    const mark = directoryKey.extend(1);
    if (mark !== 0) store<u8>(mark, REVERSE_MARK);
    return mark !== 0 && DirectoryKey.appendSerial(serial);
  }

  /**
   * Sets `key` to one end of a range whose equal values have been appended. With `isBounded`, the next value has a bound
   * at one end at least, and so is neither null nor NaN. Returns false if the end is above every key, or after a fault.
   */
  static end(key: Key, isUpper: bool, isBounded: bool, bound: Bound, type: ValueType, cell: u64): bool {
    const length = directoryKey.length;
    const stopsAtUnknown = isBounded && bound === Bound.None && (!isUpper || type === ValueType.Real);
    if (stopsAtUnknown) cell = isUpper ? NAN_BITS : 0;
    if (bound !== Bound.None || stopsAtUnknown) {
      if (!appendOrdered(directoryKey, type, cell, stopsAtUnknown && !isUpper, false)) return false;
    }
    key.set(directoryKey.start, directoryKey.length);
    directoryKey.length = length;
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

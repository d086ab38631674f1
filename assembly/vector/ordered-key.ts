// Cells as bytes that compare as the values do, for sorting and for directories. No value's bytes begin another's.
//
//   null      0
//   integer   0x80 + n and its n significant bytes; if negative, 0x7f - n and its low n bytes
//   real      1 and eight bytes as in a primary key; NaN is greatest
//   string    1, its bytes with 0 as 1 1 and 1 as 1 2, and 0

import { ValueType } from '../abi';
import { Buffer } from '../os/buffer';
import { Cell } from './vector';

const SIGN: u64 = (<u64>1) << 63;
const NULL_MARK: u8 = 0;
const VALUE_MARK: u8 = 1;

function writeInteger(at: usize, value: i64): usize {
  const size = <u32>(71 - clz<u64>(<u64>(value < 0 ? ~value : value))) >> 3;
  store<u8>(at, <u8>(value < 0 ? 0x7f - size : 0x80 + size));
  store<u64>(at, bswap<u64>((<u64>value) << (64 - (size << 3))), 1);
  return at + 1 + size;
}

function writeString(at: usize, start: usize, length: u32): usize {
  store<u8>(at++, VALUE_MARK);
  for (let index: u32 = 0; index < length; index++) {
    const byte = load<u8>(start + index);
    if (byte < 2) store<u8>(at++, 1);
    store<u8>(at++, byte < 2 ? byte + 1 : byte);
  }
  store<u8>(at, 0);
  return at + 1;
}

export function appendOrdered(key: Buffer, type: ValueType, cell: u64, isNull: bool, isDescending: bool): bool {
  if (!key.reserve(key.length + 16 + (type === ValueType.String ? 2 * Cell.length(cell) : 0))) return false;
  const start = key.start + key.length;
  let end = start + 1;
  if (isNull) {
    store<u8>(start, NULL_MARK);
  } else if (type === ValueType.Integer) {
    end = writeInteger(start, cell);
  } else if (type === ValueType.Real) {
    const bits = Cell.canonicalReal(cell);
    store<u8>(start, VALUE_MARK);
    store<u64>(end, bswap<u64>(bits & SIGN ? ~bits : bits | SIGN));
    end += 8;
  } else {
    end = writeString(start, Cell.start(cell), Cell.length(cell));
  }
  for (let at = start; isDescending && at < end; at += 8) store<u64>(at, ~load<u64>(at));
  key.length = end - key.start;
  return true;
}

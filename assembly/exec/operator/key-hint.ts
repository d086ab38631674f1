// Tells the scan that feeds a hash join which keys the join's table has, so that it takes nothing else from the tuples
// that cannot match. Each integer key gets its range and a bitmap: exact if the range is short, and folded if not.

import { ValueType } from '../../abi';
import { Workspace } from '../../storage/workspace';
import { Row } from '../../vector/row';
import { RowTable } from '../../vector/row-table';
import { Columns } from '../../vector/vector';
import { Interval } from '../read/interval';
import { Reader } from '../read/reader';

const MOST_HINTS: u32 = 2;
const BITS_PER_KEY: u64 = 32;
/** A bitmap of this size is cheap however few the keys are. */
const CHEAP_BITS: u64 = 1 << 20;
const LEAST_BITS: u64 = 64;

function keyAt(table: RowTable, index: u32, column: u32): i64 {
  return Row.cell(table.rowOf(table.entryAt(index)), column, ValueType.Integer);
}

function fill(hint: Interval, table: RowTable, column: u32, space: Workspace, room: u32): void {
  let least = i64.MAX_VALUE;
  let most = i64.MIN_VALUE;
  for (let index: u32 = 0; index < table.count; index++) {
    least = min(least, keyAt(table, index, column));
    most = max(most, keyAt(table, index, column));
  }
  const wanted = min<u64>(min<u64>(most - least, max(table.count * BITS_PER_KEY, CHEAP_BITS - 1)), (<u64>room) << 2);
  const bitCount = <u32>((<u64>2) << (63 - clz(max(wanted, LEAST_BITS - 1))));
  const bits = space.zeroed(bitCount >> 3);
  if (bits === 0) return;
  for (let index: u32 = 0; index < table.count; index++) {
    const bit = <u32>(keyAt(table, index, column) - least) & (bitCount - 1);
    const word = bits + ((bit >> 5) << 2);
    store<u32>(word, load<u32>(word) | ((<u32>1) << bit));
  }
  hint.least = least;
  hint.most = most;
  hint.bits = bits;
  hint.bitMask = bitCount - 1;
}

/** The first `keyCount` of `keys` are the reader's columns that are sought in the table. It takes at most `room` bytes. */
export function hintKeys(
  reader: Reader,
  keys: Columns,
  keyCount: u32,
  table: RowTable,
  space: Workspace,
  room: u32,
): void {
  for (let column: u32 = 0, given: u32 = 0; column < keyCount && given < MOST_HINTS; column++) {
    const hint = keys.at(column).type === ValueType.Integer ? reader.takeHint(keys.at(column)) : null;
    if (!hint) continue;
    fill(hint, table, column, space, room / MOST_HINTS);
    given++;
  }
}

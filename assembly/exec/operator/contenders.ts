// For a sort that gives only its first rows: finds those of a batch that could be among them, by the first key alone.
// A value's rank is a number that never falls as the sort's order goes on. A heap has the least ranks so far.

import { ValueType } from '../../abi';
import { Bytes } from '../../os/bytes';
import { Fault } from '../../os/fault';
import { Program } from '../../vector/program';
import { BATCH_ROWS, Cell, Vector } from '../../vector/vector';

const SIGN: u64 = (<u64>1) << 63;

function rankOf(type: ValueType, cell: u64): u64 {
  if (type === ValueType.Integer) return cell ^ SIGN;
  if (type === ValueType.String)
    return bswap<u64>(load<u64>(Cell.start(cell)) & Bytes.maskOf(min<u32>(Cell.length(cell), 8)));
  const bits = Cell.canonicalReal(cell);
  return bits & SIGN ? ~bits : bits | SIGN;
}

@unmanaged
export class Contenders {
  private limit: u32;
  /** Has `limit` ranks, the greatest first, once `isFilled`. */
  private heap: usize;
  private isFilled: bool;
  private ranks: usize;

  /** `limit` is from 1 to the rows of a batch. */
  static create(limit: u32): Contenders {
    const contenders = Program.space.make<Contenders>();
    if (Fault.raised) return contenders;
    contenders.limit = limit;
    contenders.heap = Program.space.take(limit << 3);
    contenders.ranks = Program.space.take(BATCH_ROWS << 3);
    return contenders;
  }

  /** Lists them as `u32`s at `rows`, and returns their count. */
  select(key: Vector, isDescending: bool, count: u32, rows: usize): u32 {
    const ranks = this.ranks;
    const heap = this.heap;
    const flip: u64 = isDescending ? u64.MAX_VALUE : 0;
    for (let at: u32 = 0; !this.isFilled && at < this.limit; at++) store<u64>(heap + (at << 3), u64.MAX_VALUE);
    this.isFilled = true;
    for (let row: u32 = 0; row < count; row++)
      store<u64>(ranks + (row << 3), (key.isNull(row) ? 0 : rankOf(key.type, key.cell(row))) ^ flip);
    // From the better end, so that rows which come in the opposite order do not each enter the heap.
    const last = ranks + ((count - 1) << 3);
    const step = load<u64>(last) < load<u64>(ranks) ? -8 : 8;
    for (let at = step < 0 ? last : ranks, left = count; left > 0; left--, at += step)
      if (load<u64>(at) < load<u64>(heap)) this.replaceGreatest(load<u64>(at));
    const greatest = load<u64>(heap);
    let end = rows;
    for (let row: u32 = 0; row < count; row++) {
      store<u32>(end, row);
      end += (<u32>(load<u64>(ranks + (row << 3)) <= greatest)) << 2;
    }
    return (end - rows) >> 2;
  }

  private replaceGreatest(rank: u64): void {
    const heap = this.heap;
    const size = this.limit << 3;
    let hole: u32 = 0;
    for (let child: u32 = 8; child < size; child = 2 * hole + 8) {
      const sibling = min(child + 8, size - 8);
      if (load<u64>(heap + sibling) > load<u64>(heap + child)) child = sibling;
      if (load<u64>(heap + child) <= rank) break;
      store<u64>(heap + hole, load<u64>(heap + child));
      hole = child;
    }
    store<u64>(heap + hole, rank);
  }
}

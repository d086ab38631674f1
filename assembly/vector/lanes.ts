// For kernels that take two cells at a time. They do a batch's last odd row, and all rows in the scalar module, singly.

import { Vector } from './vector';

const doubled: usize = memory.data(32, 16);

export class Lanes {
  /** Where the vector's first two cells are. A constant's is doubled, in the place of that operand: 0 or 1. */
  @inline static start(vector: Vector, operand: u32): usize {
    if (vector.rowMask !== 0) return vector.cells;
    const pair = doubled + (operand << 4);
    store<u64>(pair, vector.cell(0));
    store<u64>(pair, vector.cell(0), 8);
    return pair;
  }

  /** From each two cells to the next. */
  @inline static step(vector: Vector): u32 {
    return vector.rowMask & 16;
  }

  /** How many rows of a batch are taken two at a time. */
  @inline static rowsOf(count: u32): u32 {
    return ASC_FEATURE_SIMD ? count & ~1 : 0;
  }
}

import { Fault } from '../../os/fault';
import { Program } from '../../vector/program';
import { Columns } from '../../vector/vector';

/** A node of a running query. Its parent pulls batches from it. */
@unmanaged
export class Source {
  /** Always the same vectors, which hold the last batch. */
  columns: Columns;
  /** Makes the next batch and returns its count of rows, which is 0 only at the end or after a fault. */
  produce: (self: Source) => u32;
  /** For the profile. */
  rowCount: u64;
  pageCount: u64;
  /** Whether its parent has done with each batch before anything else runs, so strings may stay in their pages. */
  isReadAtOnce: bool;
  private isDone: bool;

  next(): u32 {
    const count: u32 = this.isDone ? 0 : this.produce(this);
    this.isDone = count === 0 || Fault.raised;
    this.rowCount += count;
    return this.isDone ? 0 : count;
  }
}

/** An operator that has one input. */
@unmanaged
export class Stage extends Source {
  input: Source;
}

/** Reads the most bytes that an operator may hold before it spills. */
export function parseBudget(): u32 {
  return Program.below((1 << 30) + 1);
}

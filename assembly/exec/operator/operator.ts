import { Fault } from '../../os/fault';
import { Program } from '../../vector/program';
import { BATCH_ROWS, Columns } from '../../vector/vector';
import { Reader } from '../read/reader';

/** Batches start small and grow by this factor, so that a query which wants few rows does little. */
export const GROWTH: u32 = 4;
const FIRST_BATCH_ROWS: u32 = 32;

/**
 * A node of a running query. Its parent pulls batches from it. A query may be run again from the state that `parse` left,
 * so `parse` looks at no tuple and no parameter's value, and keeps whatever will change in `zeroed` memory.
 */
@unmanaged
export class Source {
  /** Always the same vectors, which hold the last batch. */
  columns: Columns;
  /** What it does as the query opens, if anything. */
  start: ((self: Source) => void) | null;
  /** Makes the next batch and returns its count of rows, which is 0 only at the end or after a fault. */
  produce: (self: Source) => u32;
  /** For the profile. */
  rowCount: u64;
  pageCount: u64;
  /** Whether its parent has done with each batch before anything else runs, so strings may stay in their pages. */
  isReadAtOnce: bool;
  /** Whether all that is ever read of it is read in one call, so that no relation changes between its batches. */
  isDrained: bool;
  /** The reader whose columns these are, if its parent may have it leave out rows that are of no use. */
  hintable: Reader | null;
  private isDone: bool;

  /** The size of the next batch, for an operator that has all its rows at hand. */
  get growingBatchRows(): u32 {
    return <u32>min<u64>(BATCH_ROWS, FIRST_BATCH_ROWS + (GROWTH - 1) * this.rowCount);
  }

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

// How a domain's values are spread: its common values, and a histogram of buckets that hold equal numbers of rows.

import { type Cell, compareCells } from '../logical/scalar.js';

export interface Distribution {
  readonly distinct: number;
  readonly nullFraction: number;
  /** Each with its share of all the rows. */
  readonly common: readonly (readonly [Cell, number])[];
  /** The ends of the buckets, ascending. Of a string, only the start is kept. */
  readonly bounds: readonly Cell[];
}

/** Of all the rows. */
export function shareEqual({ distinct, nullFraction, common }: Distribution, cell: Cell): number {
  if (cell === null) return 0;
  let rest = 1 - nullFraction;
  for (const [value, share] of common) {
    if (compareCells(value, cell) === 0) return share;
    rest -= share;
  }
  const average = Math.max(0, rest) / Math.max(1, distinct - common.length);
  // Where every value that was seen is common, another is rarer than any.
  return Math.min(average, common[common.length - 1]?.[1] ?? 1);
}

/** Of the rows whose value is less than `cell` or, if `orEqual`, not greater. Numbers are taken to fill a bucket evenly. */
export function shareBelow({ nullFraction, bounds }: Distribution, cell: Cell, orEqual: boolean): number {
  let [low, high] = [0, bounds.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    const order = compareCells(bounds[middle], cell);
    if (order < 0 || (orEqual && order === 0)) low = middle + 1;
    else high = middle;
  }
  if (low === 0 || low === bounds.length) return low === 0 ? 0 : 1 - nullFraction;
  const [start, end] = [bounds[low - 1], bounds[low]];
  const within = typeof cell === 'object' ? 0.5 : (Number(cell) - Number(start)) / (Number(end) - Number(start));
  return ((low - 1 + (Number.isFinite(within) ? within : 0.5)) / (bounds.length - 1)) * (1 - nullFraction);
}

/** Of the rows whose value starts with `cell`. Within one bucket, each byte is taken to tell as much as a digit does. */
export function shareStarting(spread: Distribution, cell: Cell): number {
  if (!(cell instanceof Uint8Array)) return 0;
  const share =
    shareBelow(spread, Uint8Array.of(...cell.subarray(0, 64), 0xff), true) - shareBelow(spread, cell, false);
  return Math.max(share, Math.min(0.5 / spread.bounds.length, 10 ** -cell.length), shareEqual(spread, cell));
}

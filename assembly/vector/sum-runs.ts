// Adds many rows to one sum, which stays in registers meanwhile. The result is that of adding them one by one, to the
// bit. `rows` lists `u16` offsets of cells. A null's cell adds nothing, and the counts are left to the caller.

import { Sum } from './sum';
import { Cell } from './vector';

export function addIntegers(sum: Sum, cells: usize, rows: usize, end: usize): void {
  let low = sum.value;
  let high = sum.extra;
  for (; rows < end; rows += 2) {
    const value = load<u64>(cells + load<u16>(rows));
    low += value;
    high += <u64>(low < value) + <u64>(<i64>value >> 63);
  }
  sum.value = low;
  sum.extra = high;
}

export function addReals(sum: Sum, cells: usize, rows: usize, end: usize): void {
  let total = Cell.real(sum.value);
  let lost = Cell.real(sum.extra);
  for (; rows < end; rows += 2) {
    const value = load<f64>(cells + load<u16>(rows));
    lost += Sum.lostBy(total, value);
    total += value;
  }
  sum.value = reinterpret<u64>(total);
  sum.extra = reinterpret<u64>(lost);
}

/** Two columns to two sums, a lane for each. */
export function addRealPairs(sum: Sum, cells: usize, otherSum: Sum, otherCells: usize, rows: usize, end: usize): void {
  if (ASC_FEATURE_SIMD) {
    let totals = i64x2(sum.value, otherSum.value);
    let lost = i64x2(sum.extra, otherSum.extra);
    for (; rows < end; rows += 2) {
      const offset = <usize>load<u16>(rows);
      const values = v128.load64_lane(otherCells + offset, v128.load64_zero(cells + offset), 1);
      const next = f64x2.add(totals, values);
      const ifGreater = f64x2.add(f64x2.sub(totals, next), values);
      const ifLess = f64x2.add(f64x2.sub(values, next), totals);
      lost = f64x2.add(lost, v128.bitselect(ifGreater, ifLess, f64x2.ge(f64x2.abs(totals), f64x2.abs(values))));
      totals = next;
    }
    sum.value = i64x2.extract_lane(totals, 0);
    sum.extra = i64x2.extract_lane(lost, 0);
    otherSum.value = i64x2.extract_lane(totals, 1);
    otherSum.extra = i64x2.extract_lane(lost, 1);
  } else {
    addReals(sum, cells, rows, end);
    addReals(otherSum, otherCells, rows, end);
  }
}

import { ValueType } from '../abi';
import { overflow } from './overflow';
import { Cell, Vector } from './vector';

const TWO_TO_64: f64 = 18446744073709551616.0;

/** A running sum. Integers are exact to 128 bits, and reals are summed with Neumaier's compensation. Zeroed, it is empty. */
@unmanaged
export class Sum {
  /** Of the values, none of which is null. */
  count: u64;
  /** The sum of reals, or the low half of that of integers. */
  value: u64;
  /** What rounding has lost, or the high half. */
  extra: u64;

  /** Leaves the count alone. */
  @inline addInteger(value: u64): void {
    this.value += value;
    this.extra += <u64>(this.value < value) + <u64>(<i64>value >> 63);
  }

  /** What rounding loses when the two are added. */
  @inline static lostBy(sum: f64, value: f64): f64 {
    const next = sum + value;
    // In a short sum either may be the greater, and a branch on that would often be mispredicted.
    const mask = -(<i64>(abs(sum) >= abs(value)));
    return reinterpret<f64>(
      (reinterpret<i64>(sum - next + value) & mask) | (reinterpret<i64>(value - next + sum) & ~mask),
    );
  }

  @inline addReal(value: f64): void {
    const sum = Cell.real(this.value);
    this.value = reinterpret<u64>(sum + value);
    this.extra = reinterpret<u64>(Cell.real(this.extra) + Sum.lostBy(sum, value));
  }

  add(type: ValueType, cell: u64): void {
    this.count++;
    if (type === ValueType.Integer) this.addInteger(cell);
    else this.addReal(Cell.real(cell));
  }

  merge(type: ValueType, other: Sum): void {
    this.count += other.count;
    if (type === ValueType.Integer) {
      this.value += other.value;
      this.extra += other.extra + <u64>(this.value < other.value);
    } else {
      this.addReal(Cell.real(other.value));
      this.extra = reinterpret<u64>(Cell.real(this.extra) + Cell.real(other.extra));
    }
  }

  /** Gives equal sums equal bytes, whichever NaN a machine makes. */
  canonicalize(type: ValueType): void {
    if (type === ValueType.Integer) return;
    this.value = Cell.canonicalReal(this.value);
    this.extra = Cell.canonicalReal(this.extra);
  }

  /** Sets a row of `result` to the sum or the average, which is null if there were no values. */
  finish(type: ValueType, isAverage: bool, result: Vector, row: u32): bool {
    let cell = this.value;
    const fits = <i64>this.extra === <i64>cell >> 63;
    let sum = fits ? <f64>(<i64>cell) : <f64>(<i64>this.extra) * TWO_TO_64 + <f64>cell;
    // Once a sum is infinite, what rounding has lost is NaN.
    if (type === ValueType.Real)
      sum = Cell.isNaN(this.extra) ? Cell.real(cell) : Cell.real(cell) + Cell.real(this.extra);
    if (isAverage) cell = reinterpret<u64>(sum / <f64>this.count);
    else if (type === ValueType.Real) cell = reinterpret<u64>(sum);
    else if (!fits) return overflow();
    result.set(row, this.count === 0 ? 0 : cell, this.count === 0);
    return true;
  }
}

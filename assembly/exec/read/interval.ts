// A test of one fixed number where it lies in its record: that it is between two bounds and, perhaps, in a set.

import { DomainType, Operation, ValueType } from '../../abi';
import { Expression } from '../../expression/expression';
import { Domain } from '../../relation/schema';
import { Field } from '../../vector/field';
import { Cell } from '../../vector/vector';
import { Records, RecordView } from './records';

const INFINITY_BITS: i64 = 0x7ff0000000000000;

/** With `flip` as the greatest integer, it orders doubles as integers: -0 is just below 0, and NaNs are outermost. */
function ordered(cell: i64, flip: i64): i64 {
  return cell ^ ((cell >> 63) & flip);
}

@unmanaged
export class Interval {
  /** Both are included, and in the form that `ordered` gives. */
  least: i64;
  most: i64;
  /** If not 0: a value passes only if its bit is set here. That is its distance from `least`, under `bitMask`. */
  bits: usize;
  bitMask: u32;
  private flip: i64;
  private offset: u32;
  private length: u32;
  private isNullable: bool;

  static suits(domain: Domain): bool {
    return Field.valueType(domain) !== ValueType.String && (domain.type !== DomainType.Real || domain.length === 8);
  }

  /** Whether the expression compares a column with a constant of its type, in a way that `narrow` takes. */
  static isBound(test: Expression): bool {
    if (test.operation > Operation.GreaterOrEqual || test.operandAt(0).operation !== Operation.Column) return false;
    const bound = test.operand(1);
    if (bound.rowMask !== 0 || bound.isNull(0) || bound.type !== test.operand(0).type) return false;
    const cell = bound.cell(0);
    return bound.type === ValueType.Real ? !Cell.isNaN(cell) : cell !== i64.MAX_VALUE && cell !== i64.MIN_VALUE;
  }

  /** Lets every value of the domain pass, but null and NaN. */
  open(domain: Domain): void {
    const isReal = domain.type === DomainType.Real;
    this.offset = domain.stored;
    this.length = domain.length;
    this.isNullable = domain.isNullable;
    this.flip = isReal ? i64.MAX_VALUE : 0;
    this.most = isReal ? INFINITY_BITS : i64.MAX_VALUE;
    this.least = ~this.most;
  }

  narrow(test: Expression): void {
    const operation = test.operation;
    const cell = test.operand(1).cell(0);
    const isZero = this.flip !== 0 && cell << 1 === 0;
    const lowestEqual = isZero ? -1 : ordered(cell, this.flip);
    const highestEqual = isZero ? 0 : lowestEqual;
    if (operation !== Operation.Less && operation !== Operation.LessOrEqual)
      this.least = max(this.least, operation === Operation.Greater ? highestEqual + 1 : lowestEqual);
    if (operation !== Operation.Greater && operation !== Operation.GreaterOrEqual)
      this.most = min(this.most, operation === Operation.Less ? lowestEqual - 1 : highestEqual);
  }

  /** Drops the records that fail. No loop branches on a value, so none is ever mispredicted. */
  sift(records: Records): void {
    const start = records.list;
    const end = this.least > this.most ? start : start + (records.count << 2);
    const offset = records.headerSize + this.offset;
    const least = this.least;
    const span = <u64>(this.most - least);
    const unusedBits = <i64>(64 - (this.length << 3));
    let kept = start;
    if (this.bits !== 0) {
      const bits = this.bits;
      const bitMask = this.bitMask;
      for (let at = start; at < end; at += 4) {
        const view = load<RecordView>(at);
        const distance = <u64>(((load<i64>(view.start + offset) << unusedBits) >> unusedBits) - least);
        const bit = <u32>distance & bitMask;
        store<RecordView>(kept, view);
        kept += (<u32>(distance <= span) & (load<u32>(bits + ((bit >> 5) << 2)) >> bit)) << 2;
      }
    } else if (this.flip !== 0) {
      for (let at = start; at < end; at += 4) {
        const view = load<RecordView>(at);
        store<RecordView>(kept, view);
        kept += (<u32>(<u64>(ordered(load<i64>(view.start + offset), i64.MAX_VALUE) - least) <= span)) << 2;
      }
    } else {
      for (let at = start; at < end; at += 4) {
        const view = load<RecordView>(at);
        store<RecordView>(kept, view);
        kept += (<u32>(<u64>(((load<i64>(view.start + offset) << unusedBits) >> unusedBits) - least) <= span)) << 2;
      }
    }
    records.count = (kept - start) >> 2;
    if (this.isNullable) records.dropNulls(offset + this.length);
  }
}

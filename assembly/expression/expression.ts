import { Operation } from '../abi';
import { Arena } from '../os/arena';
import { Vector } from '../vector/vector';

/** Fills the first `count` rows of the expression's result from its operands'. Returns false after a fault. */
export type Kernel = (expression: Expression, count: u32) => bool;

/** A tree that computes one vector from those of a batch. Its operands follow it in memory. */
@unmanaged
export class Expression {
  operation: Operation;
  result: Vector;
  /** Null if the result is a vector that something else fills. */
  kernel: Kernel | null;
  operandCount: u32;
  /** For the strings that the kernel makes, if its result is a string. It is emptied before each batch. */
  strings: Arena;
  /** The operation's to use. */
  state: u64;
  /** Whether a null operand makes the result null, and there can be a null in the result. */
  passesNulls: bool;

  static sizeFor(operandCount: u32): u32 {
    return offsetof<Expression>() + (operandCount << 2);
  }

  @inline operandAt(index: u32): Expression {
    return load<Expression>(changetype<usize>(this) + (index << 2), offsetof<Expression>());
  }

  putOperand(index: u32, operand: Expression): void {
    store<Expression>(changetype<usize>(this) + (index << 2), operand, offsetof<Expression>());
  }

  /** The values of an operand. */
  @inline operand(index: u32): Vector {
    return this.operandAt(index).result;
  }

  @inline evaluate(count: u32): bool {
    return !this.kernel || this.compute(count);
  }

  private compute(count: u32): bool {
    for (let index: u32 = 0; index < this.operandCount; index++) {
      const operand = this.operandAt(index);
      if (operand.kernel && !operand.compute(count)) return false;
    }
    if (changetype<usize>(this.strings) !== 0) this.strings.clear();
    if (this.passesNulls) this.gatherNulls(count);
    if (!changetype<Kernel>(this.kernel)(this, count)) return false;
    if (this.passesNulls) this.zeroNulls(count);
    return true;
  }

  private gatherNulls(count: u32): void {
    const nulls = this.result.nulls;
    // A vector's memory is a whole number of words.
    for (let row: u32 = 0; row < count; row += 8) store<u64>(nulls + row, 0);
    for (let index: u32 = 0; index < this.operandCount; index++) {
      const operand = this.operand(index);
      if (!operand.isNullable) continue;
      for (let row: u32 = 0; row < count; row++)
        store<u8>(nulls + row, load<u8>(nulls + row) | <u8>operand.isNull(row));
    }
  }

  private zeroNulls(count: u32): void {
    const result = this.result;
    for (let row: u32 = 0; row < count; row++) if (result.isNull(row)) result.setCell(row, 0);
  }
}

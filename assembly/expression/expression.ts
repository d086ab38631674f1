import { Operation, ValueType } from '../abi';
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

  /** Whether it surely neither fails on a value nor remembers one, so that leaving rows out changes nothing else. */
  get isHarmless(): bool {
    const operation = this.operation;
    const isArithmetic = operation >= Operation.Add && operation <= Operation.Multiply;
    const isKnown = operation <= Operation.Coalesce || (operation >= Operation.Not && operation <= Operation.In);
    if (this.kernel && (isArithmetic ? this.result.type !== ValueType.Real : !isKnown)) return false;
    for (let index: u32 = 0; index < this.operandCount; index++) if (!this.operandAt(index).isHarmless) return false;
    return true;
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
      const flags = operand.nulls;
      if (operand.rowMask === 0 && operand.isNull(0)) memory.fill(nulls, 1, count);
      for (let row: u32 = 0, end = count & operand.rowMask; row < end; row += 8)
        store<u64>(nulls + row, load<u64>(nulls + row) | load<u64>(flags + row));
    }
  }

  private zeroNulls(count: u32): void {
    const cells = this.result.cells;
    const nulls = this.result.nulls;
    for (let row: u32 = 0; row < count; row++)
      store<u64>(cells + (row << 3), load<u64>(cells + (row << 3)) & (<u64>load<u8>(nulls + row) - 1));
  }
}

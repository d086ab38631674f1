import { Operation } from '../abi';
import { Arena } from '../os/arena';
import { RowTable } from '../vector/row-table';
import { Columns, Vector } from '../vector/vector';
import { calculate } from './arithmetic';
import { combine, compare } from './compare';
import { applyText } from './text';

/** A tree that computes one vector from those of a batch. */
@unmanaged
export class Expression {
  operation: Operation;
  result: Vector;
  left: Expression;
  /** The same as `left` if there is one operand. */
  right: Expression;
  /** For the strings that it makes. */
  arena: Arena;
  /** For `In`: the values, the operand's vector as a list, and room for its hashes. */
  set: RowTable;
  operand: Columns;
  hashes: usize;
  /** For `RowNumber`. */
  rowCount: u64;

  evaluate(count: u32): bool {
    const operation = this.operation;
    const result = this.result;
    if (operation === Operation.RowNumber)
      for (let row: u32 = 0; row < count; row++) result.setCell(row, ++this.rowCount);
    if (operation >= Operation.Column) return true;
    if (!this.left.evaluate(count) || (this.right !== this.left && !this.right.evaluate(count))) return false;
    const left = this.left.result;
    const right = this.right.result;
    if (operation === Operation.And || operation === Operation.Or) {
      combine(operation, left, right, result, count);
    } else if (operation === Operation.IsNull) {
      for (let row: u32 = 0; row < count; row++) result.setCell(row, <u64>left.isNull(row));
    } else if (operation === Operation.Coalesce) {
      for (let row: u32 = 0; row < count; row++) {
        const chosen = left.isNull(row) ? right : left;
        result.set(row, chosen.cell(row), chosen.isNull(row));
      }
    } else {
      return this.evaluateStrict(left, right, count);
    }
    return true;
  }

  /** The operations that are null if an operand is. */
  private evaluateStrict(left: Vector, right: Vector, count: u32): bool {
    const operation = this.operation;
    const result = this.result;
    for (let row: u32 = 0; result.isNullable && row < count; row++)
      store<u8>(result.nulls + row, <u8>left.isNull(row) | <u8>right.isNull(row));
    if (operation <= Operation.NotEqual) {
      compare(operation, left, right, result, count);
    } else if (operation <= Operation.Remainder) {
      if (!calculate(operation, left, right, result, count)) return false;
    } else if (operation === Operation.Not) {
      for (let row: u32 = 0; row < count; row++) result.setCell(row, <u64>(left.cell(row) === 0));
    } else if (operation === Operation.ToReal) {
      for (let row: u32 = 0; row < count; row++) result.setCell(row, reinterpret<u64>(<f64>(<i64>left.cell(row))));
    } else if (operation === Operation.In) {
      this.operand.hash(1, count, 0, this.hashes);
      for (let row: u32 = 0; row < count; row++)
        result.setCell(row, <u64>(this.set.find(load<u64>(this.hashes + (row << 3)), this.operand, row) !== null));
    } else if (!applyText(operation, left, right, result, count, this.arena)) {
      return false;
    }
    for (let row: u32 = 0; result.isNullable && row < count; row++) if (result.isNull(row)) result.setCell(row, 0);
    return true;
  }
}

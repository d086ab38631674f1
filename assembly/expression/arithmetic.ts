import { ErrorCode, Operation, ValueType } from '../abi';
import { fail } from '../os/fault';
import { Cell, Vector } from '../vector/vector';

export function overflow(): bool {
  return fail(ErrorCode.Overflow, 'an integer result does not fit in 64 bits');
}

function productOverflows(left: i64, right: i64, product: i64): bool {
  if (left === <i64>(<i32>left) && right === <i64>(<i32>right)) return false;
  return left === -1 ? right === i64.MIN_VALUE : left !== 0 && product / left !== right;
}

/** Dividing by zero gives null. The result's null flags have been set from the operands'. */
export function calculate(operation: Operation, left: Vector, right: Vector, result: Vector, count: u32): bool {
  for (let row: u32 = 0; row < count; row++) {
    if (result.isNull(row)) continue;
    if (result.type === ValueType.Real) {
      const a = Cell.real(left.cell(row));
      const b = Cell.real(right.cell(row));
      const value =
        operation === Operation.Add
          ? a + b
          : operation === Operation.Subtract
            ? a - b
            : operation === Operation.Multiply
              ? a * b
              : a / b;
      result.set(row, reinterpret<u64>(value), operation === Operation.Divide && b === 0);
      continue;
    }
    const x = <i64>left.cell(row);
    const y = <i64>right.cell(row);
    if (operation === Operation.Add) {
      if (((x ^ (x + y)) & (y ^ (x + y))) < 0) return overflow();
      result.setCell(row, x + y);
    } else if (operation === Operation.Subtract) {
      if (((x ^ y) & (x ^ (x - y))) < 0) return overflow();
      result.setCell(row, x - y);
    } else if (operation === Operation.Multiply) {
      if (productOverflows(x, y, x * y)) return overflow();
      result.setCell(row, x * y);
    } else {
      result.set(row, y !== 0 ? x % y : 0, y === 0);
    }
  }
  return true;
}

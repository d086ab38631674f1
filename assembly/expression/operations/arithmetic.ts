import { Operation, ValueType } from '../../abi';
import { overflow } from '../../vector/overflow';
import { Cell } from '../../vector/vector';
import { Expression } from '../expression';
import { define, Nulls, Type } from '../operation';

define(Operation.Add, [Type.Number, Type.Number], Type.Number, add);
define(Operation.Subtract, [Type.Number, Type.Number], Type.Number, subtract);
define(Operation.Multiply, [Type.Number, Type.Number], Type.Number, multiply);
define(Operation.Divide, [Type.Real, Type.Real], Type.Real, divide).withNulls(Nulls.Partial);
define(Operation.Remainder, [Type.Integer, Type.Integer], Type.Integer, remainder).withNulls(Nulls.Partial);
define(Operation.ToReal, [Type.Integer], Type.Real, toReal);

function add(expression: Expression, count: u32): bool {
  const left = expression.operand(0);
  const right = expression.operand(1);
  const result = expression.result;
  for (let row: u32 = 0; row < count; row++) {
    const x = <i64>left.cell(row);
    const y = <i64>right.cell(row);
    if (result.type === ValueType.Real) result.setReal(row, Cell.real(x) + Cell.real(y));
    else if (((x ^ (x + y)) & (y ^ (x + y))) < 0 && !result.isNull(row)) return overflow();
    else result.setCell(row, x + y);
  }
  return true;
}

function subtract(expression: Expression, count: u32): bool {
  const left = expression.operand(0);
  const right = expression.operand(1);
  const result = expression.result;
  for (let row: u32 = 0; row < count; row++) {
    const x = <i64>left.cell(row);
    const y = <i64>right.cell(row);
    if (result.type === ValueType.Real) result.setReal(row, Cell.real(x) - Cell.real(y));
    else if (((x ^ y) & (x ^ (x - y))) < 0 && !result.isNull(row)) return overflow();
    else result.setCell(row, x - y);
  }
  return true;
}

function productOverflows(left: i64, right: i64, product: i64): bool {
  if (left === <i64>(<i32>left) && right === <i64>(<i32>right)) return false;
  return left === -1 ? right === i64.MIN_VALUE : left !== 0 && product / left !== right;
}

function multiply(expression: Expression, count: u32): bool {
  const left = expression.operand(0);
  const right = expression.operand(1);
  const result = expression.result;
  for (let row: u32 = 0; row < count; row++) {
    const x = <i64>left.cell(row);
    const y = <i64>right.cell(row);
    if (result.type === ValueType.Real) result.setReal(row, Cell.real(x) * Cell.real(y));
    else if (productOverflows(x, y, x * y) && !result.isNull(row)) return overflow();
    else result.setCell(row, x * y);
  }
  return true;
}

function divide(expression: Expression, count: u32): bool {
  const left = expression.operand(0);
  const right = expression.operand(1);
  const result = expression.result;
  for (let row: u32 = 0; row < count; row++) {
    const divisor = Cell.real(right.cell(row));
    if (divisor === 0) result.set(row, 0, true);
    else result.setReal(row, Cell.real(left.cell(row)) / divisor);
  }
  return true;
}

function remainder(expression: Expression, count: u32): bool {
  const left = expression.operand(0);
  const right = expression.operand(1);
  const result = expression.result;
  for (let row: u32 = 0; row < count; row++) {
    const divisor = <i64>right.cell(row);
    if (divisor === 0) result.set(row, 0, true);
    else result.setCell(row, <i64>left.cell(row) % divisor);
  }
  return true;
}

function toReal(expression: Expression, count: u32): bool {
  const integers = expression.operand(0);
  const result = expression.result;
  for (let row: u32 = 0; row < count; row++) result.setReal(row, <f64>(<i64>integers.cell(row)));
  return true;
}

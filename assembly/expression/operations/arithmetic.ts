import { Operation, ValueType } from '../../abi';
import { Lanes } from '../../vector/lanes';
import { overflow } from '../../vector/overflow';
import { Cell } from '../../vector/vector';
import { Expression } from '../expression';
import { define, Nulls, Type } from '../operation';

define(Operation.Add, [Type.Number, Type.Number], Type.Number, calculate);
define(Operation.Subtract, [Type.Number, Type.Number], Type.Number, calculate);
define(Operation.Multiply, [Type.Number, Type.Number], Type.Number, calculate);
define(Operation.Divide, [Type.Real, Type.Real], Type.Real, divide).withNulls(Nulls.Partial);
define(Operation.Remainder, [Type.Integer, Type.Integer], Type.Integer, remainder).withNulls(Nulls.Partial);
define(Operation.ToReal, [Type.Integer], Type.Real, toReal);

function calculate(expression: Expression, count: u32): bool {
  if (expression.result.type === ValueType.Integer) return calculateIntegers(expression, count);
  const operation = expression.operation;
  const left = expression.operand(0);
  const right = expression.operand(1);
  const result = expression.result;
  if (ASC_FEATURE_SIMD) {
    const leftStep = Lanes.step(left);
    const rightStep = Lanes.step(right);
    let x = Lanes.start(left, 0);
    let y = Lanes.start(right, 1);
    let at = result.cells;
    const end = at + (Lanes.rowsOf(count) << 3);
    if (operation === Operation.Add) {
      for (; at < end; at += 16, x += leftStep, y += rightStep) v128.store(at, f64x2.add(v128.load(x), v128.load(y)));
    } else if (operation === Operation.Subtract) {
      for (; at < end; at += 16, x += leftStep, y += rightStep) v128.store(at, f64x2.sub(v128.load(x), v128.load(y)));
    } else {
      for (; at < end; at += 16, x += leftStep, y += rightStep) v128.store(at, f64x2.mul(v128.load(x), v128.load(y)));
    }
  }
  const first = Lanes.rowsOf(count);
  const leftStep = left.rowMask & 8;
  const rightStep = right.rowMask & 8;
  let x = left.cells + first * leftStep;
  let y = right.cells + first * rightStep;
  for (let at = result.cells + (first << 3), end = result.cells + (count << 3); at < end; at += 8) {
    if (operation === Operation.Multiply) store<f64>(at, load<f64>(x) * load<f64>(y));
    else store<f64>(at, operation === Operation.Add ? load<f64>(x) + load<f64>(y) : load<f64>(x) - load<f64>(y));
    x += leftStep;
    y += rightStep;
  }
  return true;
}

function productOverflows(left: i64, right: i64, product: i64): bool {
  if (left === <i64>(<i32>left) && right === <i64>(<i32>right)) return false;
  return left === -1 ? right === i64.MIN_VALUE : left !== 0 && product / left !== right;
}

function calculateIntegers(expression: Expression, count: u32): bool {
  const operation = expression.operation;
  const left = expression.operand(0);
  const right = expression.operand(1);
  const result = expression.result;
  const leftStep = left.rowMask & 8;
  const rightStep = right.rowMask & 8;
  const cells = result.cells;
  for (let row: u32 = 0, xs = left.cells, ys = right.cells; row < count; row++, xs += leftStep, ys += rightStep) {
    const x = load<i64>(xs);
    const y = load<i64>(ys);
    let value = x + y;
    let overflows = ((x ^ value) & (y ^ value)) < 0;
    if (operation === Operation.Multiply) {
      value = x * y;
      overflows = productOverflows(x, y, value);
    } else if (operation === Operation.Subtract) {
      value = x - y;
      overflows = ((x ^ y) & (x ^ value)) < 0;
    }
    if (overflows && !result.isNull(row)) return overflow();
    store<i64>(cells + (row << 3), value);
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

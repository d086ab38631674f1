import { Operation, ValueType } from '../../abi';
import { Bytes } from '../../os/bytes';
import { Lanes } from '../../vector/lanes';
import { Cell, Vector } from '../../vector/vector';
import { Expression } from '../expression';
import { define, Type } from '../operation';

const LESS: u32 = 1;
const EQUAL: u32 = 2;
const GREATER: u32 = 4;
/** A NaN is in no order with anything. */
const UNORDERED: u32 = 8;
const TWO_TO_63: f64 = 9223372036854775808.0;

define(Operation.Equal, [Type.Comparable, Type.Comparable], Type.Integer, compare);
define(Operation.Less, [Type.Comparable, Type.Comparable], Type.Integer, compare);
define(Operation.Greater, [Type.Comparable, Type.Comparable], Type.Integer, compare);
define(Operation.LessOrEqual, [Type.Comparable, Type.Comparable], Type.Integer, compare);
define(Operation.GreaterOrEqual, [Type.Comparable, Type.Comparable], Type.Integer, compare);
define(Operation.NotEqual, [Type.Comparable, Type.Comparable], Type.Integer, compare);

function outcomesOf(operation: Operation): u32 {
  if (operation === Operation.Equal) return EQUAL;
  if (operation === Operation.NotEqual) return LESS | GREATER | UNORDERED;
  const side = operation === Operation.Less || operation === Operation.LessOrEqual ? LESS : GREATER;
  return operation === Operation.Less || operation === Operation.Greater ? side : side | EQUAL;
}

function orderOfIntegers(left: i64, right: i64): u32 {
  return (<u32>1) << (<u32>(left >= right) + <u32>(left > right));
}

function orderOfReals(left: f64, right: f64): u32 {
  const order = <u32>(left < right) | ((<u32>(left === right)) << 1) | ((<u32>(left > right)) << 2);
  return order === 0 ? UNORDERED : order;
}

/** Exact, though the integer may have no double. */
function orderOfMixed(integer: i64, real: f64): u32 {
  const order = orderOfReals(<f64>integer, real);
  if (order !== EQUAL) return order;
  return real === TWO_TO_63 ? LESS : orderOfIntegers(integer, <i64>real);
}

/**
 * Compares numbers of one type, two at a time, and returns how many rows it has done. Each operation is "equal", "less"
 * or, for reals, "at most"; perhaps with its operands swapped, and perhaps with the opposite result.
 */
function comparePairs(outcomes: u32, left: Vector, right: Vector, at: usize, count: u32): u32 {
  if (ASC_FEATURE_SIMD) {
    const isReal = left.type === ValueType.Real;
    const isOpposite = (outcomes & UNORDERED) !== 0 || (!isReal && outcomes !== EQUAL && (outcomes & EQUAL) !== 0);
    const wanted = isOpposite ? ~outcomes & (LESS | EQUAL | GREATER) : outcomes;
    const first = wanted & GREATER ? right : left;
    const second = wanted & GREATER ? left : right;
    const xStep = Lanes.step(first);
    const yStep = Lanes.step(second);
    const flip = i64x2.splat(-(<i64>isOpposite));
    const one = i64x2.splat(1);
    const end = at + (Lanes.rowsOf(count) << 3);
    let x = Lanes.start(first, 0);
    let y = Lanes.start(second, 1);
    for (; !isReal && wanted === EQUAL && at < end; at += 16, x += xStep, y += yStep)
      v128.store(at, v128.and(v128.xor(i64x2.eq(v128.load(x), v128.load(y)), flip), one));
    for (; !isReal && at < end; at += 16, x += xStep, y += yStep)
      v128.store(at, v128.and(v128.xor(i64x2.lt_s(v128.load(x), v128.load(y)), flip), one));
    for (; wanted === EQUAL && at < end; at += 16, x += xStep, y += yStep)
      v128.store(at, v128.and(v128.xor(f64x2.eq(v128.load(x), v128.load(y)), flip), one));
    for (; wanted & EQUAL && at < end; at += 16, x += xStep, y += yStep)
      v128.store(at, v128.and(f64x2.le(v128.load(x), v128.load(y)), one));
    for (; at < end; at += 16, x += xStep, y += yStep)
      v128.store(at, v128.and(f64x2.lt(v128.load(x), v128.load(y)), one));
  }
  return Lanes.rowsOf(count);
}

/** Sets 1 where a string's sameness to a constant is as wanted. Its length and first word decide without a branch. */
function matchStrings(texts: Vector, constant: u64, wanted: bool, target: usize, count: u32): void {
  const length = Cell.length(constant);
  const mask = Bytes.maskOf(min<u32>(length, 8));
  const word = load<u64>(Cell.start(constant));
  const step = texts.rowMask & 8;
  for (let at = target, from = texts.cells, end = target + (count << 3); at < end; at += 8, from += step) {
    const text = load<u64>(from);
    let isSame = (((load<u64>(Cell.start(text)) ^ word) & mask) | (<u64>Cell.length(text) ^ length)) === 0;
    if (length > 8 && isSame) isSame = Bytes.areEqual(Cell.start(text) + 8, Cell.start(constant) + 8, length - 8);
    store<u64>(at, <u64>(isSame === wanted));
  }
}

function compare(expression: Expression, count: u32): bool {
  const operation = expression.operation;
  let left = expression.operand(0);
  let right = expression.operand(1);
  let outcomes = outcomesOf(operation);
  if (left.type === ValueType.Real && right.type === ValueType.Integer) {
    const swapped = left;
    left = right;
    right = swapped;
    outcomes = (outcomes & (EQUAL | UNORDERED)) | ((outcomes & LESS) << 2) | ((outcomes & GREATER) >> 2);
  }
  const target = expression.result.cells;
  const suitsPairs = left.type === right.type && left.type !== ValueType.String;
  const first: u32 = suitsPairs ? comparePairs(outcomes, left, right, target, count) : 0;
  if (left.type === ValueType.String && (operation === Operation.Equal || operation === Operation.NotEqual)) {
    const wanted = operation === Operation.Equal;
    if (right.rowMask === 0) matchStrings(left, right.cell(0), wanted, target, count);
    for (let row: u32 = 0; row < (count & right.rowMask); row++)
      store<u64>(target + (row << 3), <u64>(Cell.isSame(ValueType.String, left.cell(row), right.cell(row)) === wanted));
  } else if (left.type === ValueType.String) {
    for (let row: u32 = 0; row < count; row++)
      store<u64>(
        target + (row << 3),
        <u64>((orderOfIntegers(Cell.compareStrings(left.cell(row), right.cell(row)), 0) & outcomes) !== 0),
      );
  } else if (left.type === ValueType.Real) {
    for (let row = first; row < count; row++)
      store<u64>(
        target + (row << 3),
        <u64>((orderOfReals(Cell.real(left.cell(row)), Cell.real(right.cell(row))) & outcomes) !== 0),
      );
  } else if (right.type === ValueType.Integer) {
    for (let row = first; row < count; row++)
      store<u64>(target + (row << 3), <u64>((orderOfIntegers(left.cell(row), right.cell(row)) & outcomes) !== 0));
  } else {
    for (let row: u32 = 0; row < count; row++)
      store<u64>(
        target + (row << 3),
        <u64>((orderOfMixed(left.cell(row), Cell.real(right.cell(row))) & outcomes) !== 0),
      );
  }
  return true;
}

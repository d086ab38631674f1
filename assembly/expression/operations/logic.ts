// Three-valued logic, and the operations that look at nulls.

import { Operation } from '../../abi';
import { Lanes } from '../../vector/lanes';
import { Vector } from '../../vector/vector';
import { Expression } from '../expression';
import { define, Nulls, Type } from '../operation';

define(Operation.And, [Type.Integer, Type.Integer], Type.Integer, combine).withNulls(Nulls.IfAny);
define(Operation.Or, [Type.Integer, Type.Integer], Type.Integer, combine).withNulls(Nulls.IfAny);
define(Operation.Not, [Type.Integer], Type.Integer, negate);
define(Operation.IsNull, [Type.Any], Type.Integer, testNull).withNulls(Nulls.Never);
define(Operation.Coalesce, [Type.Any, Type.Any], Type.Any, coalesce).withNulls(Nulls.IfAll);

/** For operands that are never null. */
function combineKnown(isOr: bool, left: Vector, right: Vector, target: usize, count: u32): void {
  const first = Lanes.rowsOf(count);
  if (ASC_FEATURE_SIMD) {
    const leftStep = Lanes.step(left);
    const rightStep = Lanes.step(right);
    const zero = i64x2.splat(0);
    const one = i64x2.splat(1);
    let x = Lanes.start(left, 0);
    let y = Lanes.start(right, 1);
    for (let at = target, end = target + (first << 3); at < end; at += 16, x += leftStep, y += rightStep) {
      const leftFalse = i64x2.eq(v128.load(x), zero);
      const rightFalse = i64x2.eq(v128.load(y), zero);
      v128.store(at, v128.andnot(one, isOr ? v128.and(leftFalse, rightFalse) : v128.or(leftFalse, rightFalse)));
    }
  }
  for (let row = first; row < count; row++) {
    const trueCount = <u32>(left.cell(row) !== 0) + <u32>(right.cell(row) !== 0);
    store<u64>(target + (row << 3), (trueCount + <u32>isOr) >> 1);
  }
}

/** The result is unknown only if the known operand does not decide it. */
function combine(expression: Expression, count: u32): bool {
  const left = expression.operand(0);
  const right = expression.operand(1);
  const result = expression.result;
  const deciding = expression.operation === Operation.Or;
  if (!result.isNullable) {
    combineKnown(deciding, left, right, result.cells, count);
    return true;
  }
  for (let row: u32 = 0; row < count; row++) {
    const leftDecides = <u32>((left.cell(row) !== 0) === deciding) & <u32>!left.isNull(row);
    const rightDecides = <u32>((right.cell(row) !== 0) === deciding) & <u32>!right.isNull(row);
    const isDecided = leftDecides | rightDecides;
    const isUnknown = (isDecided ^ 1) & (<u32>left.isNull(row) | <u32>right.isNull(row));
    result.set(row, deciding ? isDecided : (isDecided | isUnknown) ^ 1, <bool>isUnknown);
  }
  return true;
}

function negate(expression: Expression, count: u32): bool {
  const truths = expression.operand(0);
  const result = expression.result;
  for (let row: u32 = 0; row < count; row++) result.setCell(row, <u64>(truths.cell(row) === 0));
  return true;
}

function testNull(expression: Expression, count: u32): bool {
  const values = expression.operand(0);
  const result = expression.result;
  for (let row: u32 = 0; row < count; row++) result.setCell(row, <u64>values.isNull(row));
  return true;
}

function coalesce(expression: Expression, count: u32): bool {
  const left = expression.operand(0);
  const right = expression.operand(1);
  const result = expression.result;
  for (let row: u32 = 0; row < count; row++) {
    const chosen = left.isNull(row) ? right : left;
    result.set(row, chosen.cell(row), chosen.isNull(row));
  }
  return true;
}

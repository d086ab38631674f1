// Reasoning about conditions: their normal form, and which imply or exclude which.

import { Operation, ValueType } from '../../../assembly/abi.js';
import {
  type Call,
  type Cell,
  call,
  compareCells,
  constant,
  isColumn,
  isComparison,
  isMatch,
  isSame,
  membership,
  type Scalar,
  some,
  unchain,
} from './scalar.js';

/** The comparison that holds with the operands swapped. */
export function mirrored(op: Operation): Call['op'] {
  if (op === Operation.Less) return Operation.Greater;
  if (op === Operation.Greater) return Operation.Less;
  if (op === Operation.LessOrEqual) return Operation.GreaterOrEqual;
  return op === Operation.GreaterOrEqual ? Operation.LessOrEqual : (op as Call['op']);
}

export function isUpperBound(op: Operation): boolean {
  return op === Operation.Less || op === Operation.LessOrEqual;
}

export function isLowerBound(op: Operation): boolean {
  return op === Operation.Greater || op === Operation.GreaterOrEqual;
}

export function distinctCells(cells: readonly Cell[]): Cell[] {
  const sorted = cells.filter((cell) => cell !== null && !Number.isNaN(cell)).sort(compareCells);
  return sorted.filter((cell, index) => index === 0 || compareCells(sorted[index - 1], cell) !== 0);
}

/** The only values that the condition lets its first operand have, if it is of that kind. */
function pointsOf(condition: Scalar): readonly Cell[] | undefined {
  if (condition.op === Operation.In) return condition.cells;
  const value = condition.args[1];
  return condition.op === Operation.Equal && value.op === Operation.Constant ? [value.cell] : undefined;
}

/** True of the same rows. Between false and unknown it may differ, which no restriction can tell. */
function normalise(condition: Scalar): Scalar {
  const [left, right] = condition.args;
  if (isColumn(condition)) return call(Operation.Equal, condition, constant(ValueType.Integer, 1, 'boolean'));
  if (condition.op === Operation.Not && isColumn(left))
    return call(Operation.Equal, left, constant(ValueType.Integer, 0, 'boolean'));
  if (isComparison(condition) && !some(left, isColumn) && some(right, isColumn))
    return call(mirrored(condition.op), right, left);
  if (condition.op !== Operation.Or) return condition;
  const choices = unchain(Operation.Or, condition).map(normalise);
  const subject = choices[0].args[0];
  const isPoints = (choice: Scalar): boolean =>
    pointsOf(choice) !== undefined && isSame(choice.args[0], subject) && choice.args.at(-1)?.type === subject.type;
  if (!choices.every(isPoints)) return condition;
  const sample = choices[0].args[1] ?? choices[0];
  const cells = distinctCells(choices.flatMap((choice) => pointsOf(choice) ?? []));
  return membership(subject, cells, 'shownAs' in sample ? sample.shownAs : undefined);
}

/** The conditions that must all be true, each with any column on its left. */
export function conjunctsOf(condition: Scalar): Scalar[] {
  return unchain(Operation.And, condition).map(normalise);
}

/** Whether `test` is true when its first operand is `cell`, or undefined if that depends on more. */
function holdsAt(test: Scalar, cell: Cell): boolean | undefined {
  if (test.op === Operation.In) return test.cells.some((member) => compareCells(cell, member) === 0);
  const value = test.args[1];
  if (!isComparison(test) || value.op !== Operation.Constant || value.cell === null) return undefined;
  const order = compareCells(cell, value.cell);
  if (test.op === Operation.NotEqual) return order !== 0;
  if (order === 0) return test.op !== Operation.Less && test.op !== Operation.Greater;
  return order < 0 ? isUpperBound(test.op) : order > 0 && isLowerBound(test.op);
}

function hasSameSubject(first: Scalar, second: Scalar): boolean {
  return first.args.length > 0 && second.args.length > 0 && isSame(first.args[0], second.args[0]);
}

/** Whether it is plain that no row passes `known` if `subject` is null. */
export function rejectsNull(known: Scalar, subject: Scalar): boolean {
  if (known.op === Operation.Not && known.args[0].op === Operation.IsNull)
    return isSame(known.args[0].args[0], subject);
  const isStrict = isComparison(known) || known.op === Operation.In || isMatch(known);
  return isStrict && known.args.some((operand) => isSame(operand, subject));
}

function impliesAlone(known: Scalar, wanted: Scalar): boolean {
  if (isSame(known, wanted)) return true;
  if (known.op === Operation.Or) return known.args.every((choice) => implies(conjunctsOf(choice), wanted));
  const negated = wanted.op === Operation.Not ? wanted.args[0] : undefined;
  if (negated?.op === Operation.IsNull) return rejectsNull(known, negated.args[0]);
  if (!hasSameSubject(known, wanted)) return false;
  const points = pointsOf(known);
  if (points) return points.every((cell) => holdsAt(wanted, cell) === true);
  const [bound, limit] = [known.args[1], wanted.args[1]];
  if (bound?.op !== Operation.Constant || limit?.op !== Operation.Constant) return false;
  const isSameSide = isUpperBound(known.op) ? isUpperBound : isLowerBound;
  if (!isSameSide(known.op) || !(isSameSide(wanted.op) || wanted.op === Operation.NotEqual)) return false;
  const slack = compareCells(limit.cell, bound.cell) * (isUpperBound(known.op) ? 1 : -1);
  return slack > 0 || (slack === 0 && (holdsAt(known, bound.cell) === false || holdsAt(wanted, bound.cell) === true));
}

/** Whether every row that passes all of `known` passes `wanted`. It may say no when the answer is yes, never the reverse. */
export function implies(known: readonly Scalar[], wanted: Scalar): boolean {
  if (known.some((condition) => impliesAlone(condition, wanted))) return true;
  return (
    wanted.op === Operation.Or &&
    wanted.args.some((choice) => conjunctsOf(choice).every((part) => implies(known, part)))
  );
}

/** Whether it is plain that no row passes both. */
export function excludes(first: Scalar, second: Scalar): boolean {
  if (!hasSameSubject(first, second)) return false;
  const points = first.op === Operation.Equal ? pointsOf(first) : undefined;
  if (points) return holdsAt(second, points[0]) === false;
  const [low, high] = [first.args[1], second.args[1]];
  const areOpposed = isLowerBound(first.op) && isUpperBound(second.op);
  return (
    areOpposed &&
    low.op === Operation.Constant &&
    high.op === Operation.Constant &&
    compareCells(low.cell, high.cell) > 0
  );
}

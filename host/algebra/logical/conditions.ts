// Reasoning about conditions: their normal form, and which imply or exclude which.

import { Operation, ValueType } from '../../../assembly/abi.js';
import { derive, holds, type Known, together } from './known.js';
import {
  type Call,
  type Cell,
  call,
  chain,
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

const MOST_COMPARISONS = 10_000;
const MOST_CHOICES = 64;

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
export function pointsOf(condition: Scalar): Known<readonly Cell[]> | undefined {
  if (condition.op === Operation.In) return condition.missing ? undefined : condition.members;
  const value = condition.args[1];
  if (condition.op !== Operation.Equal || value.op !== Operation.Constant) return undefined;
  return derive('only', [value.known], (cell) => [cell]);
}

/** The comparison that is true where this one is false, unless an operand is NaN. */
export function opposite(op: Operation): Operation {
  if (op === Operation.Equal || op === Operation.NotEqual)
    return op === Operation.Equal ? Operation.NotEqual : Operation.Equal;
  if (op === Operation.Less) return Operation.GreaterOrEqual;
  if (op === Operation.Greater) return Operation.LessOrEqual;
  return op === Operation.LessOrEqual ? Operation.Greater : Operation.Less;
}

/** True of the same rows. Between false and unknown it may differ, which no restriction can tell. */
function normalise(condition: Scalar): Scalar {
  const [left, right] = condition.args;
  if (isColumn(condition)) return call(Operation.Equal, condition, constant(ValueType.Integer, 1, 'boolean'));
  if (condition.op === Operation.Not && isColumn(left))
    return call(Operation.Equal, left, constant(ValueType.Integer, 0, 'boolean'));
  if (condition.op === Operation.Not && isComparison(left) && left.args.every(({ type }) => type !== ValueType.Real))
    return normalise(call(opposite(left.op), ...left.args));
  if (isComparison(condition) && !some(left, isColumn) && some(right, isColumn))
    return call(mirrored(condition.op), right, left);
  if (condition.op !== Operation.Or) return condition;
  const choices = unchain(Operation.Or, condition).map(normalise);
  const subject = choices[0].args[0];
  const isPoints = (choice: Scalar): boolean =>
    pointsOf(choice) !== undefined && isSame(choice.args[0], subject) && choice.args.at(-1)?.type === subject.type;
  if (!choices.every(isPoints)) return condition;
  const sample = choices[0].args[1] ?? choices[0];
  const members = derive('any', [together(choices.flatMap((choice) => pointsOf(choice) ?? []))], (lists) =>
    distinctCells(lists.flat()),
  );
  return membership(subject, members, 'shownAs' in sample ? sample.shownAs : undefined);
}

/** `(a and b) or (a and c)` is `a and (b or c)`. */
function factored(condition: Scalar): Scalar[] {
  const operands = unchain(Operation.Or, condition);
  if (operands.length < 2 || operands.length > MOST_CHOICES) return [condition];
  const [first, ...others] = operands.map(conjunctsOf);
  const isIn = (part: Scalar, parts: readonly Scalar[]): boolean => parts.some((each) => isSame(part, each));
  const common = first.filter((part) => others.every((parts) => isIn(part, parts)));
  if (common.length === 0) return [condition];
  const rests = [first, ...others].map((parts) => parts.filter((part) => !isIn(part, common)));
  if (rests.some((rest) => rest.length === 0)) return common;
  return [
    ...common,
    normalise(
      chain(
        Operation.Or,
        rests.map((rest) => chain(Operation.And, rest)),
      ),
    ),
  ];
}

const normalForms = new WeakMap<Scalar, readonly Scalar[]>();

/** The conditions that must all be true, each with any column on its left. */
export function conjunctsOf(condition: Scalar): readonly Scalar[] {
  const conjuncts = normalForms.get(condition) ?? unchain(Operation.And, condition).map(normalise).flatMap(factored);
  normalForms.set(condition, conjuncts);
  return conjuncts;
}

/** The conjuncts of each choice of an `or`, with an `or` among them spread out, if the choices are few. */
export function choicesOf(condition: Scalar): (readonly Scalar[])[] | undefined {
  if (condition.op !== Operation.Or) return undefined;
  const choices = unchain(Operation.Or, condition).flatMap((operand) => {
    const parts = conjunctsOf(operand);
    const nested = parts.find(({ op }) => op === Operation.Or);
    const inner = nested && choicesOf(nested);
    return inner ? inner.map((choice) => [...parts.filter((part) => part !== nested), ...choice]) : [parts];
  });
  return choices.length <= MOST_CHOICES ? choices : undefined;
}

/** Whether a comparison is true of two values. It is undefined if either is null. */
function compares(op: Operation, left: Cell, right: Cell): boolean | undefined {
  if (left === null || right === null) return undefined;
  const order = compareCells(left, right);
  if (op === Operation.NotEqual) return order !== 0;
  if (order === 0) return op !== Operation.Less && op !== Operation.Greater;
  return order < 0 ? isUpperBound(op) : order > 0 && isLowerBound(op);
}

/** Whether it is plain that `test` gives `verdict` whenever its first operand equals one of the points. */
function givesAt(test: Scalar, points: Known<readonly Cell[]>, verdict: boolean): boolean {
  if (test.op === Operation.In) {
    const isAmong = (cell: Cell, members: readonly Cell[]): boolean =>
      members.some((each) => compareCells(cell, each) === 0);
    return (
      !test.missing &&
      holds(
        `in ${verdict}`,
        [points, test.members],
        (cells, members) =>
          cells.length * members.length <= MOST_COMPARISONS &&
          cells.every((cell) => isAmong(cell, members) === verdict),
      )
    );
  }
  const {
    op,
    args: [, value],
  } = test;
  if (!isComparison(test) || value.op !== Operation.Constant) return false;
  return holds(`${op} ${verdict}`, [points, value.known], (cells, limit) =>
    cells.every((cell) => compares(op, cell, limit) === verdict),
  );
}

/** For a comparison of something with a constant. */
function limitOf(condition: Scalar): Known<Cell> | undefined {
  const value = condition.args[1];
  return isComparison(condition) && value.op === Operation.Constant ? value.known : undefined;
}

function isStrict(op: Operation): boolean {
  return op === Operation.Less || op === Operation.Greater || op === Operation.NotEqual;
}

function hasSameSubject(first: Scalar, second: Scalar): boolean {
  return first.args.length > 0 && second.args.length > 0 && isSame(first.args[0], second.args[0]);
}

/** Whether it is plain that no row passes `known` if `subject` is null. */
export function rejectsNull(known: Scalar, subject: Scalar): boolean {
  if (known.op === Operation.Not && known.args[0].op === Operation.IsNull)
    return isSame(known.args[0].args[0], subject);
  const needsValues = isComparison(known) || known.op === Operation.In || isMatch(known);
  return needsValues && known.args.some((operand) => isSame(operand, subject));
}

function impliesAlone(known: Scalar, wanted: Scalar): boolean {
  if (isSame(known, wanted)) return true;
  if (known.op === Operation.Or) return known.args.every((choice) => implies(conjunctsOf(choice), wanted));
  const negated = wanted.op === Operation.Not ? wanted.args[0] : undefined;
  if (negated?.op === Operation.IsNull) return rejectsNull(known, negated.args[0]);
  if (!hasSameSubject(known, wanted)) return false;
  const points = pointsOf(known);
  if (points) return givesAt(wanted, points, true);
  const [bound, limit] = [limitOf(known), limitOf(wanted)];
  const isSameSide = isUpperBound(known.op) ? isUpperBound : isLowerBound;
  if (!bound || !limit || !isSameSide(known.op) || !(isSameSide(wanted.op) || wanted.op === Operation.NotEqual))
    return false;
  const mayTouch = isStrict(known.op) || !isStrict(wanted.op);
  return areOrdered(isUpperBound(known.op) ? [bound, limit] : [limit, bound], mayTouch);
}

function areOrdered(pair: readonly [Known<Cell>, Known<Cell>], mayTouch: boolean): boolean {
  const op = mayTouch ? Operation.LessOrEqual : Operation.Less;
  return holds(`${op}`, pair, (low, high) => compares(op, low, high) === true);
}

/** Whether every row that passes all of `known` passes `wanted`. It may say no when the answer is yes, never the reverse. */
export function implies(known: readonly Scalar[], wanted: Scalar): boolean {
  if (known.some((condition) => impliesAlone(condition, wanted))) return true;
  return (
    wanted.op === Operation.Or &&
    wanted.args.some((choice) => conjunctsOf(choice).every((part) => implies(known, part)))
  );
}

function refutes(known: Scalar, other: Scalar): boolean {
  if (other.op === Operation.IsNull) return rejectsNull(known, other.args[0]);
  if (!hasSameSubject(known, other)) return false;
  const points = pointsOf(known);
  if (points) return givesAt(other, points, false);
  const [bound, limit] = [limitOf(known), limitOf(other)];
  if (!bound || !limit || !isLowerBound(known.op) || !isUpperBound(other.op)) return false;
  return areOrdered([limit, bound], isStrict(known.op) || isStrict(other.op));
}

/** Whether it is plain that no row passes both. */
export function excludes(first: Scalar, second: Scalar): boolean {
  return refutes(first, second) || refutes(second, first);
}

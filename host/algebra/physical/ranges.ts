// What part of an index holds the rows that some conditions allow.

import { Bound, Operation, ValueType } from '../../../assembly/abi.js';
import { implies, isLowerBound, isUpperBound, mirrored } from '../logical/conditions.js';
import { describeAll, describeName, describeUse } from '../logical/describe.js';
import type { Index } from '../logical/indexes.js';
import type { Known } from '../logical/known.js';
import type { ScanNode } from '../logical/node.js';
import { useOf } from '../logical/node.js';
import {
  type Cell,
  type Column,
  call,
  column,
  columnsOf,
  constant,
  isColumn,
  isComparison,
  isSame,
  type Scalar,
  some,
  type Variable,
} from '../logical/scalar.js';
import type { StepWriter } from './step.js';

export interface End {
  readonly bound: Bound;
  readonly value: Scalar;
  readonly condition: Scalar;
}

export interface Range {
  readonly index: Index;
  /** For the first parts. A constant null stands for "is null". */
  readonly equals: readonly Scalar[];
  readonly nullMask: number;
  readonly lower?: End;
  readonly upper?: End;
  /** The conditions that it was made from. */
  readonly used: readonly Scalar[];
  /** If set, one of the equal values is this column, which takes each of the cells in turn. */
  readonly list?: { readonly value: Column; readonly cells: Known<readonly Cell[]>; readonly missing?: Variable };
}

/** No text has this byte, so a prefix with it comes after every text that has the prefix. */
const PAST_TEXT = constant(ValueType.String, Uint8Array.of(0xff));
/** The core keeps the null matches in one word. */
const MAX_NULL_PART = 31;

export function wholeIndex(index: Index): Range {
  return { index, equals: [], nullMask: 0, lower: undefined, upper: undefined, used: [], list: undefined };
}

export function isOneKey({ index, equals, nullMask }: Range): boolean {
  return index.isUnique && equals.length === index.parts.length && nullMask === 0;
}

/** Otherwise it may have rows that fail its conditions: a primary key takes a value that it cannot hold as the nearest. */
export function isExact(range: Range): boolean {
  const { index, equals, lower, upper } = range;
  if (index.name !== '') return index.form === 'ordered';
  const parts = index.parts.slice(0, equals.length + (lower || upper ? 1 : 0));
  return parts.every((part) => isColumn(part) && part.type === ValueType.Integer && part.source?.slot.length === 8);
}

/** Whether the tree's keys hold all these columns exactly, so that no row need be fetched. */
export function covers({ index }: Range, scan: ScanNode, columns: Iterable<Column>): boolean {
  if (index.form !== 'ordered') return false;
  for (const column of columns) {
    if (column === scan.columns[0] || !scan.columns.includes(column)) continue;
    if (!index.parts.includes(column) || column.type === ValueType.Real) return false;
  }
  return true;
}

/** In a primary key, fixed characters are in the order of their padded bytes, which is not that of their text. */
export function isPadded(index: Index, part: Scalar): boolean {
  return index.name === '' && isColumn(part) && part.source?.slot.domain.type === 'chars';
}

function isText(scalar: Scalar): boolean {
  return !some(scalar, (part) =>
    isColumn(part) ? part.source?.slot.domain.type === 'bytes' : 'shownAs' in part && part.shownAs === 'bytes',
  );
}

/** The condition as `part op value`, where the value is known before the relation is read. */
function testOn(part: Scalar, condition: Scalar, scan: ScanNode): { op: Operation; value: Scalar } | undefined {
  const [left, right] = condition.args;
  const isKnown = (value: Scalar): boolean =>
    value.type === part.type && !some(value, (each) => isColumn(each) && scan.columns.includes(each));
  if (!right) return undefined;
  if (isSame(left, part) && isKnown(right)) return { op: condition.op, value: right };
  return isComparison(condition) && isSame(right, part) && isKnown(left)
    ? { op: mirrored(condition.op), value: left }
    : undefined;
}

function withEnds(range: Range, part: Scalar, conditions: readonly Scalar[], scan: ScanNode): Range {
  const { index, equals, nullMask, list } = range;
  const ranged = (lower: End | undefined, upper: End | undefined): Range => {
    const used = [...range.used];
    if (lower) used.push(lower.condition);
    if (upper && upper.condition !== lower?.condition) used.push(upper.condition);
    return { index, equals, nullMask, lower, upper, used, list };
  };
  const tighter = (best: End | undefined, end: End): End =>
    !best || implies([end.condition], best.condition) ? end : best;
  let lower: End | undefined;
  let upper: End | undefined;
  for (const condition of conditions) {
    const test = testOn(part, condition, scan);
    if (!test) continue;
    const { op, value } = test;
    const end = {
      bound: op === Operation.Less || op === Operation.Greater ? Bound.Exclusive : Bound.Inclusive,
      value,
      condition,
    };
    if (op === Operation.StartsWith && isText(part))
      return ranged(end, { bound: Bound.Exclusive, value: call(Operation.Concatenate, value, PAST_TEXT), condition });
    if (isLowerBound(op)) lower = tighter(lower, end);
    if (isUpperBound(op)) upper = tighter(upper, end);
  }
  // A directory has its nulls first, and any bound leaves them out.
  const isKnown = conditions.find(
    ({ op, args }) => op === Operation.Not && args[0].op === Operation.IsNull && isSame(args[0].args[0], part),
  );
  if (isKnown && !lower && !upper && index.name !== '' && part.type !== ValueType.Real)
    lower = {
      bound: Bound.Inclusive,
      value: constant(part.type, part.type === ValueType.String ? new Uint8Array(0) : -(2n ** 63n)),
      condition: isKnown,
    };
  return ranged(lower, upper);
}

function withEqual(
  range: Range,
  part: Scalar,
  conditions: readonly Scalar[],
  scan: ScanNode,
  mayList: boolean,
): Range | undefined {
  const extended = (condition: Scalar, value: Scalar): Range => ({
    ...range,
    equals: [...range.equals, value],
    used: [...range.used, condition],
  });
  for (const condition of conditions) {
    const test = testOn(part, condition, scan);
    if (test?.op === Operation.Equal) return extended(condition, test.value);
  }
  const position = range.equals.length;
  for (const condition of conditions) {
    if (
      condition.op === Operation.IsNull &&
      range.index.name !== '' &&
      position < MAX_NULL_PART &&
      isSame(condition.args[0], part)
    )
      return { ...extended(condition, constant(part.type, null)), nullMask: range.nullMask | (1 << position) };
    if (condition.op === Operation.In && mayList && !range.list && isSame(condition.args[0], part)) {
      const value = column('value', part.type);
      return { ...extended(condition, value), list: { value, cells: condition.members, missing: condition.missing } };
    }
  }
  return undefined;
}

function rangesIn(index: Index, conditions: readonly Scalar[], scan: ScanNode, mayList: boolean): Range[] {
  if (index.form === 'function' || !index.where.every((wanted) => implies(conditions, wanted))) return [];
  let range = wholeIndex(index);
  if (index.form === 'words') {
    return conditions.flatMap((condition) => {
      const test = testOn(index.parts[0], condition, scan);
      return test?.op === Operation.HasWord ? [{ ...range, equals: [test.value], used: [condition] }] : [];
    });
  }
  for (const part of index.parts) {
    const longer = withEqual(range, part, conditions, scan, mayList);
    if (!longer)
      return index.form === 'whole' ? [] : [isPadded(index, part) ? range : withEnds(range, part, conditions, scan)];
    range = longer;
  }
  return [range];
}

/** Every range that has all the rows that pass the conditions, be it the whole of an index. */
export function rangesOf(scan: ScanNode, conditions: readonly Scalar[], mayList: boolean): Range[] {
  const ranges: Range[] = [];
  for (const index of scan.indexes) ranges.push(...rangesIn(index, conditions, scan, mayList));
  return ranges;
}

/** The conditions that must still be tested on the range's rows. */
export function residualOf(range: Range, conditions: readonly Scalar[]): Scalar[] {
  const settled = isExact(range) ? [...range.used, ...range.index.where] : range.index.where;
  return conditions.filter((condition) => !settled.some((known) => isSame(known, condition)));
}

export function valuesOf({ equals, lower, upper }: Range): Scalar[] {
  return [...equals, ...(lower ? [lower.value] : []), ...(upper ? [upper.value] : [])];
}

export function writeRange(program: StepWriter, range: Range, input: readonly Column[], isDescending = false): void {
  program.name(range.index.name).word(isDescending).word(range.equals.length).word(range.nullMask);
  program.word(range.lower?.bound ?? Bound.None).word(range.upper?.bound ?? Bound.None);
  program.scalars(valuesOf(range), input);
}

/** The columns that are given come first, and then those that only the conditions read. */
export function writeReader(
  program: StepWriter,
  scan: ScanNode,
  given: readonly Column[],
  conditions: readonly Scalar[],
): void {
  const read = conditions.length === 0 ? given : [...columnsOf(conditions, new Set(given))];
  program.word(scan.table.rid).subset(read, scan.columns).condition(conditions, read).word(given.length);
}

export function describeRange({ index, used }: Range): string {
  const name = index.name === '' ? 'key' : `directory ${describeName(index.name)}`;
  return used.length > 0 ? `${name} (${describeAll(used)})` : name;
}

export function describeScan(scan: ScanNode): string {
  return describeUse(scan.table, useOf(scan));
}

export function narrows({ used, index }: Range): boolean {
  return used.length + index.where.length > 0;
}

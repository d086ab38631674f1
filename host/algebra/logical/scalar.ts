// Expressions as the core has them: names are resolved to columns, and every conversion is explicit.

import { Operation, ValueType } from '../../../assembly/abi.js';
import type { TypeName } from '../../session/domain.js';
import type { StoredSlot, Table } from '../../session/table.js';
import { OPERATIONS } from '../build/functions.js';
import type { Parameter } from '../build/plan.js';
import { holds, type Known } from './known.js';

/** An integer is a `bigint` only if no number holds it. Text is its UTF-8. */
export type Cell = number | bigint | Uint8Array | null;

interface Common {
  readonly type: ValueType;
  readonly args: readonly Scalar[];
  /** The nodes in the tree. */
  readonly size: number;
  /** For a condition that the query does not state, the rule that it follows from. */
  readonly because?: string;
  /** For a condition, that it was copied across a join, so that the result is the same without it. */
  readonly isCopy?: boolean;
}

/** One use of a relation in a query. If there are several, an explanation numbers them from 1. */
export interface Use {
  number: number;
  /** By DID, so the first is the TID. */
  readonly columns: readonly Column[];
}

/** A column is known by its identity: each use of a relation has its own. */
export interface Column extends Common {
  readonly op: Operation.Column;
  readonly name: string;
  readonly source?: { readonly table: Table; readonly slot: StoredSlot; readonly use: Use };
}

export interface Constant extends Common {
  readonly op: Operation.Constant;
  readonly known: Known<Cell>;
  /** For display: its type, and the parameter that gave it. */
  readonly shownAs?: TypeName;
  readonly name?: string;
}

/** A parameter that has no value yet. A query with one can be checked and explained, but not run. */
export interface Variable extends Common {
  readonly op: Operation.Parameter;
  readonly name: string;
  readonly term: Parameter;
}

export interface Membership extends Common {
  readonly op: Operation.In;
  /** Distinct, ascending, and neither null nor NaN. */
  readonly members: Known<readonly Cell[]>;
  readonly shownAs?: TypeName;
  /** The parameter that gave them. With `missing`, it has no value yet and they are made up. */
  readonly name?: string;
  readonly missing?: Variable;
}

export interface Call extends Common {
  readonly op: Exclude<Operation, Operation.Column | Operation.Constant | Operation.Parameter | Operation.In>;
  /** For an `or`: weaker conditions that were taken from it and tested earlier. */
  readonly forerunners?: readonly Scalar[];
}

export type Scalar = Column | Constant | Variable | Membership | Call;

export interface OrderKey {
  readonly scalar: Scalar;
  readonly descending: boolean;
}

const NO_ARGUMENTS: readonly Scalar[] = [];

export function column(name: string, type: ValueType, source?: Column['source']): Column {
  return { op: Operation.Column, type, args: NO_ARGUMENTS, size: 1, name, source };
}

export function constant(type: ValueType, cell: Cell, shownAs?: TypeName): Constant {
  return knownConstant(type, { value: cell }, shownAs);
}

export function knownConstant(type: ValueType, known: Known<Cell>, shownAs?: TypeName, name?: string): Constant {
  return { op: Operation.Constant, type, args: NO_ARGUMENTS, size: 1, known, shownAs, name };
}

export function variable(term: Parameter, type: ValueType): Variable {
  return { op: Operation.Parameter, type, args: NO_ARGUMENTS, size: 1, name: term.name, term };
}

export function membership(operand: Scalar, members: Known<readonly Cell[]>, shownAs?: TypeName): Membership {
  return { op: Operation.In, type: ValueType.Integer, args: [operand], size: operand.size + 1, members, shownAs };
}

function resultTypeOf(op: Operation, args: readonly Scalar[]): ValueType {
  const gives = OPERATIONS.get(op)?.gives;
  if (gives === 'same' || gives === 'widest') return args[0].type;
  return gives === 'float64' ? ValueType.Real : ValueType.Integer;
}

export function call(op: Operation, ...args: Scalar[]): Call {
  const size = args.reduce((sum, operand) => sum + operand.size, 1);
  return { op: op as Call['op'], type: resultTypeOf(op, args), args, size };
}

/** Joins one or more operands in a balanced tree, so that a long list is not a deep one. */
export function chain(op: Operation, operands: readonly Scalar[], from = 0, to: number = operands.length): Scalar {
  const middle = (from + to) >>> 1;
  if (to - from === 1) return operands[from];
  return call(op, chain(op, operands, from, middle), chain(op, operands, middle, to));
}

/** The inverse of `chain`. */
export function unchain(op: Operation, scalar: Scalar, operands: Scalar[] = []): Scalar[] {
  if (scalar.op !== op) operands.push(scalar);
  else for (const operand of scalar.args) unchain(op, operand, operands);
  return operands;
}

export function isNotNull(operand: Scalar): Call {
  return call(Operation.Not, call(Operation.IsNull, operand));
}

export function isColumn(scalar: Scalar): scalar is Column {
  return scalar.op === Operation.Column;
}

export function isComparison({ op }: Scalar): boolean {
  return op <= Operation.NotEqual;
}

/** Whether it is a test of text or bytes, such as `contains`. */
export function isMatch({ op }: Scalar): boolean {
  const entry = OPERATIONS.get(op);
  return entry?.gives === 'boolean' && (entry.takes[0] === 'text' || entry.takes[0] === 'string');
}

export function some(scalar: Scalar, test: (part: Scalar) => boolean): boolean {
  return test(scalar) || scalar.args.some((operand) => some(operand, test));
}

export function columnsOf(scalars: Iterable<Scalar>, columns: Set<Column> = new Set()): Set<Column> {
  for (const scalar of scalars) {
    if (isColumn(scalar)) columns.add(scalar);
    else columnsOf(scalar.args, columns);
  }
  return columns;
}

/** Whether it needs no columns but these. */
export function isWithin(scalar: Scalar, columns: ReadonlySet<Column>): boolean {
  return !some(scalar, (part) => isColumn(part) && !columns.has(part));
}

const INTEGER_BITS: Partial<Record<TypeName, number>> = { int8: 7, int16: 15, int32: 31, integer: 53 };
/** Half of what 64 bits hold, which leaves room for the rounding of a bound. */
const SAFE_MAGNITUDE = 2 ** 62;

function boundOn(known: Known<Cell>): number {
  if (!known.origin) return Math.abs(Number(known.value));
  const isWithin = (bits: number): boolean =>
    holds(`bits${bits}`, [known], (cell) => Math.abs(Number(cell)) <= 2 ** bits);
  return 2 ** ([8, 16, 24, 30, 53].find(isWithin) ?? 63);
}

/** A bound on the magnitude of an integer scalar. */
function magnitudeOf(scalar: Scalar): number {
  const of = (index: number): number => magnitudeOf(scalar.args[index]);
  switch (scalar.op) {
    case Operation.Constant:
      return boundOn(scalar.known);
    case Operation.Column:
      return 2 ** (INTEGER_BITS[scalar.source?.slot.domain.type ?? 'int64'] ?? 63);
    case Operation.Add:
    case Operation.Subtract:
      return of(0) + of(1);
    case Operation.Multiply:
      return of(0) * of(1);
    case Operation.Remainder:
      return Math.min(of(0), of(1));
    case Operation.Coalesce:
      return Math.max(of(0), of(1));
    default:
      return scalar.op === Operation.Length ? 2 ** 32 : 2 ** 63;
  }
}

/** Whether it can overflow, and so must not see rows that an earlier restriction would have kept from it. */
export function canFail(scalar: Scalar): boolean {
  return some(scalar, (part) => {
    const isArithmetic = part.op >= Operation.Add && part.op <= Operation.Multiply;
    return isArithmetic && part.type === ValueType.Integer && magnitudeOf(part) >= SAFE_MAGNITUDE;
  });
}

export function substitute(scalar: Scalar, replacements: ReadonlyMap<Column, Scalar>): Scalar {
  if (isColumn(scalar)) return replacements.get(scalar) ?? scalar;
  if (scalar.args.length === 0) return scalar;
  return { ...scalar, args: scalar.args.map((operand) => substitute(operand, replacements)) };
}

/** Negative, zero or positive; NaN if they are in no order. */
export function compareCells(left: Cell, right: Cell): number {
  if (left === null || right === null) return Number.NaN;
  if (typeof left !== 'object' || typeof right !== 'object')
    return left < right ? -1 : left > right ? 1 : left <= right ? 0 : Number.NaN;
  for (let at = 0; at < left.length && at < right.length; at++) if (left[at] !== right[at]) return left[at] - right[at];
  return left.length - right.length;
}

export function isSameCell(left: Cell, right: Cell): boolean {
  return Object.is(left, right) || (typeof left === 'object' && compareCells(left, right) === 0);
}

export function areSameCells(left: readonly Cell[], right: readonly Cell[]): boolean {
  return left.length === right.length && left.every((cell, index) => isSameCell(cell, right[index]));
}

/** It may say no when the answer is yes, never the reverse. */
export function isSame(left: Scalar, right: Scalar): boolean {
  if (left === right) return true;
  if (left.op !== right.op || left.type !== right.type || left.op === Operation.Column) return false;
  if (left.op === Operation.Parameter) return left.name === (right as Variable).name;
  if (left.op === Operation.Constant) {
    const { known } = right as Constant;
    return known === left.known || holds('same', [left.known, known], isSameCell);
  }
  if (!left.args.every((operand, index) => isSame(operand, right.args[index]))) return false;
  if (left.op !== Operation.In) return true;
  const { members, missing } = right as Membership;
  return (
    members === left.members || (!missing && !left.missing && holds('same', [left.members, members], areSameCells))
  );
}

// A query as public data: one immutable tree, which JSON holds exactly. docs/plans.md is its reference.

import type { Value } from '../../codec/values.js';
import { RelamError, show } from '../../error.js';
import { isBytes, isDate } from '../../kinds.js';
import type { TypeName } from '../../session/domain.js';
import type { FunctionName } from './functions.js';

export const MAX_DEPTH = 400;

/** What JSON has no form for is written as text, beside its type. */
export type Literal = Readonly<
  | { op: 'value'; value: string | number | boolean | null; type?: undefined }
  | { op: 'value'; value: string; type: 'int64' | 'float64' | 'timestamp' | 'bytes' }
>;

export type Parameter = Readonly<{ op: 'parameter'; name: string; type: TypeName }>;

export type Term =
  | Literal
  | Parameter
  /** `side` is for a join's condition, where both inputs may have the name. */
  | Readonly<{ op: 'domain'; name: string; side?: 'left' | 'right' }>
  | Readonly<{ op: FunctionName; args: readonly Term[] }>;

export type AggregateName = 'count' | 'countDistinct' | 'sum' | 'avg' | 'min' | 'max';
export type JoinName = 'join' | 'leftJoin' | 'semiJoin' | 'antiJoin';
export type NamePair = readonly [string, string];

export type Plan = Readonly<
  | { op: 'relation'; name: string; domains?: readonly string[] }
  | { op: 'lookup'; input: Plan; directory: string; keys: readonly Term[]; match: 'all' | 'any' }
  | { op: 'restrict'; input: Plan; where: Term }
  | { op: 'filter'; input: Plan; test: (row: never) => unknown }
  | { op: 'project'; input: Plan; domains: readonly string[] }
  | { op: 'extend'; input: Plan; domains: readonly Readonly<{ name: string; term: Term }>[] }
  | { op: 'rename'; input: Plan; names: readonly NamePair[] }
  /** With neither `on` nor `where`, the join is natural. */
  | { op: JoinName; left: Plan; right: Plan; on?: readonly NamePair[]; where?: Term }
  | { op: 'product' | 'union' | 'intersect' | 'difference' | 'divide'; left: Plan; right: Plan }
  | {
      op: 'summarize';
      input: Plan;
      by: readonly string[];
      aggregates: readonly Readonly<{ name: string; op: AggregateName; term?: Term }>[];
    }
  | { op: 'orderBy'; input: Plan; keys: readonly Readonly<{ term: Term; descending?: boolean }>[] }
  | { op: 'limit' | 'offset'; input: Plan; count: number | Parameter }
  | { op: 'closure'; input: Plan; from: string; to: string }
>;

export type PlanOf<Op extends Plan['op']> = Plan & { op: Op };

export function invalid(problem: string): RelamError {
  return new RelamError('InvalidQuery', problem);
}

export function tooDeep(): RelamError {
  return new RelamError('NestingTooDeep', `a plan or an expression nests at most ${MAX_DEPTH} deep`);
}

function literalOf(value: Value): Literal {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return { op: 'value', value };
  if (typeof value === 'bigint') return { op: 'value', value: String(value), type: 'int64' };
  if (typeof value === 'number') {
    const survivesJson = Number.isFinite(value) && !Object.is(value, -0);
    return survivesJson ? { op: 'value', value } : { op: 'value', value: show(value), type: 'float64' };
  }
  if (isDate(value)) return { op: 'value', value: value.toISOString(), type: 'timestamp' };
  if (!isBytes(value)) throw new RelamError('InvalidValue', `a query cannot use ${show(value)} as a value`);
  return {
    op: 'value',
    value: Array.from(value, (byte) => byte.toString(16).padStart(2, '0')).join(''),
    type: 'bytes',
  };
}

/** The term for a value. */
export function literal(value: Value): Literal {
  return Object.freeze(literalOf(value));
}

export function literalValue({ value, type }: Literal): Value {
  if (type === undefined && (value === null || ['string', 'number', 'boolean'].includes(typeof value))) return value;
  if (typeof value === 'string') {
    if (type === 'int64' && /^-?\d{1,400}$/.test(value)) return BigInt(value);
    if (type === 'float64' && (value === 'NaN' || (value.trim() !== '' && !Number.isNaN(Number(value)))))
      return Number(value);
    if (type === 'timestamp' && /T.*(Z|[+-]\d\d:\d\d)$/.test(value) && !Number.isNaN(Date.parse(value)))
      return new Date(value);
    if (type === 'bytes' && value.length % 2 === 0 && !/[^\da-f]/i.test(value))
      return Uint8Array.from(value.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
  }
  throw invalid(`${show(value)} is not a value${type === undefined ? '' : ` of type ${show(type)}`}`);
}

function refuseJson(): never {
  throw invalid('a plan with a JavaScript filter cannot be written as JSON');
}

/** JSON would leave a filter's function out, with no word said. */
export function guardFilter<Node extends object>(node: Node): Node {
  const isFilter = 'op' in node && node.op === 'filter';
  return isFilter ? Object.defineProperty(node, 'toJSON', { value: refuseJson, enumerable: false }) : node;
}

/** A frozen copy of a tree from elsewhere, in which shared branches stay shared. */
export function frozenCopy<Tree>(tree: Tree, copies: Map<object, object> = new Map(), depth = 0): Tree {
  if (typeof tree !== 'object' || tree === null) return tree;
  // A term and its list of arguments are two levels, under as many operators as there may be.
  if (depth > 3 * MAX_DEPTH) throw tooDeep();
  let copy = copies.get(tree);
  if (!copy) {
    // A sparse array may be of any length at no cost.
    if (Array.isArray(tree) && Object.keys(tree).length < tree.length)
      throw invalid('an array in a plan has empty items');
    copy = Array.isArray(tree)
      ? Array.from(tree, (item) => frozenCopy(item, copies, depth + 1))
      : Object.fromEntries(Object.entries(tree).map(([name, item]) => [name, frozenCopy(item, copies, depth + 1)]));
    copies.set(tree, Object.freeze(guardFilter(copy)));
  }
  return copy as Tree;
}

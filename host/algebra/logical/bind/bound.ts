// A plan, part way to a logical node. Extensions, order and JavaScript predicates wait beside the node until something
// needs them, so that restrictions and joins can pass beneath.

import { show } from '../../../error.js';
import type { Warn } from '../../../session/warnings.js';
import { invalid, type Plan } from '../../build/plan.js';
import { describeName } from '../describe.js';
import type { Field, Fields, HostTest, Node } from '../node.js';
import { type Column, column, isColumn, type OrderKey, type Scalar } from '../scalar.js';
import { type Lifted, NOTHING_LIFTED, type Scope } from './terms.js';
import { fieldNamed } from './types.js';

/** No two of its rows are the same in all the fields. */
export interface Bound {
  readonly node: Node;
  readonly fields: Fields;
  readonly order: readonly OrderKey[];
  readonly tests: readonly HostTest[];
  /** What errors call it. */
  readonly owner: string;
  /** If `project` has merged rows, what it was given; and the operator that has undone an order. Both are for warnings. */
  readonly unmerged?: Node;
  readonly disorderedBy?: string;
  /** Whether a limit or an offset has made use of the order. */
  readonly isSliced?: boolean;
  /** If the rows are to be written back, their TID. */
  readonly target?: Column;
}

export interface Binder {
  /** Whether to rearrange the plan, or take it as written. */
  readonly plans: boolean;
  readonly lifted: Lifted;
  readonly warn: Warn;
  /** Each call gives new columns, so one plan can be used twice. */
  bind(plan: Plan): Bound;
  restrict(node: Node, conditions: readonly Scalar[]): Node;
}

export function boundOf(node: Node, fields: Fields, owner: string): Bound {
  return { node, fields, order: [], tests: [], owner };
}

export function scopeOf({ fields, owner }: Bound, lifted: Lifted = NOTHING_LIFTED): Scope {
  return { field: (name) => fieldNamed(fields, name, owner), lifted };
}

/** Applies the predicates that wait. */
export function tested(bound: Bound): Bound {
  const { node, tests, order } = bound;
  return tests.length === 0 ? bound : { ...bound, node: { op: 'host', input: node, tests, order }, tests: [] };
}

/** For the result of `operator`, which does not keep the order of its inputs. */
export function disordered(result: Bound, operator: string, ...inputs: Bound[]): Bound {
  return {
    ...result,
    disorderedBy: inputs.some(({ order, isSliced }) => order.length > 0 && !isSliced) ? operator : undefined,
  };
}

/** For an operator that does not need its input in order. */
export function unordered(bound: Bound): Bound {
  return tested({ ...bound, order: [] });
}

/** Gives each of the named scalars a column. */
export function withColumns(node: Node, scalars: readonly (readonly [string, Scalar])[]): [Node, Column[]] {
  const definitions = new Map<Column, Scalar>();
  const columns = scalars.map(([name, scalar]) => {
    if (isColumn(scalar)) return scalar;
    const defined = column(name, scalar.type);
    definitions.set(defined, scalar);
    return defined;
  });
  return [definitions.size === 0 ? node : { op: 'compute', input: node, definitions }, columns];
}

/** Computes the fields that `isWanted` picks, so that each is a column. */
export function computed(bound: Bound, isWanted: (field: Field) => boolean = () => true): Bound {
  const picked = [...bound.fields].filter(([, field]) => !isColumn(field.scalar) && isWanted(field));
  if (picked.length === 0) return bound;
  const [node, columns] = withColumns(
    bound.node,
    picked.map(([name, { scalar }]) => [describeName(name), scalar]),
  );
  const fields = new Map(bound.fields);
  for (const [index, [name, field]] of picked.entries()) fields.set(name, { ...field, scalar: columns[index] });
  return { ...bound, node, fields };
}

/** Of fields that have been computed. */
export function columnsIn(fields: Fields): Column[] {
  return [...fields.values()].map(({ scalar }) => scalar as Column);
}

export function listIn<Item>(list: readonly Item[], what: string): readonly Item[] {
  if (!Array.isArray(list) || list.includes(null) || list.includes(undefined))
    throw invalid(`${what} must be an array with no empty items`);
  return list;
}

export function addField(fields: Map<string, Field>, name: string, field: Field, use: string): void {
  if (typeof name !== 'string') throw invalid(`${use} needs text as a domain's name, not ${show(name)}`);
  if (fields.has(name)) throw invalid(`${use} would have two domains named ${show(name)}`);
  fields.set(name, field);
}

export function pick(bound: Bound, names: readonly string[], use: string): Bound {
  const fields = new Map<string, Field>();
  for (const name of listIn(names, `the domains of ${use}`))
    addField(fields, name, fieldNamed(bound.fields, name, bound.owner), use);
  return { ...bound, fields };
}

// A query once its names are resolved: what is to be computed, with every restriction as low as it may go.

import { type Aggregate, JoinKind, Operation } from '../../assembly/abi.js';
import type { Row } from '../codec/row-functions.js';
import type { TypeName } from '../session/domain.js';
import type { Table } from '../session/table.js';
import { rejectsNull } from './conditions.js';
import type { Index } from './indexes.js';
import { type Column, canFail, isWithin, type OrderKey, type Scalar, substitute, type Variable } from './scalar.js';

/** A scalar with the type that a user sees. Only the literal null has the type 'null'. */
export interface Field {
  readonly scalar: Scalar;
  readonly type: TypeName | 'null';
  readonly nullable: boolean;
  readonly length?: number;
}

export type Fields = ReadonlyMap<string, Field>;

/** A JavaScript predicate, and the row that it is to be shown. */
export interface HostTest {
  readonly fields: Fields;
  readonly test: (row: Row) => unknown;
}

export interface AggregateCall {
  readonly kind: Aggregate;
  readonly operand?: Column;
  readonly result: Column;
}

export type Amount = number | Variable;
export type ColumnPair = readonly [Column, Column];

export interface ScanNode {
  readonly op: 'scan';
  readonly table: Table;
  /** By DID, so the first is the TID. */
  readonly columns: readonly Column[];
  readonly indexes: readonly Index[];
  readonly conditions: readonly Scalar[];
  /** The keys that a function must have given for a row. */
  readonly lookup?: Readonly<{ index: Index; keys: readonly Uint8Array[]; needsAll: boolean }>;
}

export type Node =
  | ScanNode
  | Readonly<
      | { op: 'filter'; input: Node; conditions: readonly Scalar[] }
      | { op: 'compute'; input: Node; definitions: ReadonlyMap<Column, Scalar> }
      /** An inner join, in whatever order is best. */
      | { op: 'join'; inputs: readonly Node[]; conditions: readonly Scalar[] }
      /** A join in a fixed order. In each pair of `same`, null matches null. */
      | {
          op: 'pair';
          kind: JoinKind;
          left: Node;
          right: Node;
          conditions: readonly Scalar[];
          same?: readonly ColumnPair[];
        }
      | { op: 'group'; input: Node; keys: readonly Column[]; aggregates: readonly AggregateCall[] }
      | { op: 'slice'; input: Node; order: readonly OrderKey[]; skip: Amount; give: Amount }
      | { op: 'concatenate'; left: Node; right: Node; sources: ReadonlyMap<Column, readonly [Scalar, Scalar]> }
      | { op: 'closure'; input: Node; edge: ColumnPair; path: ColumnPair }
      | { op: 'host'; input: Node; tests: readonly HostTest[]; order: readonly OrderKey[] }
    >;

export type NodeOf<Op extends Node['op']> = Node & { op: Op };

export function outputsOf(node: Node, columns: Set<Column> = new Set()): Set<Column> {
  const add = (added: Iterable<Column>): Set<Column> => {
    for (const column of added) columns.add(column);
    return columns;
  };
  switch (node.op) {
    case 'scan':
      return add(node.columns);
    case 'compute':
      return outputsOf(node.input, add(node.definitions.keys()));
    case 'join':
      for (const input of node.inputs) outputsOf(input, columns);
      return columns;
    case 'pair':
      return outputsOf(node.left, node.kind <= JoinKind.Left ? outputsOf(node.right, columns) : columns);
    case 'group':
      return add([...node.keys, ...node.aggregates.map(({ result }) => result)]);
    case 'concatenate':
      return add(node.sources.keys());
    case 'closure':
      return add(node.path);
    default:
      return outputsOf(node.input, columns);
  }
}

/** A condition that can fail fixes the order, since another order could show it rows that a side would have dropped. */
export function innerJoin(left: Node, right: Node, conditions: readonly Scalar[]): Node {
  const [safe, failing] = [conditions.filter((each) => !canFail(each)), conditions.filter(canFail)];
  const isOneSided = (condition: Scalar): boolean => [left, right].some((side) => isWithin(condition, outputsOf(side)));
  const keys = failing.filter((condition) => condition.op === Operation.Equal && !isOneSided(condition));
  const joined: Node =
    keys.length > 0
      ? { op: 'pair', kind: JoinKind.Inner, left, right, conditions: keys }
      : {
          op: 'join',
          inputs: [left, right].flatMap((side) => (side.op === 'join' ? side.inputs : [side])),
          conditions: [left, right].flatMap((side) => (side.op === 'join' ? side.conditions : [])),
        };
  return [...safe, ...failing.filter((condition) => !keys.includes(condition))].reduce(pushDown, joined);
}

function pushIntoPair(node: NodeOf<'pair'>, condition: Scalar): Node | undefined {
  const { kind, left, right, conditions } = node;
  const isSafe = !canFail(condition);
  if (isWithin(condition, outputsOf(left)))
    return isSafe || kind === JoinKind.Left ? { ...node, left: pushDown(left, condition) } : undefined;
  if (!isSafe || kind > JoinKind.Left) return undefined;
  const rights = outputsOf(right);
  if (kind === JoinKind.Inner)
    return isWithin(condition, rights)
      ? { ...node, right: pushDown(right, condition) }
      : { ...node, conditions: [...conditions, condition] };
  // If no row that lacks a match can pass, the join need not make them.
  const dropsUnmatched = [...rights].some((column) => rejectsNull(condition, column));
  return dropsUnmatched ? innerJoin(left, right, [...conditions, condition]) : undefined;
}

function pushIntoJoin(node: NodeOf<'join'>, condition: Scalar): Node | undefined {
  if (canFail(condition)) return undefined;
  const outputs = node.inputs.map((input) => outputsOf(input));
  const owner = outputs.findIndex((columns) => isWithin(condition, columns));
  if (owner < 0) return { ...node, conditions: [...node.conditions, condition] };
  return { ...node, inputs: node.inputs.with(owner, pushDown(node.inputs[owner], condition)) };
}

function pushInto(node: Node, condition: Scalar): Node | undefined {
  switch (node.op) {
    case 'scan':
      return { ...node, conditions: [...node.conditions, condition] };
    case 'filter': {
      const input = canFail(condition) ? undefined : pushInto(node.input, condition);
      return input ? { ...node, input } : { ...node, conditions: [...node.conditions, condition] };
    }
    case 'compute':
    case 'host':
      return isWithin(condition, outputsOf(node.input))
        ? { ...node, input: pushDown(node.input, condition) }
        : undefined;
    case 'join':
      return pushIntoJoin(node, condition);
    case 'pair':
      return pushIntoPair(node, condition);
    case 'group':
      if (node.keys.length === 0 || !isWithin(condition, new Set(node.keys))) return undefined;
      return { ...node, input: pushDown(node.input, condition) };
    case 'concatenate': {
      const on = (side: 0 | 1): Scalar =>
        substitute(condition, new Map([...node.sources].map(([column, sources]) => [column, sources[side]])));
      return { ...node, left: pushDown(node.left, on(0)), right: pushDown(node.right, on(1)) };
    }
    default:
      return undefined;
  }
}

export function pushDown(node: Node, condition: Scalar): Node {
  return pushInto(node, condition) ?? { op: 'filter', input: node, conditions: [condition] };
}

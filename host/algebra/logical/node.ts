// A query once its names are resolved: what is to be computed, with every restriction as low as it may go.

import { type Aggregate, JoinKind } from '../../../assembly/abi.js';
import type { Row } from '../../codec/row-functions.js';
import type { TypeName } from '../../session/domain.js';
import type { Table } from '../../session/table.js';
import type { Index } from './indexes.js';
import type { Known } from './known.js';
import type { Cell, Column, Constant, OrderKey, Scalar, Use, Variable } from './scalar.js';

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
  readonly test: Known<(row: Row) => unknown>;
}

export interface AggregateCall {
  readonly kind: Aggregate;
  readonly operand?: Column;
  readonly result: Column;
}

export type Amount = number | Constant | Variable;
export type ColumnPair = readonly [Column, Column];

export interface ScanNode {
  readonly op: 'scan';
  readonly table: Table;
  /** By DID, so the first is the TID. */
  readonly columns: readonly Column[];
  readonly indexes: readonly Index[];
  readonly conditions: readonly Scalar[];
  /** What a check shows to be true of the rows that pass. It may open a range, and need not be tested. */
  readonly implied?: readonly Scalar[];
  /** If no row can pass, why. */
  readonly emptyBy?: string;
  /** The keys that a function must have given for a row. */
  readonly lookup?: Readonly<{ index: Index; keys: readonly Known<Cell>[]; needsAll: boolean }>;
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

export function inputsOf(node: Node): readonly Node[] {
  if (node.op === 'join') return node.inputs;
  return 'left' in node ? [node.left, node.right] : 'input' in node ? [node.input] : [];
}

/** The same node if the inputs are the same. */
export function withInputs(node: Node, inputs: readonly Node[]): Node {
  if (inputsOf(node).every((input, at) => input === inputs[at])) return node;
  if (node.op === 'join') return { ...node, inputs };
  return 'left' in node ? { ...node, left: inputs[0], right: inputs[1] } : ({ ...node, input: inputs[0] } as Node);
}

/** What the node itself reads of its inputs, to give the columns that are needed of it. */
export function scalarsRead(node: Node, needed: ReadonlySet<Column>): Scalar[] {
  switch (node.op) {
    case 'compute':
      return [...node.definitions].flatMap(([defined, scalar]) => (needed.has(defined) ? [scalar] : []));
    case 'pair':
      return [...node.conditions, ...(node.same ?? []).flat()];
    case 'group':
      return [
        ...node.keys,
        ...node.aggregates.flatMap(({ operand, result }) => (operand && needed.has(result) ? [operand] : [])),
      ];
    case 'slice':
      return node.order.map(({ scalar }) => scalar);
    case 'concatenate':
      return [...node.sources].flatMap(([merged, scalars]) => (needed.has(merged) ? scalars : []));
    case 'closure':
      return [...node.edge];
    case 'host':
      return [...node.order, ...node.tests.flatMap(({ fields }) => [...fields.values()])].map(({ scalar }) => scalar);
    default:
      return [...node.conditions];
  }
}

export function useOf({ columns }: ScanNode): Use {
  return (columns[1].source as NonNullable<Column['source']>).use;
}

// How many rows each logical node is likely to give, and how many values each of its columns.

import { JoinKind, Operation } from '../../../assembly/abi.js';
import { rejectsNull } from '../logical/conditions.js';
import { isEquation } from '../logical/equalities.js';
import { inputsOf, type Node, outputsOf, type ScanNode } from '../logical/node.js';
import { type Column, call, columnsOf, isColumn, isWithin, type Scalar, some } from '../logical/scalar.js';
import { isUniqueOn } from '../logical/uniqueness.js';
import { isMovable, JoinGraph, type Members, membersIn } from './join-graph.js';
import { remember } from './memo.js';
import { ScanSizes } from './scan-sizes.js';
import type { Selectivity } from './selectivity.js';
import { type Estimate, likely } from './steps.js';

const HOST_TEST = 1 / 3;
const PATHS_PER_EDGE = 4;
/** An anti-join is mostly asked for because it is thought to find something. */
const LEAST_UNMATCHED = 1 / 10;

/** Columns of two nodes that a join equates. */
interface Link {
  readonly nodes: readonly [Node, Node];
  readonly pairs: readonly (readonly [Column, Column])[];
}

function ownerOf(node: Node, column: Column): Node | undefined {
  return inputsOf(node).find((input) => outputsOf(input).has(column));
}

export class Estimates {
  /** The scans that have been planned for. */
  readonly scans: Map<ScanNode, ScanSizes> = new Map();
  private readonly graphs = new Map<Node, JoinGraph>();
  private readonly known = new Map<Node, number>();
  private readonly ranges = new Map<Node, Map<Column, number>>();

  constructor(
    readonly selectivity: Selectivity,
    private readonly plans: boolean,
  ) {}

  sizesOf(scan: ScanNode): ScanSizes {
    return remember(this.scans, scan, () => new ScanSizes(scan, this.selectivity, this.plans));
  }

  graphOf(node: Node): JoinGraph {
    return remember(this.graphs, node, () => new JoinGraph(node));
  }

  rows(node: Node): number {
    return remember(this.known, node, () => this.estimate(node));
  }

  of(node: Node): Estimate {
    return () => this.rows(node);
  }

  /** How many values the column's are drawn from. Conditions on other columns thin out the rows, and not these. */
  range(node: Node, column: Column): number {
    return remember(
      remember(this.ranges, node, () => new Map()),
      column,
      () => {
        const own =
          'conditions' in node
            ? node.conditions.filter((each) => some(each, isColumn) && isWithin(each, new Set([column])))
            : [];
        const below = ownerOf(node, column);
        const all = below
          ? this.range(below, column)
          : column.source
            ? this.selectivity.distinctIn(column.source)
            : this.rows(node);
        const points = own.map((each) =>
          each.op === Operation.Equal ? 1 : each.op === Operation.In ? each.members.value.length : all,
        );
        const share = points.some((count) => count < all)
          ? 1
          : this.selectivity.of(own, all) / Math.max(Number.MIN_VALUE, this.selectivity.filled(column));
        return Math.max(1, Math.min(all * Math.min(1, share), ...points));
      },
    );
  }

  /** How many different rows these scalars make. The columns of one input make no more than it has. */
  groups(node: Node, scalars: readonly Scalar[]): number {
    const columns = [...columnsOf(scalars)];
    const rows = this.rows(node);
    if (isUniqueOn(node, new Set(columns))) return rows;
    const definitions = node.op === 'compute' ? node.definitions : new Map<Column, Scalar>();
    const read = [...columnsOf(columns.map((column) => definitions.get(column) ?? column))];
    let product = 1;
    for (const input of inputsOf(node)) {
      const own = read.filter((column) => outputsOf(input).has(column));
      if (own.length > 0) product *= this.groups(input, own);
    }
    const own = read.filter((column) => !ownerOf(node, column));
    product *= Math.min(
      this.combinations(node, own),
      own.reduce((all, column) => all * this.range(node, column), 1),
    );
    return Math.min(rows, Math.max(1, product));
  }

  /** How many combinations of values the columns' are drawn from. */
  private combinations(node: Node, columns: readonly Column[]): number {
    const apart = columns.reduce((product, column) => product * this.range(node, column), 1);
    if (columns.length < 2 || !columns.every(({ source }) => source && source.use === columns[0].source?.use))
      return apart;
    const all = columns.reduce(
      (product, column) => product * this.selectivity.distinct(column, Number.POSITIVE_INFINITY),
      1,
    );
    return Math.max(1, (this.selectivity.distinctTogether(columns, Number.POSITIVE_INFINITY) * apart) / all);
  }

  /** Of a set of members, joined. A class of equal columns divides by all its counts of values but the least. */
  rowsOf(graph: JoinGraph, set: Members): number {
    const present = membersIn(set).map((at) => graph.members[at]);
    const inner = present.filter(({ kind }) => kind === JoinKind.Inner);
    const nodeOf = (column: Column): Node => graph.members[graph.ownerOf(column)].node;
    const sizes = inner.map(({ node }) => Math.max(1, this.rows(node)));
    let rows = sizes.reduce((product, size) => Math.min(product * size, Number.MAX_VALUE), 1);
    const classes = graph.classes
      .map((columns) =>
        columns.filter(
          (each, at) => set & (1 << graph.ownerOf(each)) && (at === 0 || nodeOf(columns[at - 1]) !== nodeOf(each)),
        ),
      )
      .filter((columns) => columns.length > 1);
    for (const columns of classes) {
      for (const count of columns
        .map((each) => this.range(nodeOf(each), each))
        .sort((a, b) => a - b)
        .slice(1))
        rows /= count;
    }
    // The parts of a reference are mostly null together.
    for (const { node, columns } of inner)
      rows *= Math.min(
        1,
        ...classes
          .flat()
          .filter((each) => columns.has(each))
          .map((each) => this.filled(node, each)),
      );
    for (const [at, first] of classes.length > 1 ? inner.entries() : []) {
      const corrections = inner.slice(0, at).map((second) => {
        const sides = classes.map((columns) =>
          [first, second].map((member) => columns.find((each) => member.columns.has(each))),
        );
        return this.jointness({
          nodes: [first.node, second.node],
          pairs: sides.filter((pair) => pair[0] && pair[1]) as [Column, Column][],
        });
      });
      rows *= Math.max(1, ...corrections);
    }
    const due = graph.others.filter(({ members }) => (members & ~set) === 0).map(({ condition }) => condition);
    rows *= this.selectivity.of(due, Math.max(...sizes));
    for (const { kind, node, on } of present) if (kind !== JoinKind.Inner) rows *= this.factor(kind, nodeOf, node, on);
    return Math.max(1, rows);
  }

  /** The rows of `right` that one left row is likely to match. */
  matches(leftOf: (column: Column) => Node, right: Node, conditions: readonly Scalar[]): { each: number; any: number } {
    const rights = outputsOf(right);
    const isLink = ({ args }: Scalar): boolean => rights.has(args[0] as Column) !== rights.has(args[1] as Column);
    const equations = conditions.filter((each) => isEquation(each) && isLink(each));
    const pairs = equations.map(
      ({ args }) => (rights.has(args[0] as Column) ? args.toReversed() : args) as [Column, Column],
    );
    const rows = this.rows(right);
    let [each, keys, filled] = [rows, 1, 1];
    for (const [own, other] of pairs) {
      const count = Math.max(this.range(leftOf(own), own), this.range(right, other));
      [each, keys, filled] = [
        (each * this.filled(right, other)) / count,
        keys * count,
        filled * this.filled(leftOf(own), own),
      ];
    }
    const jointness =
      pairs.length > 1
        ? this.jointness({
            nodes: [leftOf(pairs[0][0]), right],
            pairs: pairs.filter(([own]) => leftOf(own) === leftOf(pairs[0][0])),
          })
        : 1;
    const rest = this.selectivity.of(
      conditions.filter((condition) => !equations.includes(condition)),
      rows,
    );
    each *= jointness * rest;
    const present =
      pairs.length === 0
        ? 1
        : (this.groups(
            right,
            pairs.map(([, other]) => other),
          ) *
            jointness) /
          keys;
    return { each: each * filled, any: Math.min(1, present, each) * filled };
  }

  /** By how much a join that is not inner multiplies its left rows. */
  private factor(kind: JoinKind, leftOf: (column: Column) => Node, right: Node, conditions: readonly Scalar[]): number {
    const { each, any } = this.matches(leftOf, right, conditions);
    if (kind === JoinKind.Semi) return any;
    return kind === JoinKind.Anti
      ? Math.max(1 - any, LEAST_UNMATCHED)
      : kind === JoinKind.Left
        ? Math.max(1, each + 1 - any)
        : each;
  }

  private filled(node: Node, column: Column): number {
    const isTested = (below: Node): boolean =>
      ('conditions' in below && below.conditions.some((each) => rejectsNull(each, column))) ||
      inputsOf(below).some(isTested);
    return column.source?.slot.nullable && !isTested(node) ? this.selectivity.filled(column) : 1;
  }

  /** By how much more often several equalities hold together than they would if they were independent. */
  private jointness({ nodes, pairs }: Link): number {
    if (pairs.length < 2) return 1;
    const apart = pairs.reduce(
      (product, pair) => product * Math.max(...pair.map((each, side) => this.range(nodes[side], each))),
      1,
    );
    const together = Math.max(
      ...nodes.map((node, side) =>
        this.combinations(
          node,
          pairs.map((pair) => pair[side]),
        ),
      ),
    );
    return Math.max(1, apart / together);
  }

  private estimate(node: Node): number {
    if (node.op === 'scan') return this.sizesOf(node).rows();
    if (this.plans && isMovable(node)) return this.rowsOf(this.graphOf(node), this.graphOf(node).all);
    if (node.op === 'join') throw new Error('only the planner makes joins of many inputs');
    if (node.op === 'concatenate') return this.rows(node.left) + this.rows(node.right);
    if (node.op === 'pair') {
      const conditions = [...node.conditions, ...(node.same ?? []).map((pair) => call(Operation.Equal, ...pair))];
      return this.rows(node.left) * this.factor(node.kind, () => node.left, node.right, conditions);
    }
    if (node.op === 'group') return node.keys.length === 0 ? 1 : this.groups(node.input, node.keys);
    const input = this.rows(node.input);
    if (node.op === 'filter') return input * this.selectivity.of(node.conditions, input);
    if (node.op === 'slice') return Math.min(Math.max(0, input - likely(node.skip)), likely(node.give));
    return node.op === 'closure' ? input * PATHS_PER_EDGE : node.op === 'host' ? input * HOST_TEST : input;
  }
}

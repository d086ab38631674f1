// The order of an inner join. A plan's cost is the sum of the sizes of its intermediate results; the least is found by
// dynamic programming over sets of inputs or, where there are too many sets, by always taking the smallest next join.

import { Operation } from '../../../assembly/abi.js';
import { type Column, call, columnsOf, isColumn, type Scalar } from '../logical/scalar.js';
import type { Selectivity } from './selectivity.js';

const MAX_EXHAUSTIVE_INPUTS = 8;

export interface JoinInput {
  readonly columns: ReadonlySet<Column>;
  readonly rows: number;
}

export interface JoinTree {
  /** The indexes of the inputs in it. */
  readonly members: readonly number[];
  readonly rows: number;
  readonly cost: number;
  readonly sides?: readonly [JoinTree, JoinTree];
}

export class JoinGraph {
  /** Columns that the conditions make equal, directly or not. Any of a class can stand for the rest. */
  private readonly classes: Column[][] = [];
  private readonly others: { condition: Scalar; members: number[] }[] = [];

  constructor(
    private readonly inputs: readonly JoinInput[],
    conditions: readonly Scalar[],
    private readonly selectivity: Selectivity,
  ) {
    for (const condition of conditions) {
      const [left, right] = condition.args;
      if (condition.op === Operation.Equal && isColumn(left) && isColumn(right) && left.type === right.type)
        this.equate(left, right);
      else this.others.push({ condition, members: [...columnsOf([condition])].map((each) => this.ownerOf(each)) });
    }
  }

  /** The equalities among one input's own columns that follow from the conditions. */
  conditionsWithin(member: number): Scalar[] {
    return this.classes.flatMap((columns) => {
      const [first, ...rest] = columns.filter((each) => this.ownerOf(each) === member);
      return rest.map((each) => call(Operation.Equal, first, each));
    });
  }

  /** What must be tested where the two meet. */
  conditionsBetween(left: JoinTree, right: JoinTree): Scalar[] {
    const equalities = this.classes.flatMap((columns) => {
      const [first, second] = [left, right].map(({ members }) =>
        columns.find((each) => members.includes(this.ownerOf(each))),
      );
      return first && second ? [call(Operation.Equal, first, second)] : [];
    });
    const covers = (wanted: number[], ...trees: JoinTree[]): boolean =>
      wanted.every((member) => trees.some(({ members }) => members.includes(member)));
    const due = this.others.filter(
      ({ members }) => covers(members, left, right) && !covers(members, left) && !covers(members, right),
    );
    return [...equalities, ...due.map(({ condition }) => condition)];
  }

  /** An equality keeps one pair for each value of the side that has more; so a class divides by all its counts but the least. */
  rowsOf(members: readonly number[]): number {
    const sizes = members.map((member) => this.inputs[member].rows);
    let rows = sizes.reduce((product, size) => Math.min(product * size, Number.MAX_VALUE), 1);
    for (const columns of this.classes) {
      const present = columns.filter((each) => members.includes(this.ownerOf(each)));
      if (present.length < 2) continue;
      const counts = present.map((each) => this.selectivity.distinct(each, this.inputs[this.ownerOf(each)].rows));
      for (const count of counts.sort((a, b) => a - b).slice(1)) rows /= count;
    }
    const due = this.others.filter((other) => other.members.every((member) => members.includes(member)));
    return (
      rows *
      this.selectivity.of(
        due.map(({ condition }) => condition),
        Math.max(...sizes),
      )
    );
  }

  best(): JoinTree {
    const leaves = this.inputs.map(({ rows }, member): JoinTree => ({ members: [member], rows, cost: 0 }));
    return leaves.length <= MAX_EXHAUSTIVE_INPUTS ? this.searchAll(leaves) : this.searchGreedily(leaves);
  }

  private searchAll(leaves: readonly JoinTree[]): JoinTree {
    const best: JoinTree[] = [];
    for (const [member, leaf] of leaves.entries()) best[1 << member] = leaf;
    for (let set = 1; set < 1 << leaves.length; set++) {
      if (best[set]) continue;
      const rows = this.rowsOf(leaves.flatMap(({ members }, member) => (set & (1 << member) ? members : [])));
      for (let part = (set - 1) & set; part > (set ^ part); part = (part - 1) & set) {
        const tree = joined(best[set ^ part], best[part], rows);
        if (!best[set] || tree.cost < best[set].cost) best[set] = tree;
      }
    }
    return best[best.length - 1];
  }

  private searchGreedily(leaves: readonly JoinTree[]): JoinTree {
    const smallest = (trees: JoinTree[]): JoinTree =>
      trees.reduce((least, tree) => (tree.rows < least.rows ? tree : least));
    const grown = (tree: JoinTree, among: readonly JoinTree[]): JoinTree[] =>
      among.map((leaf) => joined(tree, leaf, this.rowsOf([...tree.members, ...leaf.members])));
    let tree = smallest(leaves.flatMap((leaf, index) => grown(leaf, leaves.slice(index + 1))));
    while (tree.members.length < leaves.length) {
      const { members } = tree;
      tree = smallest(
        grown(
          tree,
          leaves.filter((leaf) => !members.includes(leaf.members[0])),
        ),
      );
    }
    return tree;
  }

  private ownerOf(column: Column): number {
    return this.inputs.findIndex(({ columns }) => columns.has(column));
  }

  private equate(left: Column, right: Column): void {
    const merged = new Set([left, right]);
    for (const columns of this.classes.filter((each) => each.includes(left) || each.includes(right))) {
      for (const each of columns) merged.add(each);
      this.classes.splice(this.classes.indexOf(columns), 1);
    }
    this.classes.push([...merged]);
  }
}

function joined(left: JoinTree, right: JoinTree, rows: number): JoinTree {
  const costOf = ({ cost, sides, rows: size }: JoinTree): number => (sides ? cost + size : 0);
  return {
    members: [...left.members, ...right.members],
    rows,
    cost: costOf(left) + costOf(right),
    sides: [left, right],
  };
}

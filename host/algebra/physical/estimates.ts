// How many rows each logical node is likely to give.

import { JoinKind, Operation } from '../../../assembly/abi.js';
import { type Node, type NodeOf, outputsOf, type ScanNode } from '../logical/node.js';
import { call, isWithin } from '../logical/scalar.js';
import { Access } from './access.js';
import { JoinGraph } from './join-order.js';
import type { Selectivity } from './selectivity.js';
import { type Estimate, likely } from './steps.js';

const HOST_TEST = 1 / 3;
const PATHS_PER_EDGE = 4;
/** An anti-join is mostly asked for because it is thought to find something. */
const LEAST_UNMATCHED = 1 / 10;

export class Estimates {
  /** The scans that have been planned for. */
  readonly accesses: Map<ScanNode, Access> = new Map();
  private readonly known = new Map<Node, number>();

  constructor(
    private readonly selectivity: Selectivity,
    private readonly plans: boolean,
  ) {}

  access(scan: ScanNode): Access {
    const access = this.accesses.get(scan) ?? new Access(scan, this.selectivity, this.plans);
    this.accesses.set(scan, access);
    return access;
  }

  graph({ inputs, conditions }: NodeOf<'join'>): JoinGraph {
    const members = inputs.map((input) => ({ columns: outputsOf(input), rows: this.rows(input) }));
    return new JoinGraph(members, conditions, this.selectivity);
  }

  of(node: Node): Estimate {
    return () => this.rows(node);
  }

  private rows(node: Node): number {
    const rows = this.known.get(node) ?? this.estimate(node);
    this.known.set(node, rows);
    return rows;
  }

  private estimate(node: Node): number {
    if (node.op === 'scan') return this.access(node).rows();
    if (node.op === 'join') return this.graph(node).rowsOf([...node.inputs.keys()]);
    if (node.op === 'pair') return this.ofPair(node);
    if (node.op === 'concatenate') return this.rows(node.left) + this.rows(node.right);
    if (node.op === 'group' && node.keys.length === 0) return 1;
    const input = this.rows(node.input);
    switch (node.op) {
      case 'filter':
        return input * this.selectivity.of(node.conditions, input);
      case 'group':
        return Math.min(
          input,
          node.keys.reduce((product, key) => product * this.selectivity.distinct(key, input), 1),
        );
      case 'slice':
        return Math.min(Math.max(0, input - likely(node.skip)), likely(node.give));
      case 'closure':
        return input * PATHS_PER_EDGE;
      case 'host':
        return input * HOST_TEST;
      default:
        return input;
    }
  }

  private ofPair({ kind, left, right, conditions, same = [] }: NodeOf<'pair'>): number {
    const all = [...conditions, ...same.map((pair) => call(Operation.Equal, ...pair))];
    const lefts = outputsOf(left);
    const [leftRows, rightRows] = [this.rows(left), this.rows(right)];
    const pairs = leftRows * rightRows * this.selectivity.of(all, Math.max(leftRows, rightRows));
    if (kind === JoinKind.Inner) return pairs;
    if (kind === JoinKind.Left) return Math.max(leftRows, pairs);
    let matched = leftRows;
    for (const { op, args } of all) {
      if (op !== Operation.Equal) continue;
      const [own, other] = isWithin(args[0], lefts) ? args : args.toReversed();
      matched *= Math.min(1, this.selectivity.distinct(other, rightRows) / this.selectivity.distinct(own, leftRows));
    }
    matched = Math.min(matched, pairs);
    return kind === JoinKind.Semi ? matched : Math.max(leftRows - matched, leftRows * LEAST_UNMATCHED);
  }
}

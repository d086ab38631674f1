// The rewrites that follow binding, in order. Each is a rule that keeps a node's rows as they are.

import type { Table } from '../../../session/table.js';
import { inputsOf, type Node, useOf } from '../node.js';
import type { Column } from '../scalar.js';
import { type Copy, findBranches } from './branches.js';
import { applyChecks } from './checks.js';
import { copyConditions } from './copy-conditions.js';
import { dropNeedlessJoins } from './needless-joins.js';

export interface Rewritten {
  readonly node: Node;
  readonly copies: ReadonlyMap<Node, Copy>;
  /** What an explanation says of the steps that are not there. */
  readonly notes: readonly string[];
}

export function rewrite(bound: Node, needed: ReadonlySet<Column>): Rewritten {
  const notes: string[] = [];
  const node = applyChecks(copyConditions(dropNeedlessJoins(bound, needed, (note) => notes.push(note))));
  return { node, copies: findBranches(node, needed), notes };
}

/** Numbers the uses of each relation, in the order written. */
export function numberUses(node: Node, counts: Map<Table, number> = new Map()): void {
  for (const input of inputsOf(node)) numberUses(input, counts);
  if (node.op !== 'scan') return;
  counts.set(node.table, (counts.get(node.table) ?? 0) + 1);
  useOf(node).number = counts.get(node.table) as number;
}

// Finds the costly branches that a query has more than once, so that they can be computed once.

import { inputsOf, type Node, type NodeOf, outputsOf, scalarsRead } from '../node.js';
import { type Column, columnsOf, isSame, type Scalar, substitute } from '../scalar.js';

/** A branch, as a copy of the first of its kind. */
export interface Copy {
  readonly branch: Branch;
  /** The first's column for each of its own. */
  readonly columns: ReadonlyMap<Column, Column>;
}

export interface Branch {
  readonly node: Node;
  /** Of the first's columns, by any of the copies. */
  readonly needed: Set<Column>;
}

/** Comparing is quadratic. */
const MOST_BRANCHES = 64;

/** Whether `node` is `first` but for its columns, which it adds to `columns`. */
function isCopy(node: Node, first: Node, columns: Map<Column, Column>): boolean {
  const [inputs, others] = [inputsOf(node), inputsOf(first)];
  if (node.op !== first.op || inputs.length !== others.length) return false;
  if (!inputs.every((input, at) => isCopy(input, others[at], columns))) return false;
  const areSame = (own: readonly Scalar[], theirs: readonly Scalar[]): boolean =>
    own.length === theirs.length && own.every((scalar, at) => isSame(substitute(scalar, columns), theirs[at]));
  const pair = (own: Iterable<Column>, theirs: Iterable<Column>): boolean => {
    const [mine, list] = [[...own], [...theirs]];
    for (const [at, column] of mine.entries()) columns.set(column, list[at]);
    return mine.length === list.length;
  };
  const twin = <Op extends Node['op']>(_: NodeOf<Op>): NodeOf<Op> => first as NodeOf<Op>;
  switch (node.op) {
    case 'scan':
      return (
        node.table === twin(node).table &&
        !node.lookup &&
        !twin(node).lookup &&
        pair(node.columns, twin(node).columns) &&
        areSame(node.conditions, twin(node).conditions)
      );
    case 'filter':
    case 'join':
      return areSame(node.conditions, twin(node).conditions);
    case 'pair':
      return (
        node.kind === twin(node).kind &&
        areSame(node.conditions, twin(node).conditions) &&
        areSame(node.same?.flat() ?? [], twin(node).same?.flat() ?? [])
      );
    case 'compute':
      return (
        areSame([...node.definitions.values()], [...twin(node).definitions.values()]) &&
        pair(node.definitions.keys(), twin(node).definitions.keys())
      );
    case 'closure':
      return areSame(node.edge, twin(node).edge) && pair(node.path, twin(node).path);
    case 'group': {
      const [own, theirs] = [node, twin(node)].map(({ keys, aggregates }) => ({
        kinds: `${keys.length} ${aggregates.map(({ kind }) => kind)}`,
        read: [...keys, ...aggregates.flatMap(({ operand }) => operand ?? [])],
        results: aggregates.map(({ result }) => result),
      }));
      return own.kinds === theirs.kinds && areSame(own.read, theirs.read) && pair(own.results, theirs.results);
    }
    default:
      return false;
  }
}

export function findBranches(root: Node, neededOfRoot: ReadonlySet<Column>): Map<Node, Copy> {
  const copies = new Map<Node, Copy>();
  const seen: Branch[] = [];
  const visit = (node: Node, needed: ReadonlySet<Column>, isSummarized: boolean): void => {
    // Elsewhere a join is planned as one with the joins around it.
    const isCostly =
      node.op === 'group' || node.op === 'closure' || (isSummarized && (node.op === 'join' || node.op === 'pair'));
    const own = isCostly ? [...outputsOf(node)].filter((column) => needed.has(column)) : [];
    for (const branch of isCostly ? seen : []) {
      const columns = new Map<Column, Column>();
      if (!isCopy(node, branch.node, columns)) continue;
      for (const column of own) branch.needed.add(columns.get(column) as Column);
      copies.set(node, { branch, columns });
      copies.set(branch.node, { branch, columns: new Map([...columns.values()].map((column) => [column, column])) });
      return;
    }
    // A copy may need any column, so nothing beneath a first is known to be needless.
    const wanted = columnsOf(scalarsRead(node, isCostly ? outputsOf(node) : needed), new Set(needed));
    for (const input of inputsOf(node))
      visit(input, wanted, node.op === 'group' || (isSummarized && node.op === 'compute'));
    if (isCostly && seen.length < MOST_BRANCHES) seen.push({ node, needed: new Set(own) });
  };
  visit(root, neededOfRoot, false);
  return copies;
}

// Plans as they are shown and taken in: frozen, and exact in JSON.

import type { Value } from '../../codec/values.js';
import { show } from '../../error.js';
import { isRecord } from '../../kinds.js';
import { literal, RAW } from './literal.js';
import { invalid, MAX_DEPTH, tooDeep } from './plan.js';

function refuseFilter(): never {
  throw invalid('a plan with a JavaScript filter cannot be written as JSON');
}

/** JSON would leave a filter's function out, with no word said. */
function guardFilter<Node extends object>(node: Node): Node {
  const isFilter = 'op' in node && node.op === 'filter';
  return isFilter ? Object.defineProperty(node, 'toJSON', { value: refuseFilter, enumerable: false }) : node;
}

/** A frozen copy of a tree, in which shared branches stay shared. */
export function frozenCopy<Tree>(tree: Tree, copies: WeakMap<object, object> = new WeakMap(), depth = 0): Tree {
  if (typeof tree !== 'object' || tree === null) return tree;
  // A term and its list of arguments are two levels, under as many operators as there may be.
  if (depth > 3 * MAX_DEPTH) throw tooDeep();
  let copy = copies.get(tree);
  if (RAW in tree) return literal(tree[RAW] as Value) as Tree;
  if (!copy) {
    if (!Array.isArray(tree) && !isRecord(tree))
      throw invalid(`a plan is plain data, and cannot be or hold ${show(tree)}`);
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

const shown = new WeakMap<object, object>();

/** The same for one of our own, which never changes, and so has one copy. */
export function published<Tree>(tree: Tree): Tree {
  return frozenCopy(tree, shown);
}

// Whether some columns tell a node's rows apart, so that there are no duplicates to remove.

import { JoinKind, Operation, ValueType } from '../../../assembly/abi.js';
import type { Index } from './indexes.js';
import { inputsOf, type Node, outputsOf } from './node.js';
import { type Column, columnsOf, isColumn, isWithin, type Scalar } from './scalar.js';

/** Adds the columns that the conditions equate with what is known. */
export function spread(known: ReadonlySet<Column>, conditions: readonly Scalar[]): Set<Column> {
  const all = new Set(known);
  for (let before = -1; before !== all.size; ) {
    before = all.size;
    for (const { op, args } of conditions) {
      if (op !== Operation.Equal) continue;
      if (isColumn(args[0]) && isWithin(args[1], all)) all.add(args[0]);
      if (isColumn(args[1]) && isWithin(args[0], all)) all.add(args[1]);
    }
  }
  return all;
}

/** A unique directory lets nulls and NaNs repeat, which a primary key cannot hold. */
function isKeyWithin({ name, form, isUnique, where, parts }: Index, known: ReadonlySet<Column>): boolean {
  if (!isUnique || where.length > 0 || form === 'words' || form === 'function') return false;
  return parts.every(
    (part) =>
      isColumn(part) &&
      known.has(part) &&
      (name === '' || (part.type !== ValueType.Real && !part.source?.slot.nullable)),
  );
}

export function isUniqueOn(node: Node, known: ReadonlySet<Column>): boolean {
  switch (node.op) {
    case 'scan': {
      const all = spread(known, node.conditions);
      return node.indexes.some((index) => isKeyWithin(index, all));
    }
    case 'filter':
      return isUniqueOn(node.input, spread(known, node.conditions));
    case 'join': {
      let all = spread(known, node.conditions);
      for (const pending = new Set(node.inputs); pending.size > 0; ) {
        const settled = [...pending].find((input) => isUniqueOn(input, all));
        if (!settled) return false;
        pending.delete(settled);
        all = spread(outputsOf(settled, all), node.conditions);
      }
      return true;
    }
    case 'pair': {
      if (!isUniqueOn(node.left, known)) return false;
      const matched = [...known, ...outputsOf(node.left), ...(node.same ?? []).flat()];
      return node.kind > JoinKind.Left || isUniqueOn(node.right, spread(new Set(matched), node.conditions));
    }
    case 'group':
      return node.keys.every((key) => known.has(key));
    case 'closure':
      return node.path.every((end) => known.has(end));
    case 'concatenate':
      return false;
    default:
      return isUniqueOn(node.input, known);
  }
}

/** Whether rows that agree in the known columns are sure to agree in `column`, because they have it from one stored row. */
export function determines(node: Node, known: ReadonlySet<Column>, column: Column): boolean {
  if (node.op === 'scan') return isUniqueOn(node, known);
  // A left join's conditions do not hold of all its rows, and its right side may be nulls.
  if (node.op === 'pair') return outputsOf(node.left).has(column) && determines(node.left, known, column);
  const owner = inputsOf(node).find((input) => outputsOf(input).has(column));
  return owner !== undefined && determines(owner, spread(known, 'conditions' in node ? node.conditions : []), column);
}

/** Whether they tell apart the rows of the relation or summary that `column` comes from, however a join repeats those. */
export function tellsOwnersApart(node: Node, known: ReadonlySet<Column>, column: Column): boolean {
  if (isUniqueOn(node, known)) return true;
  const definition = node.op === 'compute' ? node.definitions.get(column) : undefined;
  if (definition && 'input' in node)
    return [...columnsOf([definition])].every((each) => tellsOwnersApart(node.input, known, each));
  const all = spread(known, 'conditions' in node ? node.conditions : []);
  const owner = inputsOf(node).find((input) => outputsOf(input).has(column));
  return owner !== undefined && tellsOwnersApart(owner, all, column);
}

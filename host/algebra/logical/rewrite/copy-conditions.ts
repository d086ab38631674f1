// What is known of a column on one side of a join's equality is true on the other, where it may open a directory.

import { JoinKind, Operation } from '../../../../assembly/abi.js';
import { implies } from '../conditions.js';
import { classesOf, isEquation } from '../equalities.js';
import { inputsOf, type Node, type NodeOf, outputsOf, withInputs } from '../node.js';
import { pushDown } from '../push-down.js';
import { type Column, canFail, isColumn, isComparison, isNotNull, type Scalar, some, substitute } from '../scalar.js';

function isAbout(column: Column, condition: Scalar): boolean {
  const { op, args } = condition;
  const isPlain =
    op === Operation.In || op === Operation.StartsWith || (isComparison(condition) && op !== Operation.NotEqual);
  return isPlain && args[0] === column && args.slice(1).every((value) => !some(value, isColumn) && !canFail(value));
}

/** The comparisons of the column with constants that are true in every row of the node where it is not null. */
function factsOf(node: Node, column: Column): Scalar[] {
  const own = node.op === 'scan' || node.op === 'filter' ? node.conditions.filter((each) => isAbout(column, each)) : [];
  return [...own, ...inputsOf(node).flatMap((input) => factsOf(input, column))];
}

/** Gives `to`, whose column is `column`, what is known of `sources`. */
function copied(to: Node, column: Column, sources: readonly (readonly [Node, Column])[]): Node {
  let node = to;
  for (const [from, source] of sources) {
    for (const fact of source === column ? [] : factsOf(from, source)) {
      const copy = { ...substitute(fact, new Map([[source, column]])), isCopy: true };
      if (!implies(factsOf(node, column), copy)) node = pushDown(node, copy);
    }
  }
  return node;
}

/** Whether a left join may have put a null in the column. */
function isPadded(node: Node, column: Column): boolean {
  if (node.op === 'pair' && node.kind === JoinKind.Left && outputsOf(node.right).has(column)) return true;
  return (node.op === 'pair' || node.op === 'join') && inputsOf(node).some((input) => isPadded(input, column));
}

function acrossJoin(node: NodeOf<'join'>): Node[] {
  const inputs = [...node.inputs];
  const outputs = inputs.map((input) => outputsOf(input));
  const ownerOf = (column: Column): number => outputs.findIndex((columns) => columns.has(column));
  for (const columns of classesOf(node.conditions.filter(isEquation))) {
    const sources = columns.map((column) => [inputs[ownerOf(column)], column] as const);
    for (const column of columns) {
      const input = copied(inputs[ownerOf(column)], column, sources);
      // A row that a left join made up can match nothing, so that join may as well be inner.
      inputs[ownerOf(column)] = isPadded(input, column) ? pushDown(input, isNotNull(column)) : input;
    }
  }
  return inputs;
}

function acrossPair({ kind, left, right, conditions }: NodeOf<'pair'>): Node[] {
  const [lefts, rights] = [outputsOf(left), outputsOf(right)];
  const inputs = [left, right];
  for (const { args } of conditions.filter(isEquation)) {
    const [first, second] = (lefts.has(args[0] as Column) ? args : args.toReversed()) as Column[];
    if (!lefts.has(first) || !rights.has(second)) continue;
    inputs[1] = copied(inputs[1], second, [[left, first]]);
    if (kind === JoinKind.Inner || kind === JoinKind.Semi) inputs[0] = copied(inputs[0], first, [[right, second]]);
  }
  return inputs;
}

export function copyConditions(given: Node): Node {
  const node = withInputs(given, inputsOf(given).map(copyConditions));
  const before = inputsOf(node);
  const after = node.op === 'join' ? acrossJoin(node) : node.op === 'pair' ? acrossPair(node) : before;
  return withInputs(
    node,
    after.map((input, at) => (input === before[at] ? input : copyConditions(input))),
  );
}

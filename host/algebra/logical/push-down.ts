// Puts each restriction as low in a node as it may go.

import { JoinKind, Operation } from '../../../assembly/abi.js';
import { choicesOf, conjunctsOf, rejectsNull } from './conditions.js';
import { type Node, type NodeOf, outputsOf } from './node.js';
import {
  type Call,
  type Column,
  canFail,
  chain,
  isColumn,
  isSame,
  isWithin,
  type Scalar,
  some,
  substitute,
} from './scalar.js';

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

/** What a condition on several inputs demands of the one that has these columns. */
function weakened(condition: Scalar, columns: ReadonlySet<Column>): readonly Scalar[] {
  const parts = choicesOf(condition)?.map((choice) =>
    choice.filter((part) => isWithin(part, columns) && some(part, isColumn)),
  );
  if (!parts || parts.some((choice) => choice.length === 0)) return [];
  const choices = parts.map((choice) => chain(Operation.And, choice));
  const isNew = (choice: Scalar, at: number): boolean => at === 0 || !isSame(choice, choices[at - 1]);
  return conjunctsOf(chain(Operation.Or, choices.filter(isNew)));
}

function pushIntoJoin(node: NodeOf<'join'>, condition: Scalar): Node | undefined {
  if (canFail(condition)) return undefined;
  const outputs = node.inputs.map((input) => outputsOf(input));
  const owner = outputs.findIndex((columns) => isWithin(condition, columns));
  if (owner < 0) {
    const weaker = outputs.map((columns) => weakened(condition, columns));
    const forerunners = weaker.flat();
    const inputs = node.inputs.map((input, at) => weaker[at].reduce(pushDown, input));
    return {
      ...node,
      inputs,
      conditions: [...node.conditions, forerunners.length > 0 ? ({ ...condition, forerunners } as Call) : condition],
    };
  }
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

// The joins, and the product.

import { JoinKind, Operation } from '../../../../assembly/abi.js';
import { show } from '../../../error.js';
import { invalid, type JoinName, type NamePair, type PlanOf } from '../../build/plan.js';
import { conjunctsOf } from '../conditions.js';
import { describe } from '../describe.js';
import { type Node, outputsOf } from '../node.js';
import { innerJoin } from '../push-down.js';
import { canFail, isWithin, type Scalar } from '../scalar.js';
import { type Binder, type Bound, boundOf, computed, listIn, unordered, withColumns } from './bound.js';
import { compare } from './calls.js';
import { bindCondition, type Lifted, type Scope } from './terms.js';
import { fieldNamed } from './types.js';

const KINDS: Record<JoinName | 'product', JoinKind> = {
  product: JoinKind.Inner,
  join: JoinKind.Inner,
  leftJoin: JoinKind.Left,
  semiJoin: JoinKind.Semi,
  antiJoin: JoinKind.Anti,
};

export function pairsIn(pairs: readonly NamePair[], what: string): readonly NamePair[] {
  if (listIn(pairs, what).some((pair) => !Array.isArray(pair) || pair.length !== 2))
    throw invalid(`${what} must be pairs of names`);
  return pairs;
}

function pairScope(left: Bound, right: Bound, lifted: Lifted): Scope {
  const field: Scope['field'] = (name, side) => {
    if (side !== 'left' && side !== 'right' && left.fields.has(name) && right.fields.has(name))
      throw invalid(`both sides of the join have a domain ${show(name)}; say which is meant`);
    const { fields, owner } = side === 'right' || (side !== 'left' && right.fields.has(name)) ? right : left;
    return fieldNamed(fields, name, owner);
  };
  return { field, lifted };
}

export function joinNodes(
  binder: Binder,
  kind: JoinKind,
  left: Node,
  right: Node,
  conditions: readonly Scalar[],
): Node {
  if (!binder.plans) return { op: 'pair', kind, left, right, conditions };
  if (kind === JoinKind.Inner) return innerJoin(left, right, conditions);
  const rights = outputsOf(right);
  const early = conditions.filter((condition) => isWithin(condition, rights) && !canFail(condition));
  const late = conditions.filter((condition) => !early.includes(condition));
  return { op: 'pair', kind, left, right: binder.restrict(right, early), conditions: late };
}

export function join(binder: Binder, plan: PlanOf<JoinName | 'product'>): Bound {
  const kind = KINDS[plan.op];
  const input = binder.bind(plan.left);
  const left = kind > JoinKind.Left ? input : unordered(input);
  const other = binder.bind(plan.right);
  const lazyRight = unordered(other);
  // Where there is no match an extension must be null, whatever it would make of nulls.
  const filled = kind === JoinKind.Left ? computed(lazyRight) : lazyRight;
  const [rightNode, keys] = withColumns(
    filled.node,
    kind === JoinKind.Left ? other.order.map(({ scalar }) => [describe(scalar), scalar]) : [],
  );
  const right = { ...filled, node: rightNode };
  const shared = [...left.fields.keys()].filter((name) => right.fields.has(name));
  const { on, where } = plan.op === 'product' ? { on: [], where: undefined } : plan;
  const isNatural = on === undefined && where === undefined;
  if (isNatural && shared.length === 0)
    throw invalid(`a natural ${plan.op} needs a domain that both sides have; name the domains, or use product`);
  const pairs = isNatural
    ? shared.map((name): NamePair => [name, name])
    : pairsIn(on ?? [], `the domains of ${plan.op}`);
  const conditions = pairs.map(
    ([leftName, rightName]) =>
      compare(
        Operation.Equal,
        fieldNamed(left.fields, leftName, left.owner),
        fieldNamed(right.fields, rightName, right.owner),
      ).scalar,
  );
  if (where !== undefined) conditions.push(...conjunctsOf(bindCondition(where, pairScope(left, right, binder.lifted))));
  const node = joinNodes(binder, kind, left.node, right.node, conditions);
  if (kind > JoinKind.Left) return { ...left, node };

  const clashes = shared.filter((name) => !pairs.some((pair) => pair[0] === name && pair[1] === name));
  if (clashes.length > 0)
    throw invalid(
      `both sides of the ${plan.op} have ${clashes.map(show).join(', ')}; rename or project one side first`,
    );
  const fields = new Map(left.fields);
  for (const [name, field] of right.fields)
    if (!fields.has(name)) fields.set(name, kind === JoinKind.Left ? { ...field, nullable: true } : field);
  // The right's order breaks the ties of the left's.
  const order = [...input.order, ...other.order.map((key, at) => ({ ...key, scalar: keys[at] ?? key.scalar }))];
  const isSliced = [input, other].every((side) => side.order.length === 0 || side.isSliced);
  return { ...boundOf(node, fields, 'the join'), order, isSliced };
}

// The operators on sets of rows, in which null is the same as null.

import { JoinKind, Operation, ValueType } from '../../../../assembly/abi.js';
import { show } from '../../../error.js';
import { invalid, type PlanOf } from '../../build/plan.js';
import { describeName } from '../describe.js';
import type { Field, Node } from '../node.js';
import { type Column, call, column, constant, type Scalar } from '../scalar.js';
import {
  type Binder,
  type Bound,
  boundOf,
  columnsIn,
  computed,
  disordered,
  pick,
  unordered,
  withColumns,
} from './bound.js';
import { countOfRows, group } from './groups.js';
import { joinNodes } from './joins.js';
import { commonType, fieldNamed, widen } from './types.js';

interface Aligned {
  readonly name: string;
  readonly shape: Omit<Field, 'scalar'>;
  readonly scalars: readonly [Scalar, Scalar];
  /** Whether both sides may have a null or a NaN, which are the same to a set and unequal to a join. */
  readonly mayBeUnknown: boolean;
}

/** Each of the right's domains beside the left's of that name, in one type. */
function align(use: string, left: Bound, right: Bound, names: Iterable<string>): Aligned[] {
  return [...names].map((name) => {
    const [first, second] = [fieldNamed(left.fields, name, left.owner), fieldNamed(right.fields, name, right.owner)];
    const common = commonType(use, first, second);
    if (common.type === 'float64' && (first.type === 'int64' || second.type === 'int64'))
      throw invalid(`${use} cannot take domain ${show(name)} as both int64 and a real: it would lose digits`);
    const shape = { ...common, nullable: first.nullable || second.nullable };
    const mayBeUnknown = (first.nullable && second.nullable) || common.type.startsWith('float');
    return { name, shape, mayBeUnknown, scalars: [widen(first, common.type), widen(second, common.type)] };
  });
}

function alignAll(use: string, left: Bound, right: Bound): Aligned[] {
  const lone = [...left.fields.keys(), ...right.fields.keys()].filter(
    (name) => !left.fields.has(name) || !right.fields.has(name),
  );
  if (lone.length > 0)
    throw invalid(`${use} needs the same domains on both sides, and only one has ${lone.map(show).join(', ')}`);
  return align(use, left, right, left.fields.keys());
}

function matching(kind: JoinKind, left: Node, right: Node, aligned: readonly Aligned[]): Node {
  const [[leftNode, lefts], [rightNode, rights]] = [left, right].map((node, side) =>
    withColumns(
      node,
      aligned.map(({ name, scalars }) => [describeName(name), scalars[side]]),
    ),
  );
  const same = lefts.map((key, index) => [key, rights[index]] as const);
  if (!aligned.some(({ mayBeUnknown }) => mayBeUnknown))
    return {
      op: 'pair',
      kind,
      left: leftNode,
      right: rightNode,
      conditions: same.map((pair) => call(Operation.Equal, ...pair)),
    };
  return { op: 'pair', kind, left: leftNode, right: rightNode, conditions: [], same };
}

function concatenate(use: string, left: Bound, right: Bound): Bound {
  const sources = new Map<Column, readonly [Scalar, Scalar]>();
  const fields = new Map<string, Field>();
  for (const { name, shape, scalars } of alignAll(use, left, right)) {
    const merged = column(describeName(name), scalars[0].type);
    sources.set(merged, scalars);
    fields.set(name, { ...shape, scalar: merged });
  }
  return boundOf({ op: 'concatenate', left: left.node, right: right.node, sources }, fields, `the ${use}`);
}

export function combine(binder: Binder, plan: PlanOf<'union' | 'intersect' | 'difference'>): Bound {
  const inputs = [binder.bind(plan.left), binder.bind(plan.right)];
  const [left, right] = inputs.map(unordered);
  if (plan.op === 'union') {
    const both = concatenate(plan.op, left, right);
    return disordered({ ...both, node: group(both.node, columnsIn(both.fields)) }, 'union', ...inputs);
  }
  const kind = plan.op === 'intersect' ? JoinKind.Semi : JoinKind.Anti;
  return {
    ...left,
    order: inputs[0].order,
    node: matching(kind, left.node, right.node, alignAll(plan.op, left, right)),
  };
}

/** The groups of the dividend that match as many rows as the divisor has; or every group, if it has none. */
export function divide(binder: Binder, plan: PlanOf<'divide'>): Bound {
  const bind = (side: 'left' | 'right'): Bound => unordered(binder.bind(plan[side]));
  const input = binder.bind(plan.left);
  const [dividend, divisor] = [unordered(input), bind('right')];
  const aligned = align('divide', dividend, divisor, divisor.fields.keys());
  const names = [...dividend.fields.keys()].filter((name) => !divisor.fields.has(name));
  if (names.length === 0) throw invalid('divide needs a domain on its left that its right does not have');

  const matches = computed(
    pick({ ...dividend, node: matching(JoinKind.Semi, dividend.node, divisor.node, aligned) }, names, 'divide'),
  );
  const [matched, wanted] = [countOfRows('matches'), countOfRows('divisors')];
  const counted = group(matches.node, columnsIn(matches.fields), [matched]);
  const isComplete = call(Operation.Equal, matched.result, wanted.result);
  const complete = joinNodes(binder, JoinKind.Semi, counted, group(bind('right').node, [], [wanted]), [isComplete]);

  // An inner join with nothing on its right does not read its left.
  const all = computed(pick(bind('left'), names, 'divide'));
  const size = countOfRows('divisors');
  const isEmpty = call(Operation.Equal, size.result, constant(ValueType.Integer, 0));
  const emptiness: Node = { op: 'filter', input: group(bind('right').node, [], [size]), conditions: [isEmpty] };
  const vacuous = group(
    { op: 'pair', kind: JoinKind.Semi, left: all.node, right: emptiness, conditions: [] },
    columnsIn(all.fields),
  );
  return disordered(
    concatenate('division', { ...matches, node: complete }, { ...all, node: vacuous }),
    'divide',
    input,
  );
}

export function closure(input: Bound, { from, to }: PlanOf<'closure'>): Bound {
  const edges = pick(unordered(input), [from, to], 'closure');
  const [start, end] = edges.fields.values();
  const common = commonType('closure', start, end);
  const [node, [edgeStart, edgeEnd]] = withColumns(edges.node, [
    [describeName(from), widen(start, common.type)],
    [describeName(to), widen(end, common.type)],
  ]);
  const path = [column(describeName(from), edgeStart.type), column(describeName(to), edgeEnd.type)] as const;
  const fields = new Map<string, Field>([
    [from, { ...common, scalar: path[0], nullable: start.nullable }],
    [to, { ...common, scalar: path[1], nullable: end.nullable }],
  ]);
  return disordered(
    boundOf({ op: 'closure', input: node, edge: [edgeStart, edgeEnd], path }, fields, 'the closure'),
    'closure',
    input,
  );
}

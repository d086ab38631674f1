// The ways to summarise rows, or remove their duplicates.

import { Aggregate, ValueType } from '../../../assembly/abi.js';
import type { AggregateCall, Node, NodeOf, ScanNode } from '../logical/node.js';
import { pushDown } from '../logical/push-down.js';
import { type Column, column, columnsOf, isColumn, isNotNull, some, substitute } from '../logical/scalar.js';
import { determines, isUniqueOn } from '../logical/uniqueness.js';
import { Cost, PESSIMISM } from './costs.js';
import { once } from './memo.js';
import { sliced } from './ordering.js';
import type { Needed, Step } from './step.js';
import { concatenateStep, groupStep, scalarsIn, selectStep } from './steps.js';
import { tallyOf } from './tally.js';
import {
  blocking,
  cheapest,
  costOf,
  type Effort,
  leading,
  NO_WISH,
  type Planning,
  type Way,
  type Wish,
  wrapped,
} from './way.js';

type Group = NodeOf<'group'>;

/** A minimum or a maximum is in the first row of an order, so only those rows need be summarised. */
function extremes(planning: Planning, { input }: Group, aggregates: readonly AggregateCall[], read: Needed): Way[] {
  if (!aggregates.every(({ kind }) => kind >= Aggregate.Minimum)) return [];
  const firsts = aggregates.map(({ kind, operand }) => {
    const scalar = operand as Column;
    const rows = input.op !== 'scan' || scalar.source?.slot.nullable ? pushDown(input, isNotNull(scalar)) : input;
    return sliced(planning, rows, read, {
      order: [{ scalar, descending: kind === Aggregate.Maximum }],
      skip: 0,
      give: 1,
    });
  });
  const step = (): Step => {
    const steps = firsts.map((way) => selectStep(way.step(read), [...read]));
    return groupStep(
      steps.reduce((left, right) => concatenateStep([left, right], () => steps.length)),
      [],
      aggregates,
      () => 1,
    );
  };
  return [
    { ordered: 0, effort: () => blocking(firsts.reduce<number>((sum, way) => sum + costOf(way), Cost.SetUp)), step },
  ];
}

/** Groups from rows that come in the order of the keys, which is as much as can be of the order wished for. */
function streamed(
  planning: Planning,
  node: Group,
  aggregates: readonly AggregateCall[],
  read: Needed,
  wish: Wish,
): Way[] {
  const { estimates } = planning;
  const { input, keys } = node;
  const ordered = leading(wish.order, (scalar) => keys.includes(scalar as Column));
  const start = wish.order.slice(0, ordered);
  const descending = start[ordered - 1]?.descending ?? false;
  const others = keys.filter((key) => !scalarsIn(start).includes(key));
  const order = [...start, ...others.map((scalar) => ({ scalar, descending }))];
  // A key that follows from the rest, as a name does from an ID, needs no order of its own.
  for (let at = order.length - 1; at >= 0; at--) {
    const rest = scalarsIn(at < ordered ? order.slice(0, at) : order.toSpliced(at, 1)) as Column[];
    if (determines(input, new Set(rest), order[at].scalar as Column)) order.splice(at, 1);
  }
  const isEarly = Number.isFinite(wish.goal) && (ordered > 0 || wish.order.length === 0);
  const goal = isEarly
    ? Math.ceil(((wish.goal + 1) * estimates.rows(input)) / Math.max(1, estimates.rows(node)))
    : NO_WISH.goal;
  return planning
    .ways(input, read, { order, goal })
    .filter((way) => way.ordered === order.length)
    .map((way) => ({
      ...wrapped(
        way,
        () => estimates.rows(input) * Cost.SortedGroup,
        () => groupStep(way.step(read), keys, aggregates, estimates.of(node), true),
      ),
      ordered,
    }));
}

/** The first rows of a union are among the first of each side. */
function firstOfUnion(planning: Planning, node: Group, needed: Needed, { order, exactly, goal }: Wish): Way[] {
  const { input, keys, aggregates } = node;
  if (input.op !== 'concatenate' || aggregates.length > 0 || keys.length < input.sources.size) return [];
  if (exactly?.skip !== 0 || !Number.isFinite(goal) || order.length === 0) return [];
  const [left, right] = [input.left, input.right].map((side, at): Node => {
    const sources = new Map([...input.sources].map(([merged, scalars]) => [merged, scalars[at]]));
    const varying = [...sources.values()].filter((scalar) => some(scalar, isColumn));
    if (varying.length === 0 || !varying.every(isColumn)) return side;
    const columns = columnsOf(varying);
    const ownOrder = order.map((key) => ({ ...key, scalar: substitute(key.scalar, sources) }));
    return {
      op: 'slice',
      input: isUniqueOn(side, columns) ? side : { op: 'group', input: side, keys: [...columns], aggregates: [] },
      order: ownOrder.filter(({ scalar }) => some(scalar, isColumn)),
      ...exactly,
    };
  });
  return [...planning.ways({ ...node, input: { ...input, left, right } }, needed, NO_WISH)];
}

export function groupWays(planning: Planning, node: Group, needed: Needed, wish: Wish): Way[] {
  const { estimates, plans } = planning;
  const { input, keys } = node;
  const wanted = node.aggregates.filter(({ result }) => needed.has(result));
  // Only an aggregate makes a row of nothing.
  const aggregates =
    keys.length + wanted.length > 0
      ? wanted
      : [{ kind: Aggregate.CountRows, result: column('rows', ValueType.Integer) }];
  const [below, definitions] = input.op === 'compute' ? [input.input, input.definitions] : [input];
  const tally = plans && keys.length === 0 && below.op === 'scan' ? tallyOf(below, aggregates, definitions) : undefined;
  if (tally) {
    estimates.sizesOf(below as ScanNode);
    return [{ ordered: wish.order.length, effort: () => blocking(2 * Cost.Seek), step: () => tally }];
  }
  const read = new Set([...keys, ...aggregates.flatMap(({ operand }) => operand ?? [])]);
  // With no aggregates, a row is given as soon as it is first seen.
  const isEarly = aggregates.length === 0 && wish.order.length === 0 && Number.isFinite(wish.goal);
  const share = (): number => (isEarly ? (PESSIMISM * wish.goal) / Math.max(1, estimates.rows(node)) : 1);
  const source = cheapest(planning.ways(input, read, isEarly ? { order: [], goal: wish.goal } : NO_WISH), share);
  const effort = (): Effort => {
    const total =
      costOf(source) +
      Cost.SetUp +
      (keys.length > 0 ? estimates.rows(input) * Cost.HashGroup + estimates.rows(node) * Cost.HashBuild : 0);
    return aggregates.length > 0 ? blocking(total) : { startup: source.effort().startup + Cost.SetUp, total };
  };
  const hashed: Way = {
    ordered: 0,
    effort: once(effort),
    step: () => groupStep(source.step(read), keys, aggregates, estimates.of(node)),
  };
  if (!plans) return [hashed];
  return keys.length > 0
    ? [hashed, ...streamed(planning, node, aggregates, read, wish), ...firstOfUnion(planning, node, needed, wish)]
    : [hashed, ...extremes(planning, node, aggregates, read)];
}

// How to join two inputs: by looking rows up in an index, by a hash table, or by trying every pair.

import { JoinKind, Operation, Operator, ValueType } from '../../../assembly/abi.js';
import { describeAll } from '../logical/describe.js';
import type { ColumnPair } from '../logical/node.js';
import { type Column, call, canFail, columnsOf, isColumn, isWithin, type Scalar, some } from '../logical/scalar.js';
import { type Access, fetchCost, indexJoinStep, joinName, NO_WISH, type Wish } from './access.js';
import { Cost } from './costs.js';
import { type Range, rangesOf, valuesOf } from './ranges.js';
import type { Step } from './step.js';
import { alsoNeeding, type Estimate, holding, kept, likely, type Needed } from './steps.js';

export interface Side {
  readonly columns: ReadonlySet<Column>;
  readonly rows: Estimate;
  /** If it is a stored relation, which can then be read by key. */
  readonly access?: Access;
  step(needed: Needed, wish: Wish): Step;
}

export interface Join {
  readonly kind: JoinKind;
  readonly conditions: readonly Scalar[];
  readonly same?: readonly ColumnPair[];
  readonly rows: Estimate;
}

/** The equalities that a hash table can serve, as left and right values, and the conditions that remain. */
function keysOf(
  { conditions, same }: Join,
  left: Side,
  right: Side,
): { keys: (readonly [Scalar, Scalar])[]; rest: Scalar[] } {
  if (same) return { keys: [...same], rest: [...conditions] };
  const keys: [Scalar, Scalar][] = [];
  const rest = conditions.filter(({ op, args }) => {
    if (op !== Operation.Equal || !args.every((operand) => some(operand, isColumn))) return true;
    const [first, second] = isWithin(args[0], left.columns) ? args : args.toReversed();
    if (!isWithin(first, left.columns) || !isWithin(second, right.columns)) return true;
    const asReal = (value: Scalar): Scalar => (value.type === ValueType.Real ? value : call(Operation.ToReal, value));
    keys.push(first.type === second.type ? [first, second] : [asReal(first), asReal(second)]);
    // Two integers may have one real, so the exact comparison stays.
    return first.type !== second.type;
  });
  return { keys, rest };
}

/** The right side is held in the table. */
export function hashJoinStep(join: Join, left: Side, right: Side, needed: Needed): Step {
  const { kind, same, conditions, rows } = join;
  const { keys, rest } = keysOf(join, left, right);
  const wanted = alsoNeeding(needed, rest);
  const [[leftStep, lefts], [rightStep, rights]] = [left, right].map((side, index) => {
    const scalars = keys.map((pair) => pair[index]);
    const [step, held] = holding(side.step(alsoNeeding(wanted, scalars), NO_WISH), scalars, wanted);
    return [step, [...held, ...kept(step.columns, wanted).filter((each) => !held.includes(each))]] as const;
  });
  return {
    operator: Operator.HashJoin,
    inputs: [leftStep, rightStep],
    columns: kind <= JoinKind.Left ? [...lefts, ...rights] : lefts,
    isOrdered: false,
    rows,
    title() {
      const tests = [...(same ?? []).map((pair) => call(Operation.Equal, ...pair)), ...conditions];
      return `${keys.length > 0 ? 'hash' : 'nested-loop'} ${joinName(kind)}${tests.length > 0 ? ` on ${describeAll(tests)}` : ''}`;
    },
    write(program) {
      program.subset(lefts, leftStep.columns).subset(rights, rightStep.columns).budget().word(keys.length);
      program
        .word(same !== undefined)
        .word(kind)
        .condition(rest, [...lefts, ...rights]);
    },
  };
}

function readCost({ access, rows }: Side): number {
  return access ? access.choose(NO_WISH).cost : rows() * Cost.Scan;
}

/** The cheapest range of the inner side for one row of the outer. */
function probeOf({ conditions, same }: Join, { access }: Side): { range: Range; cost: number } | undefined {
  if (!access || same || access.scan.lookup || access.scan.conditions.some(canFail)) return undefined;
  const ranges = rangesOf(access.scan, [...conditions, ...access.scan.conditions], false);
  const probes = ranges
    .filter((range) => columnsOf(valuesOf(range)).size > 0)
    .map((range) => ({ range, cost: Cost.Seek + access.rowsIn(range) * fetchCost(range) }));
  return probes.sort((a, b) => a.cost - b.cost)[0];
}

export function joinStep(join: Join, left: Side, right: Side, needed: Needed, wish: Wish): Step {
  const { kind, conditions, rows } = join;
  const maySwap = kind === JoinKind.Inner && !join.same;
  const [larger, smaller] = maySwap && left.rows() < right.rows() ? [right, left] : [left, right];
  const matching = keysOf(join, left, right).keys.length > 0 ? Cost.HashProbe : smaller.rows() * Cost.Pair;
  let leastCost = readCost(left) + readCost(right) + smaller.rows() * Cost.HashBuild + larger.rows() * matching;
  let best = (): Step => hashJoinStep(join, larger, smaller, needed);

  for (const [outer, inner] of maySwap
    ? [
        [left, right],
        [right, left],
      ]
    : [[left, right]]) {
    const probe = probeOf(join, inner);
    if (!probe || !inner.access) continue;
    const { scan } = inner.access;
    // An index join streams in the order of its outer side, so if that is the order wanted, it can stop early.
    const isOuterOrder = kind !== JoinKind.Left && wish.order.every(({ scalar }) => isWithin(scalar, outer.columns));
    const outerWish: Wish = isOuterOrder
      ? { ...NO_WISH, order: wish.order, give: likely(wish.skip, wish.give) }
      : NO_WISH;
    const streams =
      isOuterOrder && (wish.order.length === 0 || outer.access?.choose(outerWish).direction !== undefined);
    const share = streams ? Math.min(1, likely(outerWish.give) / Math.max(1, rows())) : 1;
    const cost = (readCost(outer) + outer.rows() * probe.cost) * share;
    if (cost >= leastCost) continue;
    leastCost = cost;
    best = () => {
      const input = outer.step(alsoNeeding(needed, conditions), outerWish);
      const step = indexJoinStep(kind, input, scan, probe.range, scan.conditions, conditions, needed, rows);
      return { ...step, isOrdered: isOuterOrder && step.isOrdered };
    };
  }
  return best();
}

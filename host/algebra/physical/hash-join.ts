// A join that holds its right side in a hash table or, with no equality, tries every pair.

import { JoinKind, Operation, Operator, ValueType } from '../../../assembly/abi.js';
import { describeAll } from '../logical/describe.js';
import type { ColumnPair } from '../logical/node.js';
import { type Column, call, isColumn, type Scalar, some } from '../logical/scalar.js';
import { Cost } from './costs.js';
import { once } from './memo.js';
import { joinName } from './scan-steps.js';
import type { Needed, Step } from './step.js';
import { alsoNeeding, type Estimate, holding, kept } from './steps.js';
import type { Effort, Way } from './way.js';

export interface Join {
  readonly kind: JoinKind;
  readonly conditions: readonly Scalar[];
  readonly same?: readonly ColumnPair[];
  readonly rows: Estimate;
}

export interface Side {
  readonly way: Way;
  readonly rows: Estimate;
  has(column: Column): boolean;
}

/** The equalities that a hash table can serve, as left and right values, and the conditions that remain. */
function keysOf(
  { conditions, same }: Join,
  left: Side,
  right: Side,
): { keys: (readonly [Scalar, Scalar])[]; rest: Scalar[] } {
  if (same) return { keys: [...same], rest: [...conditions] };
  const isOf = (scalar: Scalar, side: Side): boolean => !some(scalar, (part) => isColumn(part) && !side.has(part));
  const keys: [Scalar, Scalar][] = [];
  const rest = conditions.filter(({ op, args }) => {
    if (op !== Operation.Equal || !args.every((operand) => some(operand, isColumn))) return true;
    const [first, second] = isOf(args[0], left) ? args : args.toReversed();
    if (!isOf(first, left) || !isOf(second, right)) return true;
    const asReal = (value: Scalar): Scalar => (value.type === ValueType.Real ? value : call(Operation.ToReal, value));
    keys.push(first.type === second.type ? [first, second] : [asReal(first), asReal(second)]);
    // Two integers may have one real, so the exact comparison stays.
    return first.type !== second.type;
  });
  return { keys, rest };
}

function hashJoinStep(join: Join, left: Side, right: Side, needed: Needed): Step {
  const { kind, same, conditions, rows } = join;
  const { keys, rest } = keysOf(join, left, right);
  const wanted = alsoNeeding(needed, rest);
  const [[leftStep, lefts], [rightStep, rights]] = [left, right].map((side, index) => {
    const scalars = keys.map((pair) => pair[index]);
    const [step, held] = holding(side.way.step(alsoNeeding(wanted, scalars)), scalars, wanted);
    return [step, [...held, ...kept(step.columns, wanted).filter((each) => !held.includes(each))]] as const;
  });
  return {
    operator: Operator.HashJoin,
    inputs: [leftStep, rightStep],
    columns: kind <= JoinKind.Left ? [...lefts, ...rights] : lefts,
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

/** A table that spills gives its rows in another order, so none is promised. */
export function hashJoin(join: Join, left: Side, right: Side): Way {
  const effort = (): Effort => {
    const [probe, held] = [left.way.effort(), right.way.effort().total + right.rows() * Cost.HashBuild + Cost.SetUp];
    const matching = keysOf(join, left, right).keys.length > 0 ? Cost.HashProbe : right.rows() * Cost.Pair;
    return {
      startup: held + probe.startup,
      total: held + probe.total + left.rows() * matching + join.rows() * Cost.Pair,
    };
  };
  return { ordered: 0, effort: once(effort), step: (needed) => hashJoinStep(join, left, right, needed) };
}

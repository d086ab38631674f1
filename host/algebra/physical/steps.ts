// The steps that involve no choice.

import { Operation, Operator } from '../../../assembly/abi.js';
import { describe, describeAll, describeList, describeOrder } from '../logical/describe.js';
import { derive, gauge, type Known } from '../logical/known.js';
import type { AggregateCall, Amount } from '../logical/node.js';
import {
  type Cell,
  type Column,
  canFail,
  column,
  columnsOf,
  isColumn,
  type OrderKey,
  type Scalar,
  type Variable,
} from '../logical/scalar.js';
import { showCount } from './explain.js';
import { rawShape } from './outputs.js';
import type { Needed, Step } from './step.js';

export type Estimate = () => number;

export function scalarsIn(order: readonly OrderKey[]): Scalar[] {
  return order.map(({ scalar }) => scalar);
}

export function kept(columns: readonly Column[], needed: Needed): Column[] {
  return [...new Set(columns)].filter((candidate) => needed.has(candidate));
}

export function alsoNeeding(needed: Needed, scalars: readonly Scalar[]): Needed {
  return scalars.length === 0 ? needed : columnsOf(scalars, new Set(needed));
}

/** The core tests every conjunct on every row, so each that can fail gets a step of its own, after the rest. */
export function filterSteps(input: Step, conditions: readonly Scalar[], needed: Needed, rows: Estimate): Step {
  if (conditions.length === 0) return input;
  const stages = [conditions.filter((each) => !canFail(each)), ...conditions.filter(canFail).map((each) => [each])];
  return stages.reduce((below, stage, index): Step => {
    if (stage.length === 0) return below;
    const columns = kept(below.columns, alsoNeeding(needed, stages.slice(index + 1).flat()));
    return {
      operator: Operator.Filter,
      inputs: [below],
      columns,
      rows,
      title: () => `restrict ${describeAll(stage)}`,
      write: (program) => program.condition(stage, below.columns).subset(columns, below.columns),
    };
  }, input);
}

/** Exactly the columns that are defined. */
export function computeStep(input: Step, definitions: readonly (readonly [Column, Scalar])[]): Step {
  const made = definitions.map(([, scalar]) => scalar);
  return {
    operator: Operator.Compute,
    inputs: [input],
    columns: definitions.map(([defined]) => defined),
    rows: input.rows,
    title: () => (made.every(isColumn) ? '' : `compute ${describeList(made.filter((scalar) => !isColumn(scalar)))}`),
    write: (program) => program.scalars(made, input.columns),
  };
}

/** A step that has a column for each scalar as well as those that are needed, and those columns. */
export function holding(input: Step, scalars: readonly Scalar[], needed: Needed): [Step, Column[]] {
  if (scalars.every(isColumn)) return [input, [...scalars]];
  const held = scalars.map(
    (scalar) => [isColumn(scalar) ? scalar : column(describe(scalar), scalar.type), scalar] as const,
  );
  const passed = kept(input.columns, needed).map((each) => [each, each] as const);
  return [computeStep(input, [...held, ...passed]), held.map(([each]) => each)];
}

const AGGREGATE_NAMES = ['count', 'count', 'sum', 'avg', 'min', 'max'];

export function describeCalls(aggregates: readonly AggregateCall[]): string {
  return aggregates
    .map(({ kind, operand }) => `${AGGREGATE_NAMES[kind]}(${operand ? describe(operand) : ''})`)
    .join(', ');
}

export function groupStep(
  input: Step,
  keys: readonly Column[],
  aggregates: readonly AggregateCall[],
  rows: Estimate,
  isSorted = false,
): Step {
  const fed = [...new Set([...keys, ...aggregates.flatMap(({ operand }) => operand ?? [])])];
  return {
    operator: isSorted ? Operator.SortedGroup : Operator.Group,
    inputs: [input],
    columns: [...keys, ...aggregates.map(({ result }) => result)],
    rows,
    title: () =>
      (aggregates.length === 0
        ? `remove duplicates of ${describeList(keys)}`
        : `summarize ${describeCalls(aggregates)}${keys.length > 0 ? ` by ${describeList(keys)}` : ''}`) +
      (isSorted ? ', in order' : ''),
    write(program) {
      program.subset(fed, input.columns);
      (isSorted ? program : program.budget()).word(keys.length);
      program.list(aggregates, ({ kind, operand }) =>
        operand ? program.word(kind).column(operand, fed) : program.word(kind),
      );
    },
  };
}

/** What the planner takes a parameter to be. */
const LIKELY_AMOUNT = 100;

export function likely(...amounts: Amount[]): number {
  return amounts.reduce<number>(
    (sum, amount) =>
      sum +
      (typeof amount === 'number'
        ? amount
        : amount.op === Operation.Constant
          ? gauge(derive('rows', [amount.known], Number))
          : LIKELY_AMOUNT),
    0,
  );
}

export function describeAmount(...amounts: Amount[]): string {
  if (amounts.every((amount) => typeof amount === 'number' || amount.name === undefined))
    return showCount(likely(...amounts));
  return amounts
    .flatMap((amount) =>
      amount === 0
        ? []
        : typeof amount === 'number' || amount.name === undefined
          ? showCount(likely(amount))
          : describe(amount),
    )
    .join(' + ');
}

/** Gives only the first rows: as many as the sum of `first`. With no keys, it reads all its input before it gives any. */
export function sortStep(input: Step, order: readonly OrderKey[], first: readonly Amount[], needed: Needed): Step {
  const [below, keys] = holding(
    input,
    order.map(({ scalar }) => scalar),
    needed,
  );
  const columns = kept(below.columns, needed);
  const most = likely(...first);
  return {
    operator: Operator.Sort,
    inputs: [below],
    columns,
    rows: () => Math.min(input.rows(), most),
    title: () => `${Number.isFinite(most) ? `top ${describeAmount(...first)}` : 'sort'} by ${describeOrder(order)}`,
    write(program) {
      program.subset(keys, below.columns);
      for (const { descending } of order) program.word(descending);
      program
        .budget()
        .amount(...first)
        .subset(columns, below.columns);
    },
  };
}

/** The first rows, as many as the sum of `first`, and those that tie with the last of them in an order that they have. */
export function tiesStep(
  input: Step,
  order: readonly OrderKey[],
  first: readonly Amount[],
  needed: Needed,
  rows: Estimate,
): Step {
  const [below, keys] = holding(input, scalarsIn(order), needed);
  return {
    operator: Operator.Ties,
    inputs: [below],
    columns: below.columns,
    rows,
    title: () => `first ${describeAmount(...first)} and ties in ${describeOrder(order)}`,
    write: (program) => program.subset(keys, below.columns).amount(...first),
  };
}

export function limitStep(input: Step, skip: Amount, give: Amount, needed: Needed): Step {
  const columns = kept(input.columns, needed);
  return {
    operator: Operator.Limit,
    inputs: [input],
    columns,
    rows: () => Math.min(Math.max(0, input.rows() - likely(skip)), likely(give)),
    title: () =>
      [skip !== 0 && `offset ${describeAmount(skip)}`, Number.isFinite(likely(give)) && `limit ${describeAmount(give)}`]
        .filter(Boolean)
        .join(', '),
    write: (program) => program.amount(skip).amount(give).subset(columns, input.columns),
  };
}

export function valuesStep(value: Column, cells: Known<readonly Cell[]>, missing?: Variable): Step {
  const shape = rawShape(value.type);
  return {
    operator: Operator.Input,
    inputs: [],
    columns: [value],
    supply: { cells, shape, missing },
    rows: () => cells.value.length,
    title: () => 'listed values',
    write: (program) => program.layout([shape]),
  };
}

/** Each input has the columns of the first, in its order. */
export function concatenateStep(inputs: readonly [Step, Step], rows: Estimate): Step {
  return {
    operator: Operator.Concatenate,
    inputs,
    columns: inputs[0].columns,
    rows,
    title: () => 'concatenate',
    write() {},
  };
}

/** Exactly these of the input's columns. */
export function selectStep(input: Step, columns: readonly Column[]): Step {
  if (columns.length === input.columns.length && columns.every((each, at) => each === input.columns[at])) return input;
  return computeStep(
    input,
    columns.map((each) => [each, each]),
  );
}

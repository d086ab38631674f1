// A physical plan as a program for the core, ready to run any number of times.

import { Operation, Operator } from '../../../assembly/abi.js';
import { RelamError, show } from '../../error.js';
import { derive, type Known } from '../logical/known.js';
import type { Amount, Fields, HostTest } from '../logical/node.js';
import type { Cell, Constant, Variable } from '../logical/scalar.js';
import { carriedFields, groupsOf, scalarsOf } from '../physical/outputs.js';
import type { FieldType, Step, StepWriter, Supply } from '../physical/step.js';
import { type ResultFormat, type RowTest, resultFormat } from './results.js';
import { type Gap, ProgramWriter } from './writer.js';

const MAX_BUDGET = 2 ** 30;
const BATCH_ROWS = 1024;

function countOf(cell: Cell, name: string | undefined): number {
  if (cell !== null && Number(cell) >= 0) return Number(cell);
  throw new RelamError('InvalidValue', `parameter ${show(name)}: a count of rows cannot be ${show(cell)}`);
}

class QueryWriter extends ProgramWriter implements StepWriter {
  readonly budgets: number[] = [];
  readonly supplies: Supply[] = [];
  /** Each step, after its inputs, as the core counts them. */
  readonly steps: Step[] = [];
  private readonly branches: Step[] = [];

  total(amounts: readonly Amount[]): Known<number> {
    const counts = amounts.map((amount): Known<number> => {
      if (typeof amount === 'number') return { value: amount };
      if (amount.op === Operation.Constant)
        return derive('count', [amount.known], (cell) => countOf(cell, amount.name));
      this.missing ??= amount;
      return { value: 0 };
    });
    return counts.reduce(
      (sum, count) => (sum.origin || sum.value ? derive('sum', [sum, count], (a, b) => a + b) : count),
      { value: 0 },
    );
  }

  amount(...amounts: Amount[]): this {
    return this.known(this.total(amounts), (words, count) => words.wide(count));
  }

  batch(...amounts: Amount[]): this {
    return this.known(this.total(amounts), (words, count) => words.word(Math.min(BATCH_ROWS, count)));
  }

  budget(): this {
    this.budgets.push(this.length);
    return this.word(0);
  }

  layout(shapes: readonly FieldType[]): this {
    return this.format(resultFormat([shapes.map((shape) => ['', shape])]));
  }

  format({ slots }: ResultFormat): this {
    return this.list(slots, ({ type, length, nullable }) =>
      this.word(type)
        .word(length)
        .word(nullable === true),
    );
  }

  step(step: Step): this {
    const branch = step.shared?.();
    if (branch && this.branches.includes(branch)) this.word(Operator.Shared).word(this.branches.indexOf(branch));
    else if (branch) this.word(Operator.Share).step(branch).branches.push(branch);
    else this.word(step.operator);
    for (const input of step.inputs) this.step(input);
    if (step.supply) this.supplies.push(step.supply);
    step.write(this);
    this.steps.push(step);
    return this;
  }
}

/** The rows of one of a program's inputs: a list, or what passes the predicates of another program. */
export type Feed =
  | { readonly cells: Known<readonly Cell[]>; readonly format: ResultFormat }
  | { readonly source: Program; readonly wanted: Known<number> };

export interface Program {
  readonly format: ResultFormat;
  readonly tests: readonly RowTest[];
  readonly parameters: readonly Constant[];
  /** All that follows the parameters: a piece before each gap, and one after the last. */
  readonly pieces: readonly Uint32Array[];
  readonly gaps: readonly Gap[];
  readonly feeds: readonly Feed[];
  /** A parameter without which it cannot run. */
  readonly missing: Variable | undefined;
}

/**
 * `root` has the columns of `results` and of `tests`, and a row is read from the first of `results`. The steps are in
 * the order of the core's profile.
 */
export function writeProgram(
  root: Step,
  results: readonly Fields[],
  tests: readonly HostTest[],
  memoryBytes: number,
): [Program, Step[]] {
  const groups = groupsOf(results, tests);
  const format = resultFormat(groups);
  const writer = new QueryWriter();
  const scalars = scalarsOf(groups);
  if (scalars.length === root.columns.length && scalars.every((scalar, at) => scalar === root.columns[at]))
    writer.step(root);
  else writer.word(Operator.Compute).step(root).scalars(scalars, root.columns);
  writer.format(format);
  const feeds = writer.supplies.map((supply): Feed => {
    if ('cells' in supply) {
      writer.missing ??= supply.missing;
      return { cells: supply.cells, format: resultFormat([[['cell', supply.shape]]]) };
    }
    const [source] = writeProgram(supply.source, [carriedFields(supply.carried)], supply.tests, memoryBytes);
    writer.missing ??= source.missing;
    return { source, wanted: writer.total(supply.wanted) };
  });
  const { written, budgets, gaps, parameters, missing } = writer;
  for (const at of budgets) written[at] = Math.floor(Math.min(MAX_BUDGET, memoryBytes / budgets.length));
  const pieces = [...gaps, { at: written.length }].map(({ at }, index) => written.slice(gaps[index - 1]?.at ?? 0, at));
  const rowTests = tests.map(({ fields, test }) => ({ read: format.groups[groups.indexOf(fields)].read, test }));
  return [{ format, tests: rowTests, parameters, pieces, gaps, feeds, missing }, writer.steps];
}

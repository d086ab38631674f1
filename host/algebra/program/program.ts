// A physical plan as a program for the core, ready to run any number of times.

import { Operator } from '../../../assembly/abi.js';
import { TupleBuffer } from '../../codec/tuple-buffer.js';
import type { Amount, Fields, HostTest } from '../logical/node.js';
import type { Variable } from '../logical/scalar.js';
import { carriedFields, groupsOf, scalarsOf } from '../physical/outputs.js';
import type { Shape, Step, StepWriter, Supply } from '../physical/step.js';
import { type ResultFormat, type RowTest, resultFormat } from './results.js';
import { ProgramWriter } from './writer.js';

const MAX_BUDGET = 2 ** 30;

export class QueryWriter extends ProgramWriter implements StepWriter {
  readonly openAmounts: { at: number; amounts: Amount[] }[] = [];
  readonly budgets: number[] = [];
  readonly supplies: Supply[] = [];

  amount(...amounts: Amount[]): this {
    const known = amounts.filter((amount) => typeof amount === 'number');
    if (known.length < amounts.length) this.openAmounts.push({ at: this.words.length, amounts });
    return this.wide(known.reduce((sum, amount) => sum + amount, 0));
  }

  budget(): this {
    this.budgets.push(this.words.length);
    return this.word(0);
  }

  layout(shapes: readonly Shape[]): this {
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
    this.word(step.operator);
    for (const input of step.inputs) this.step(input);
    if (step.supply) this.supplies.push(step.supply);
    step.write(this);
    return this;
  }
}

/** The rows of one of a program's inputs: a list, or what passes the predicates of another program. */
export type Feed =
  | { readonly batch: TupleBuffer; readonly count: number }
  | { readonly source: Program; readonly wanted: readonly Amount[] };

function feedOf(supply: Supply, memoryBytes: number): Feed {
  if ('source' in supply) {
    const source = new Program(supply.source, [carriedFields(supply.carried)], supply.tests, memoryBytes);
    return { source, wanted: supply.wanted };
  }
  const { whole } = resultFormat([[['cell', supply.shape]]]);
  const batch = new TupleBuffer();
  for (const cell of supply.cells) whole.appendToBatch(batch, { cell });
  return { batch, count: supply.cells.length };
}

export class Program {
  readonly format: ResultFormat;
  readonly tests: readonly RowTest[];
  /** All that follows the parameters. */
  readonly body: number[];
  readonly variables: readonly Variable[];
  readonly openAmounts: QueryWriter['openAmounts'];
  readonly feeds: readonly Feed[];

  /** `root` has the columns of `results` and of `tests`. A row is read from the first of `results`. */
  constructor(
    readonly root: Step,
    results: readonly Fields[],
    tests: readonly HostTest[],
    memoryBytes: number,
  ) {
    const groups = groupsOf(results, tests);
    this.format = resultFormat(groups);
    this.tests = tests.map(({ fields, test }) => ({ read: this.format.groups[groups.indexOf(fields)].read, test }));
    const writer = new QueryWriter();
    writer.word(Operator.Compute).step(root).scalars(scalarsOf(groups), root.columns).format(this.format);
    this.body = writer.words;
    for (const at of writer.budgets)
      this.body[at] = Math.floor(Math.min(MAX_BUDGET, memoryBytes / writer.budgets.length));
    this.variables = writer.variables;
    this.openAmounts = writer.openAmounts;
    this.feeds = writer.supplies.map((supply) => feedOf(supply, memoryBytes));
  }
}

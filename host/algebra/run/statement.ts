// A physical plan as a program for the core, ready to run any number of times.

import { Operator } from '../../../assembly/abi.js';
import { type Row, valueIn } from '../../codec/row-functions.js';
import { TupleBuffer } from '../../codec/tuple-buffer.js';
import { RelamError, show } from '../../error.js';
import type { Session } from '../../session/session.js';
import { cellOf } from '../cells.js';
import type { Amount, Fields, HostTest } from '../logical.js';
import type { Column, Scalar, Variable } from '../scalar.js';
import { Cursor, openQuery } from './cursor.js';
import { ProgramWriter, setWide } from './program-writer.js';
import { type Group, type ResultFormat, type RowTest, rawShape, resultFormat } from './results.js';
import type { Shape, Step, StepWriter, Supply } from './step.js';

export type Arguments = object | undefined;

const MAX_BUDGET = 2 ** 30;
const FEED_BYTES = 64 * 1024;

class QueryWriter extends ProgramWriter implements StepWriter {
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

function argument(given: Arguments, { name }: Variable): unknown {
  return typeof given === 'object' && given !== null ? valueIn(given, name) : undefined;
}

function totalOf(amounts: readonly Amount[], given: Arguments): number {
  let total = 0;
  for (const amount of amounts) {
    const value = typeof amount === 'number' ? amount : cellOf('int64', argument(given, amount), amount.name);
    if (typeof amount !== 'number' && (value === null || Number(value) < 0))
      throw new RelamError('InvalidValue', `parameter ${show(amount.name)}: a count of rows cannot be ${show(value)}`);
    total += Number(value);
  }
  return total;
}

/** Columns as they pass through JavaScript and back, unread. */
export function carriedFields(columns: readonly Column[]): Fields {
  return new Map(columns.map((scalar, index) => [String(index), { ...rawShape(scalar.type), scalar }]));
}

/** The results, and then what each test reads that the results do not have. */
export function groupsOf(results: readonly Fields[], tests: readonly HostTest[]): readonly Fields[] {
  if (tests.length === 0) return results;
  return [...new Set([...results, ...tests.map(({ fields }) => fields)])];
}

export function scalarsOf(groups: readonly Fields[]): Scalar[] {
  const scalars: Scalar[] = [];
  for (const fields of groups) for (const { scalar } of fields.values()) scalars.push(scalar);
  return scalars;
}

export class Statement {
  readonly format: ResultFormat;
  private readonly tests: readonly RowTest[];
  private readonly body: number[];
  private readonly variables: readonly Variable[];
  private readonly openAmounts: QueryWriter['openAmounts'];
  private readonly feeders: ((cursor: Cursor, given: Arguments) => void)[];

  /** `root` has the columns of `results` and of `tests`. A row is read from the first of `results`. */
  constructor(
    private readonly session: Session,
    readonly root: Step,
    results: readonly Fields[],
    tests: readonly HostTest[],
    private readonly memoryBytes: number,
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
    this.feeders = writer.supplies.map((supply, input) => this.feederOf(supply, input));
  }

  open(given?: Arguments): Cursor {
    const { session, body } = this;
    const head = new ProgramWriter();
    head.list(this.variables, (variable) =>
      head.constant(variable.type, cellOf(variable.declared, argument(given, variable), variable.name)),
    );
    for (const { at, amounts } of this.openAmounts) setWide(body, at, totalOf(amounts, given));
    const cursor = new Cursor(session, openQuery(session, head.words, body), this.format, this.tests);
    try {
      for (const feed of this.feeders) feed(cursor, given);
    } catch (error) {
      cursor.close();
      throw error;
    }
    return cursor;
  }

  /** Calls `step` for each batch, and then `finish`, while the query is still open. */
  run(given: Arguments, step: (cursor: Cursor) => void, finish?: (cursor: Cursor) => void): void {
    const cursor = this.open(given);
    try {
      while (cursor.hasMore) step(cursor);
      finish?.(cursor);
    } finally {
      cursor.close();
    }
  }

  all(given?: Arguments): Row[] {
    const rows: Row[] = [];
    const { read } = this.format.groups[0];
    this.run(given, (cursor) => cursor.readInto(rows, read));
    return rows;
  }

  private feederOf(supply: Supply, input: number): (cursor: Cursor, given: Arguments) => void {
    const { session } = this;
    const send = ({ handle }: Cursor, batch: TupleBuffer, count: number): void =>
      session.require(session.core.FEED(handle, input, session.send(batch), batch.end, count));
    if ('cells' in supply) {
      const group: Group = [['cell', supply.shape]];
      const { whole } = resultFormat([group]);
      const batch = new TupleBuffer();
      for (const cell of supply.cells) whole.appendToBatch(batch, { cell });
      return (cursor) => send(cursor, batch, supply.cells.length);
    }
    const source = new Statement(
      session,
      supply.source,
      [carriedFields(supply.carried)],
      supply.tests,
      this.memoryBytes,
    );
    return (cursor, given) => {
      let wanted = totalOf(supply.wanted, given);
      const batch = new TupleBuffer(new Uint8Array(FEED_BYTES));
      source.run(given, (rows) => {
        let count = 0;
        batch.end = 0;
        rows.visit(({ bytes }, tuple, end) => {
          batch.reserve(end - tuple);
          batch.bytes.set(bytes.subarray(tuple, end), batch.end);
          batch.end += end - tuple;
          count++;
        }, wanted);
        send(cursor, batch, count);
        wanted -= count;
        if (wanted <= 0) rows.close();
      });
    };
  }
}

// Starts a program with the values of its parameters, and feeds its inputs.

import { type Row, valueIn } from '../../codec/row-functions.js';
import { TupleBuffer } from '../../codec/tuple-buffer.js';
import { RelamError, show } from '../../error.js';
import type { Session } from '../../session/session.js';
import { cellOf } from '../logical/constants.js';
import type { Amount } from '../logical/node.js';
import type { Variable } from '../logical/scalar.js';
import type { Feed, Program } from '../program/program.js';
import { ProgramWriter, setWide } from '../program/writer.js';
import { Cursor, openQuery } from './cursor.js';

export type Arguments = object | undefined;

const FEED_BYTES = 64 * 1024;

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

function supply({ session, handle }: Cursor, input: number, feed: Feed, given: Arguments): void {
  const send = (batch: TupleBuffer, count: number): void =>
    session.require(session.core.FEED(handle, input, session.send(batch), batch.end, count));
  if ('batch' in feed) {
    send(feed.batch, feed.count);
    return;
  }
  let wanted = totalOf(feed.wanted, given);
  const batch = new TupleBuffer(new Uint8Array(FEED_BYTES));
  run(session, feed.source, given, (rows) => {
    let count = 0;
    batch.end = 0;
    rows.visit(({ bytes }, tuple, end) => {
      batch.reserve(end - tuple);
      batch.bytes.set(bytes.subarray(tuple, end), batch.end);
      batch.end += end - tuple;
      count++;
    }, wanted);
    send(batch, count);
    wanted -= count;
    if (wanted <= 0) rows.close();
  });
}

export function start(session: Session, program: Program, given: Arguments): Cursor {
  const { body } = program;
  const head = new ProgramWriter();
  head.list(program.variables, (variable) =>
    head.constant(variable.type, cellOf(variable.declared, argument(given, variable), variable.name)),
  );
  for (const { at, amounts } of program.openAmounts) setWide(body, at, totalOf(amounts, given));
  const cursor = new Cursor(session, openQuery(session, head.words, body), program.format, program.tests);
  try {
    for (const [input, feed] of program.feeds.entries()) supply(cursor, input, feed, given);
  } catch (error) {
    cursor.close();
    throw error;
  }
  return cursor;
}

/** Calls `step` for each batch, and then `finish`, while the query is still open. */
export function run(
  session: Session,
  program: Program,
  given: Arguments,
  step: (cursor: Cursor) => void,
  finish?: (cursor: Cursor) => void,
): void {
  const cursor = start(session, program, given);
  try {
    while (cursor.hasMore) step(cursor);
    finish?.(cursor);
  } finally {
    cursor.close();
  }
}

export function allRows(session: Session, program: Program, given?: Arguments): Row[] {
  const rows: Row[] = [];
  const { read } = program.format.groups[0];
  run(session, program, given, (cursor) => cursor.readInto(rows, read));
  return rows;
}

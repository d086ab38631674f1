// Starts a program with the values of one run, and feeds its inputs.

import type { Row } from '../../codec/row-functions.js';
import { TupleBuffer } from '../../codec/tuple-buffer.js';
import type { Session } from '../../session/session.js';
import { type Values, valueAt } from '../logical/known.js';
import type { Feed, Program } from '../program/program.js';
import { Words } from '../program/words.js';
import { Cursor } from './cursor.js';

const FEED_BYTES = 64 * 1024;
/** A buffer that has grown past this is not kept. */
const KEPT_WORDS = 16 * 1024;

/** Nothing of the caller's runs while these are in use. */
let words = new Words();
let listed = new TupleBuffer();

function supply({ session, handle, values }: Cursor, input: number, feed: Feed): void {
  const send = (batch: TupleBuffer, count: number): void =>
    session.require(session.core.FEED(handle, input, session.send(batch), batch.end, count));
  if ('cells' in feed) {
    const cells = valueAt(feed.cells, values);
    const batch = listed;
    batch.end = 0;
    for (const cell of cells) feed.format.whole.appendToBatch(batch, { cell });
    if (batch.end > 4 * KEPT_WORDS) listed = new TupleBuffer();
    send(batch, cells.length);
    return;
  }
  let wanted = valueAt(feed.wanted, values);
  const batch = new TupleBuffer(new Uint8Array(FEED_BYTES));
  const source = start(session, feed.source, values);
  try {
    while (source.hasMore && wanted > 0) {
      let count = 0;
      batch.end = 0;
      source.visit(({ bytes }, tuple, end) => {
        batch.reserve(end - tuple);
        batch.bytes.set(bytes.subarray(tuple, end), batch.end);
        batch.end += end - tuple;
        count++;
      }, wanted);
      send(batch, count);
      wanted -= count;
    }
  } finally {
    source.close();
  }
}

function openQuery(session: Session, { parameters, pieces, gaps }: Program, values: Values): number {
  const program = words;
  program.length = 0;
  program.word(parameters.length);
  for (const { type, known } of parameters) program.constant(type, valueAt(known, values));
  for (let at = 0; at < gaps.length; at++) gaps[at].write(program.append(pieces[at]), values);
  const last = pieces[gaps.length];
  const size = 4 * (program.length + last.length);
  const target = session.words(size);
  program.copyTo(target);
  target.set(last, program.length);
  if (program.length > KEPT_WORDS) words = new Words();
  session.require(session.core.OPENQUERY(session.bridge.data, size, session.bridge.out));
  return session.bridge.slot(0);
}

export function start(session: Session, program: Program, values: Values): Cursor {
  const cursor = new Cursor(session, openQuery(session, program, values), program, values);
  try {
    for (let input = 0; input < program.feeds.length; input++) supply(cursor, input, program.feeds[input]);
  } catch (error) {
    cursor.close();
    throw error;
  }
  return cursor;
}

/** Reads a query to its end, and leaves it open. */
export function rowsOf(cursor: Cursor): Row[] {
  const rows: Row[] = [];
  const { read } = cursor.program.format.groups[0];
  while (cursor.hasMore) cursor.readInto(rows, read);
  return rows;
}

export function run<Result>(
  session: Session,
  program: Program,
  values: Values,
  read: (cursor: Cursor) => Result,
): Result {
  const cursor = start(session, program, values);
  try {
    return read(cursor);
  } finally {
    cursor.close();
  }
}

// A query that is open in the core, and the rows that it gives.

import type { Row, RowReader } from '../../codec/row-functions.js';
import { TupleBuffer } from '../../codec/tuple-buffer.js';
import { RelamError } from '../../error.js';
import type { Session } from '../../session/session.js';
import type { ResultFormat, RowTest } from '../program/results.js';

/** Small enough to stay in the processor's cache while its rows are made. */
const BATCH_BYTES = 32 * 1024;

/** Starts the query whose program is `head` and then `rest`, and returns its handle. */
export function openQuery(session: Session, head: readonly number[], rest: readonly number[] = []): number {
  const size = 4 * (head.length + rest.length);
  const program = session.words(size);
  for (let index = 0; index < head.length; index++) program[index] = head[index];
  for (let index = 0; index < rest.length; index++) program[head.length + index] = rest[index];
  session.require(session.core.OPENQUERY(session.bridge.data, size, session.bridge.out));
  return session.bridge.slot(0);
}

export class Cursor {
  hasMore = true;

  constructor(
    readonly session: Session,
    readonly handle: number,
    readonly format: ResultFormat,
    private readonly tests: readonly RowTest[],
  ) {}

  /** Adds the rows of the next batch. */
  readInto(rows: Row[], read: RowReader): void {
    if (this.tests.length > 0) {
      this.visit((batch, tuple) => rows.push(read(batch, tuple)));
      return;
    }
    const { whole } = this.format;
    const count = this.fetch();
    const batch = this.session.window();
    for (let index = 0, tuple = 0; index < count; index++, tuple = whole.next(batch, tuple))
      rows.push(read(batch, tuple));
  }

  /** Shows the next batch's tuples that pass the tests, up to `most`. It is a copy, so `visitor` may use the database. */
  visit(
    visitor: (batch: TupleBuffer, tuple: number, end: number) => void,
    most: number = Number.POSITIVE_INFINITY,
  ): void {
    const { session, tests } = this;
    const count = this.fetch();
    const batch = new TupleBuffer(session.window().bytes.slice(0, session.bridge.reportedSize));
    for (let index = 0, tuple = 0, passed = 0; index < count && passed < most; index++) {
      const end = this.format.whole.next(batch, tuple);
      if (tests.every(({ read, test }) => isTrue(test(read(batch, tuple) as never)))) {
        visitor(batch, tuple, end);
        passed++;
      }
      tuple = end;
    }
  }

  close(): void {
    this.hasMore = false;
    this.session.core.CLOSEQUERY(this.handle);
  }

  private fetch(): number {
    const { session } = this;
    const { core, bridge } = session;
    let status = core.FETCH(this.handle, bridge.data, BATCH_BYTES, bridge.out);
    while (session.madeRoom(status)) status = core.FETCH(this.handle, bridge.data, bridge.reportedSize, bridge.out);
    session.require(status);
    this.hasMore = bridge.slot(1) !== 0;
    return bridge.slot(0);
  }
}

function isTrue(verdict: unknown): boolean {
  if (verdict instanceof Promise) throw new RelamError('InvalidArgument', "a filter's predicate must not be async");
  return Boolean(verdict);
}

const abandoned = new FinalizationRegistry<Cursor>((cursor) => cursor.close());

/** The query starts at the first `next`, and is freed at the last, at `return`, or when the iterator is collected. */
export class RowIterator implements IterableIterator<Row> {
  private rows: Row[] = [];
  private index = 0;
  private cursor: Cursor | undefined;
  private isDone = false;

  constructor(private readonly open: () => Cursor) {}

  [Symbol.iterator](): this {
    return this;
  }

  next(): IteratorResult<Row> {
    while (this.index === this.rows.length) {
      if (this.isDone) return { value: undefined, done: true };
      this.refill();
    }
    return { value: this.rows[this.index++], done: false };
  }

  return(): IteratorResult<Row> {
    this.rows = [];
    this.index = 0;
    this.finish();
    return { value: undefined, done: true };
  }

  private refill(): void {
    const isFirst = !this.cursor;
    this.rows.length = 0;
    this.index = 0;
    try {
      this.cursor ??= this.open();
      this.cursor.readInto(this.rows, this.cursor.format.groups[0].read);
    } catch (error) {
      this.return();
      throw error;
    }
    if (!this.cursor.hasMore) this.finish();
    else if (isFirst) abandoned.register(this, this.cursor, this);
  }

  private finish(): void {
    this.isDone = true;
    this.cursor?.close();
    abandoned.unregister(this);
  }
}

// A query that is open in the core, and the rows that it gives.

import type { Row, RowReader } from '../../codec/row-functions.js';
import { TupleBuffer } from '../../codec/tuple-buffer.js';
import { RelamError } from '../../error.js';
import { isThenable } from '../../kinds.js';
import type { Session } from '../../session/session.js';
import { type Values, valueAt } from '../logical/known.js';
import type { Program } from '../program/program.js';

/** Small enough to stay in the processor's cache while its rows are made. */
const BATCH_BYTES = 32 * 1024;

type Visitor = (batch: TupleBuffer, tuple: number, end: number) => void;

export class Cursor {
  hasMore = true;

  constructor(
    readonly session: Session,
    readonly handle: number,
    readonly program: Program,
    readonly values: Values,
  ) {}

  /** Adds the rows of the next batch. */
  readInto(rows: Row[], read: RowReader): void {
    if (this.program.tests.length > 0) {
      this.visit((batch, tuple) => rows.push(read(batch, tuple)));
      return;
    }
    const { whole } = this.program.format;
    const count = this.fetch();
    const batch = this.session.window();
    for (let index = 0, tuple = 0; index < count; index++, tuple = whole.next(batch, tuple))
      rows.push(read(batch, tuple));
  }

  /** Shows the next batch's tuples that pass the tests, up to `most`. It is a copy, so `visitor` may use the database. */
  visit(visitor: Visitor, most?: number): void {
    const count = this.fetch();
    this.visitCopy(this.copy(), count, visitor, most);
  }

  /** Of the batch that has just been fetched. */
  copy(): TupleBuffer {
    const { session } = this;
    return new TupleBuffer(session.window().bytes.slice(0, session.bridge.reportedSize));
  }

  visitCopy(batch: TupleBuffer, count: number, visitor: Visitor, most: number = Number.POSITIVE_INFINITY): void {
    const { values } = this;
    const { tests, format } = this.program;
    for (let index = 0, tuple = 0, passed = 0; index < count && passed < most; index++) {
      const end = format.whole.next(batch, tuple);
      if (tests.every(({ read, test }) => isTrue(valueAt(test, values)(read(batch, tuple))))) {
        visitor(batch, tuple, end);
        passed++;
      }
      tuple = end;
    }
  }

  close(): void {
    this.hasMore = false;
    if (this.session.isOpen) this.session.core.CLOSEQUERY(this.handle);
  }

  /** The pages that the query has used so far. */
  pageCount(): number {
    const { core, bridge } = this.session;
    if (core.PROFILE(this.handle, bridge.data, bridge.capacity) !== 0) return 0;
    const { view } = this.session.window();
    let pages = 0;
    for (let at = 8, end = bridge.reportedSize; at < end; at += 16) pages += view.getUint32(at, true);
    return pages;
  }

  /** Puts the next batch in the session's window, and returns its count of tuples. */
  fetch(): number {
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
  if (isThenable(verdict)) throw new RelamError('InvalidArgument', "a filter's predicate must not be async");
  return Boolean(verdict);
}

// Rows, streamed. An iterator that is dropped says nothing, and a finaliser runs only when the program next waits. So
// when many are open, the query of one that is most likely dropped is closed. If it is wanted after all, the query is
// run again and passes the batches that were given, which are the same so long as its relations are.

import type { Row } from '../../codec/row-functions.js';
import { RelamError } from '../../error.js';
import { refuseJson } from '../../handles.js';
import type { Session } from '../../session/session.js';
import type { Cursor } from './cursor.js';

const MOST_OPEN = 256;
/** Sorts and joins may each hold a query's whole budget, so these many are too many once memory has grown this much. */
const FEW_OPEN = 8;
const MOST_GROWTH_BYTES = 512 * 1024 * 1024;

/** One run of a query. It does not refer to its iterator, which can therefore be collected. */
class Stream {
  cursor: Cursor | undefined;
  batchCount = 0;
  readonly number: number;
  private stamp = '';

  /** `for…of` always ends what it starts, so its stream `isLikelyLive`. So is one that has been taken up again. */
  constructor(
    private readonly pool: IteratorPool,
    private readonly source: Source,
    public isLikelyLive: boolean,
  ) {
    this.number = ++pool.lastNumber;
  }

  read(rows: Row[]): boolean {
    const cursor = this.cursor ?? this.open();
    cursor.readInto(rows, cursor.program.format.groups[0].read);
    this.batchCount++;
    if (cursor.hasMore) this.pool.admit(this);
    return cursor.hasMore;
  }

  close(): void {
    this.cursor?.close();
    this.cursor = undefined;
    this.pool.streams.delete(this.number);
  }

  private open(): Cursor {
    const stamp = this.source.stamp();
    if (this.batchCount > 0) {
      if (stamp !== this.stamp)
        throw new RelamError(
          'StaleQuery',
          'the iterator cannot go on: it was set aside because too many others were left open, and its rows have changed since; end each iterator with return(), or use first() or for…of',
        );
      this.isLikelyLive = true;
    }
    this.stamp = stamp;
    this.cursor = this.source.start();
    for (let batch = 0; batch < this.batchCount; batch++) this.cursor.fetch();
    return this.cursor;
  }
}

export interface Source {
  /** Gives the same rows each time, for as long as `stamp` gives the same. */
  start(): Cursor;
  stamp(): string;
}

/** The unfinished iterators of one database, oldest first. */
export class IteratorPool {
  readonly streams: Map<number, Stream> = new Map();
  /** A finaliser must not keep the database from being collected. */
  readonly weakly: WeakRef<IteratorPool> = new WeakRef(this);
  lastNumber = 0;
  private quietBytes = 0;

  constructor(private readonly session: Session) {}

  admit(stream: Stream): void {
    const { streams } = this;
    if (streams.has(stream.number)) return;
    const bytes = this.session.core.memory.buffer.byteLength;
    if (streams.size < FEW_OPEN) this.quietBytes = bytes;
    if (streams.size >= MOST_OPEN || bytes > this.quietBytes + MOST_GROWTH_BYTES) {
      const all = [...streams.values()];
      // The oldest of the loops are those around the code that opens the rest.
      (all.find(({ isLikelyLive }) => !isLikelyLive) ?? all[all.length >> 1]).close();
    }
    streams.set(stream.number, stream);
  }
}

const abandoned = new FinalizationRegistry<{ pool: WeakRef<IteratorPool>; number: number }>(({ pool, number }) =>
  pool.deref()?.streams.get(number)?.close(),
);

/** The query starts at the first `next`, and is freed at the last, at `return`, or when the iterator is collected. */
export class RowIterator implements IterableIterator<Row> {
  private rows: Row[] = [];
  private index = 0;
  /** Gives the next batch, or ends the query. It is gone after the last. */
  private advance: ((rows: Row[] | undefined) => boolean) | undefined;

  constructor(pool: IteratorPool, begin: () => Source, isLoop: boolean) {
    let stream: Stream | undefined;
    this.advance = (rows) => {
      let hasMore = false;
      try {
        if (rows) stream ??= new Stream(pool, begin(), isLoop);
        hasMore = rows !== undefined && stream?.read(rows) === true;
        if (hasMore && stream?.batchCount === 1) abandoned.register(this, { pool: pool.weakly, number: stream.number });
        return hasMore;
      } finally {
        if (!hasMore) stream?.close();
      }
    };
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(): IteratorResult<Row> {
    while (this.index === this.rows.length) {
      const { advance } = this;
      if (!advance) return { value: undefined, done: true };
      const rows: Row[] = [];
      this.advance = undefined;
      if (advance(rows)) this.advance = advance;
      this.rows = rows;
      this.index = 0;
    }
    return { value: this.rows[this.index++], done: false };
  }

  return(): IteratorResult<Row> {
    this.advance?.(undefined);
    this.advance = undefined;
    this.rows = [];
    this.index = 0;
    return { value: undefined, done: true };
  }

  toJSON(): never {
    return refuseJson('an iterator of rows', 'call toArray() in place of iterate()');
  }
}

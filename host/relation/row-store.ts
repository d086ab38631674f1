// The calls on one relation's rows, for as long as its definition stands. Rows are encoded outside the module's memory,
// because a getter or an iterator that gives them may itself use the database.

import { DomainType, ErrorCode, Routine } from '../../assembly/abi.js';
import { errorNameOf, statusOf } from '../am/status.js';
import type { Status } from '../am/types.js';
import { type Row, type RowReader, rowReader, setValue, valueIn } from '../codec/row-functions.js';
import { TupleBuffer } from '../codec/tuple-buffer.js';
import { RelamError } from '../error.js';
import type { Catalog } from '../session/catalog.js';
import { slotFormat, slotReader } from '../session/domain.js';
import type { Numbering } from '../session/numbering.js';
import { describeValues } from '../session/row-names.js';
import type { Session } from '../session/session.js';
import type { StoredSlot, Table } from '../session/table.js';
import { weighIgnored } from './ignored-properties.js';
import type { FunctionUse, KeyFunctions } from './key-functions.js';
import { RowEncoder } from './row-encoder.js';

/** The core sorts a batch by key, so a larger one builds fuller trees faster. */
const BATCH_BYTES = 15 * 1024 * 1024;
/** A buffer that has grown past this is not kept. */
const KEPT_BYTES = 1024 * 1024;
const SAMPLED_ROWS = 1000;
const ABSENT = statusOf(Routine.FINDTID, ErrorCode.NotFound);
const BLANK = statusOf(Routine.FINDTID, ErrorCode.BlankKey);

export class RowStore {
  private readonly session: Session;
  private readonly encoder: RowEncoder;
  private readonly readFound: RowReader;
  /** Whether a row's tuple depends on nothing that is stored, and so can be made before its key is looked up. */
  private readonly isPlain: boolean;
  /** Of the domains that were added after the caller's definition was written, if any were. */
  private readonly readHidden: RowReader | undefined;
  private readonly functionUses: readonly FunctionUse[];
  private readonly numbering: Numbering;
  private spare: TupleBuffer | undefined;

  constructor(
    private readonly catalog: Catalog,
    private readonly functions: KeyFunctions,
    readonly table: Table,
    visible: readonly StoredSlot[],
  ) {
    const hidden = table.slots.filter((slot) => !visible.includes(slot));
    this.session = table.session;
    this.numbering = catalog.numberingOf(table);
    this.encoder = new RowEncoder(table, visible, this.numbering);
    // A row that was found by one text has that text, and making a string costs more than finding the row.
    const soughtText = table.key.length === 1 && table.key[0].type === DomainType.Text ? table.key[0] : undefined;
    this.readFound = rowReader(
      this.encoder.names,
      visible.map((slot) => (slot === soughtText ? () => this.encoder.lastKeyText : slotReader(slot))),
    );

    this.readHidden = hidden.length > 0 ? slotFormat(hidden, table.tupleLength).read : undefined;
    this.functionUses = functions.usesOf(table);
    this.isPlain =
      hidden.length + this.functionUses.length === 0 &&
      table.key.every(({ domain }) => !domain.autoNumber && domain.default === undefined);
  }

  get(key: object): Row | undefined {
    const tid = this.findGiven(key, 'get');
    return tid === 0 ? undefined : this.fetch(tid, this.readFound);
  }

  /** The TID of the row with the caller's key, or 0. */
  findGiven(key: object, use: 'get' | 'has' | 'delete'): number {
    const { encoder } = this;
    if (encoder.isKeyOrRow(key)) return this.find(key);
    const tid = this.find(key);
    if (tid !== 0) weighIgnored(this.table, use, key, this.fetch(tid, encoder.tuples.read));
    // What was called meanwhile may have changed the rows.
    return this.find(key);
  }

  private find(key: object): number {
    const { encoder } = this;
    const buffer = this.takeBuffer();
    encoder.keys.append(buffer, key);
    if (!this.table.isCurrent) this.requireUnaltered();
    const tid = this.findEncoded(buffer);
    this.keepBuffer(buffer);
    return tid;
  }

  /** Returns the row's key if the relation numbers its rows. */
  insert(row: object): number | bigint | undefined {
    const { session, encoder } = this;
    encoder.requireRow(row);
    const buffer = this.encode(row);
    session.writeCount++;
    const status = session.core.INSERT(this.table.rid, session.send(buffer), buffer.end, session.bridge.out);
    if (status !== 0) throw this.failure(status, buffer, 0);
    this.keepBuffer(buffer);
    return encoder.readNumber?.(buffer, 0) as number | bigint | undefined;
  }

  /** Must be in a transaction. Returns the count. */
  insertMany(rows: Iterable<object>): number {
    this.numbering.enter();
    try {
      return this.insertBatches(rows);
    } finally {
      this.numbering.leave();
    }
  }

  private insertBatches(rows: Iterable<object>): number {
    const { encoder, functions, functionUses, table } = this;
    const { tuples } = encoder;
    const [batch, lists] = [this.takeBuffer(), new TupleBuffer()];
    let [total, count] = [0, 0];
    for (const row of rows) {
      const start = batch.end;
      encoder.requireRow(row);
      tuples.appendToBatch(batch, row);
      if (functionUses.length > 0) functions.appendLists(lists, table, functionUses, tuples.read(batch, start));
      count++;
      // One step to the likely size spares the copies of many doublings.
      if (count === SAMPLED_ROWS && total === 0 && Array.isArray(rows))
        batch.reserve(Math.min(BATCH_BYTES, Math.ceil((1.1 * batch.end * (rows.length - count)) / count)));
      if (batch.end + lists.end < BATCH_BYTES) continue;
      this.copyIn(batch, lists, count);
      total += count;
      count = 0;
    }
    this.copyIn(batch, lists, count);
    this.keepBuffer(batch);
    return total + count;
  }

  /** Returns false if no row has its key. */
  replace(row: object): boolean {
    this.encoder.requireRow(row);
    const buffer = this.isPlain ? this.encode(row) : undefined;
    const tid = buffer ? this.findEncoded(buffer) : this.find(row);
    if (tid !== 0) this.replaceEncoded(tid, buffer ?? this.encodeOver(tid, row));
    else if (buffer) this.keepBuffer(buffer);
    return tid !== 0;
  }

  upsert(row: object): void {
    this.encoder.requireRow(row);
    const hasKey = this.table.key.every(({ name }) => valueIn(row, name) !== undefined);
    const keyed = hasKey ? row : this.withKeyDefaults(row);
    if (!keyed || !this.replace(keyed)) this.insert(row);
  }

  replaceAt(tid: number, row: object): void {
    this.replaceEncoded(tid, this.encodeOver(tid, row));
  }

  /** Returns false if a cascade has deleted the row already. */
  deleteAt(tid: number): boolean {
    this.session.writeCount++;
    const status = this.session.core.DELETE_F64(this.table.rid, tid);
    if (status === 0 || errorNameOf(status) === 'DeletedTid') return status === 0;
    throw this.catalog.violation(status) ?? this.session.failure(status, this.table.subject);
  }

  describeKey(row: object): string {
    return describeValues(
      this.table.key.map(({ name }) => name),
      row,
    );
  }

  private findEncoded(buffer: TupleBuffer): number {
    const { session } = this;
    const status = session.core.FINDTID(this.table.rid, session.send(buffer), buffer.end, session.bridge.out);
    if (status === 0) return session.bridge.slot(0);
    if (status === ABSENT || status === BLANK) return 0;
    throw session.failure(status, this.table.subject);
  }

  /** The domains that the caller does not know keep their stored values. */
  private encodeOver(tid: number, row: object): TupleBuffer {
    const { readHidden } = this;
    return this.encode(readHidden ? this.withValues(this.fetch(tid, readHidden), row) : row);
  }

  private replaceEncoded(tid: number, buffer: TupleBuffer): void {
    const { session } = this;
    session.writeCount++;
    const status = session.core.REPLACE_F64(this.table.rid, tid, session.send(buffer), buffer.end);
    if (status !== 0) throw this.failure(status, buffer, 0);
    this.keepBuffer(buffer);
  }

  /** Undefined if the key must be made, or is missing. */
  private withKeyDefaults(row: object): object | undefined {
    const absent = this.table.key.filter(({ name }) => valueIn(row, name) === undefined);
    if (absent.some(({ domain }) => domain.default === undefined)) return undefined;
    return this.withValues(Object.fromEntries(absent.map(({ name, domain }) => [name, domain.default])), row);
  }

  /** Unlike a spread, this sees the getters of a class. */
  private withValues(base: object, row: object): object {
    for (const name of this.encoder.names) {
      const value = valueIn(row, name);
      if (value !== undefined) setValue(base, name, value);
    }
    return base;
  }

  /** The caller's code has changed a definition while rows were encoded. They stand only if it was another relation's. */
  private requireUnaltered(): void {
    const shapeOf = (table: Table): string =>
      JSON.stringify([
        table.rid,
        table.slots.map(({ name, type, offset, length, nullable }) => [name, type, offset, length, nullable]),
        this.functions.usesOf(table),
      ]);
    if (shapeOf(this.catalog.table(this.table.name)) !== shapeOf(this.table))
      throw new RelamError(
        'DefinitionMismatch',
        `${this.table.subject} was altered while its rows were being read from the caller`,
      );
  }

  private fetch(tid: number, read: RowReader): Row {
    const { session } = this;
    const { core, bridge } = session;
    for (;;) {
      const status = core.GET_F64(this.table.rid, tid, bridge.data, bridge.capacity);
      if (status === 0) return read(session.window(), 0);
      if (!session.madeRoom(status)) throw session.failure(status, this.table.subject);
    }
  }

  private encode(row: object): TupleBuffer {
    const { encoder, functions, functionUses, numbering } = this;
    const buffer = this.takeBuffer();
    const lists = functionUses.length > 0 ? new TupleBuffer() : undefined;
    numbering.enter();
    try {
      encoder.tuples.append(buffer, row);
      if (lists) functions.appendLists(lists, this.table, functionUses, encoder.tuples.read(buffer, 0));
    } finally {
      numbering.leave();
    }
    if (!this.table.isCurrent) this.requireUnaltered();
    if (lists) {
      functions.clear();
      functions.stage(lists);
    }
    return buffer;
  }

  private copyIn(batch: TupleBuffer, lists: TupleBuffer, count: number): void {
    const { session, table } = this;
    if (!table.isCurrent) this.requireUnaltered();
    if (lists.end > 0) this.functions.clear();
    this.functions.stage(lists);
    session.writeCount += count;
    const status = session.core.COPYIN(table.rid, session.send(batch), batch.end, count);
    if (status !== 0) throw this.failure(status, batch, session.am.lastFailure().index);
    batch.end = 0;
    lists.end = 0;
  }

  /** For the routine that has just refused a tuple of `batch`. */
  private failure(status: Status, batch: TupleBuffer, index: number): RelamError {
    const { session, table } = this;
    if (index < 0) return this.catalog.violation(status) ?? session.failure(status, table.subject);
    const { tuples } = this.encoder;
    let tuple = 0;
    for (let skipped = 0; skipped < index; skipped++) tuple = tuples.next(batch, tuple);
    const row = tuples.read(batch, tuple);
    const key = this.describeKey(row);
    if (errorNameOf(status) === 'DuplicateKey')
      return session.failure(status, table.subject, `there is already a row with the key ${key}`);
    const given = (blamed: Table): Row | undefined => (blamed.rid === table.rid ? row : undefined);
    return this.catalog.violation(status, given) ?? session.failure(status, `${table.subject}, key ${key}`);
  }

  private takeBuffer(): TupleBuffer {
    const buffer = this.spare ?? new TupleBuffer();
    this.spare = undefined;
    buffer.end = 0;
    return buffer;
  }

  private keepBuffer(buffer: TupleBuffer): void {
    if (buffer.bytes.length <= KEPT_BYTES) this.spare = buffer;
  }
}

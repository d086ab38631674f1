// Reads batches of a stored relation. It tests its condition on the pages themselves, and takes the other domains
// only from the tuples that pass. A batch is one step, and nothing in it refers to a page afterwards, so the relation
// may change between batches.

import { ErrorCode } from '../../abi';
import { Heap, Position } from '../../access/heap/heap';
import { HeapMap } from '../../access/heap/heap-map';
import { HeapPage } from '../../access/heap/heap-page';
import { danglingEntry } from '../../access/structure/storage-structure';
import { Catalog } from '../../catalog/catalog';
import { Expression } from '../../expression/expression';
import { parseCondition } from '../../expression/parse';
import { Arena } from '../../os/arena';
import { Bytes } from '../../os/bytes';
import { Fault, fail } from '../../os/fault';
import { WARMED_RUN, warmBytes } from '../../os/warmth';
import { Record } from '../../relation/record';
import { Relation } from '../../relation/relation';
import { Span } from '../../relation/span';
import { PAGE_SIZE } from '../../storage/identity';
import { Pool } from '../../storage/pool';
import { Workspace } from '../../storage/workspace';
import { Program } from '../../vector/program';
import { BATCH_BYTES, Columns, makeRowList, Vector } from '../../vector/vector';
import { Interval } from './interval';
import { Records } from './records';
import { Sieve } from './sieve';

/** A sieve is not worth making before a batch has this many tuples. */
const SIEVED_ROWS: u32 = 128;

@unmanaged
export class Reader {
  /** Those of the records' columns that are wanted after the condition. */
  columns: Columns;
  records: Records;
  /** Valid from `resume` until the routine returns. */
  relation: Relation;
  /** Tuples from this serial on were inserted after the query began, and are not its business. */
  endSerial: u64;
  private rid: u32;
  private fingerprint: u64;
  private space: Workspace;
  private condition: Expression | null;
  private sieve: Sieve | null;
  /** Whether the sieve has taken the condition over. */
  private isSieved: bool;
  private strings: Arena;
  private rows: usize;

  static parse(): Reader {
    const reader = Program.space.make<Reader>();
    const rid = Program.word();
    const relation = Fault.raised ? changetype<Relation | null>(0) : Catalog.relation(rid);
    if (!relation) return reader;
    reader.relation = relation;
    reader.rid = rid;
    reader.space = Program.space;
    reader.fingerprint = relation.fingerprint;
    reader.strings = Program.space.arena();
    reader.rows = makeRowList();
    reader.records = Records.parse(relation.schema);
    if (Fault.raised) return reader;
    const all = reader.records.columns;
    reader.condition = parseCondition(all);
    reader.columns = Columns.create(Program.below(all.count + 1));
    for (let index: u32 = 0; !Fault.raised && index < reader.columns.count; index++) {
      // A copy of the vector's head, so that what later expressions read is not taken for the condition's.
      const vector = Program.space.make<Vector>();
      if (Fault.raised) break;
      Bytes.copy(changetype<usize>(vector), changetype<usize>(all.at(index)), offsetof<Vector>());
      reader.columns.put(index, vector);
    }
    return reader;
  }

  /** As the query opens. */
  start(): bool {
    const anchor = this.relation.anchor();
    if (anchor) this.endSerial = anchor.nextSerial;
    return anchor !== null;
  }

  /** Begins a batch. */
  resume(): bool {
    Pool.nextStep();
    this.records.begin();
    this.strings.clear();
    const relation = Catalog.relation(this.rid);
    if (!relation) return false;
    this.relation = relation;
    return (
      relation.fingerprint === this.fingerprint ||
      fail(ErrorCode.StaleQuery, "a relation's definition has changed since the query began")
    );
  }

  /** Adds tuples in stored order, from the serial `from` on. Returns the serial to go on from, or 0 at the end. */
  addStored(from: u64, maxRows: u32, maxPages: u32): u64 {
    const relation = this.relation;
    const schema = relation.schema;
    const records = this.records;
    const endSerial = this.endSerial;
    let pagesLeft = min(maxPages, Reader.pageAllowance());
    const first = Heap.seek(relation, from);
    let index = Heap.indexOf(first);
    let ahead = Heap.pageOf(first);
    for (let page: HeapPage | null = Heap.pageOf(first); page; ) {
      if (pagesLeft-- === 0) return from;
      const count = <u32>page.count;
      if (index < count) from = page.serialAt(count - 1) + 1;
      const isLong = maxRows > WARMED_RUN;
      if (isLong && page !== ahead && page !== Heap.pageOf(first)) warmBytes(page.start, PAGE_SIZE);
      ahead = isLong ? Heap.guessNext(page, from) : page;
      for (; index < count; index++) {
        if (from <= endSerial)
          index = records.addPlain(schema, page, index, min(count, index + maxRows - records.count), ahead);
        if (index === count || page.isDeleted(index)) continue;
        const serial = page.serialAt(index);
        if (serial >= endSerial) return 0;
        if (records.count === maxRows) return serial;
        if (!this.add(Heap.position(page, index), 0)) return 0;
        if (this.strings.size >= BATCH_BYTES) return serial + 1;
      }
      page = page === Heap.pageOf(first) ? HeapMap.pageAfter(relation, page.base) : HeapMap.nextPage(page);
      if (!page) break;
      Heap.remember(page, page.base);
      index = page.base >= from ? 0 : page.search(from);
    }
    return 0;
  }

  /**
   * Adds tuples from a list of `u64` serials, each tagged with its index, and returns how many of the list it used.
   * `isFresh` says that nothing has changed since the list was made, so that a missing tuple is damage.
   */
  addListed(serials: usize, count: u32, isFresh: bool): u32 {
    count = min(count, Reader.pageAllowance());
    Heap.warm(this.relation.rid, serials, count);
    const relation = this.relation;
    const schema = relation.schema;
    const records = this.records;
    const leastSize = records.headerSize + schema.fixedSize;
    let index: u32 = 0;
    while (index < count) {
      const serial = load<u64>(serials + (index++ << 3));
      if (serial >= this.endSerial) continue;
      const at = Heap.locate(relation, serial);
      if (at !== 0) {
        const page = Heap.pageOf(at);
        const cell = page.cell(Heap.indexOf(at));
        const size = page.cellSize(Heap.indexOf(at));
        if (!page.isStub(Heap.indexOf(at)) && size >= leastSize && schema.isLayoutOf(cell)) {
          records.add(serial, cell, cell + size, index - 1);
          continue;
        }
        this.add(at, index - 1);
      } else if (isFresh) danglingEntry(relation, serial);
      if (this.strings.size >= BATCH_BYTES || Fault.raised) break;
    }
    return index;
  }

  /** Fills the columns from the tuples that pass, and returns their count: 0 after a fault too. */
  finish(copiesStrings: bool): u32 {
    const records = this.records;
    if (Fault.raised || records.count === 0) return 0;
    records.finish();
    if (this.condition && records.count >= SIEVED_ROWS && !this.makeSieve()) return 0;
    const condition = this.condition;
    const sieve = this.sieve;
    if (condition && !this.isSieved) {
      for (let index: u32 = 0; index < records.columns.count; index++) {
        if (records.columns.at(index).isRead && !records.extract(this.relation, index)) return 0;
      }
      if (!records.keepIf(condition, this.rows)) return 0;
    }
    if (sieve && !sieve.sift(this.relation, this.rows)) return 0;
    for (let index: u32 = 0; index < this.columns.count; index++) {
      if (!records.extract(this.relation, index) || (copiesStrings && !records.detach(index, this.strings))) return 0;
    }
    return records.count;
  }

  @inline get hasCondition(): bool {
    return this.condition !== null;
  }

  /** Like `finish`, when all the records' columns were filled some other way. A condition lists its rows at `passed`. */
  finishFilled(count: u32, passed: usize): u32 {
    const condition = this.condition;
    if (!condition) return count;
    if (!condition.evaluate(count)) return 0;
    const passedCount = condition.result.selectTrue(count, passed);
    if (passedCount < count) this.columns.gather(this.columns, passed, passedCount);
    return passedCount;
  }

  /**
   * An interval for the caller to fill in. The reader may then leave out tuples whose value in the column, which is one
   * of its own, is not there. Null if it would not, or after a fault. Only between `resume` and the routine's end.
   */
  takeHint(column: Vector): Interval | null {
    const sieve = this.makeSieve();
    return sieve ? sieve.addHint(this.relation, column) : null;
  }

  /** A condition that can fail stays whole, and first: whether it does fail must not depend on what was learnt. */
  private makeSieve(): Sieve | null {
    if (this.sieve) return this.sieve;
    const sieve = Sieve.create(this.space, this.records);
    const condition = this.condition;
    if (sieve && condition && condition.isHarmless) {
      if (!sieve.addCondition(this.relation, condition)) return null;
      this.isSieved = true;
    }
    this.sieve = sieve;
    return sieve;
  }

  /** The heap pages that one batch may hold. */
  private static pageAllowance(): u32 {
    return Pool.capacity >> 3;
  }

  private add(at: Position, tag: u32): bool {
    const schema = this.relation.schema;
    const loaded = Heap.load(schema, at);
    if (loaded === 0) return false;
    let record = Span.start(loaded);
    const length = Span.length(loaded);
    if (record !== Heap.pageOf(at).cell(Heap.indexOf(at))) {
      record = this.strings.take(length);
      if (record === 0) return false;
      memory.copy(record, Span.start(loaded), length);
    }
    if (Record.fixedPart(schema, record, length) === 0) return false;
    this.records.add(Heap.serialAt(at), record, record + length, tag);
    return true;
  }
}

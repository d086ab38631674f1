// Reads batches of a stored relation. It tests its condition on the pages themselves, and takes the other domains
// only from the tuples that pass. A batch is one step, and nothing in it refers to a page afterwards, so the relation
// may change between batches.

import { ErrorCode } from '../../abi';
import { Heap, Position } from '../../access/heap/heap';
import { danglingEntry } from '../../access/structure/storage-structure';
import { Catalog } from '../../catalog/catalog';
import { Expression } from '../../expression/expression';
import { parseCondition } from '../../expression/parse';
import { Arena } from '../../os/arena';
import { Fault, fail } from '../../os/fault';
import { WARMED_RUN, warmBytes } from '../../os/warmth';
import { Record } from '../../relation/record';
import { Relation } from '../../relation/relation';
import { Span } from '../../relation/span';
import { PAGE_SIZE } from '../../storage/identity';
import { Pool } from '../../storage/pool';
import { Program } from '../../vector/program';
import { BATCH_BYTES, Columns, makeRowList, Vector } from '../../vector/vector';
import { Records } from './records';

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
  private condition: Expression | null;
  private strings: Arena;
  private rows: usize;

  static parse(): Reader {
    const reader = Program.space.make<Reader>();
    const rid = Program.word();
    const relation = Fault.raised ? changetype<Relation | null>(0) : Catalog.relation(rid);
    const anchor = relation ? relation.anchor() : null;
    if (!relation || !anchor) return reader;
    reader.relation = relation;
    reader.rid = rid;
    reader.fingerprint = relation.fingerprint;
    reader.endSerial = anchor.nextSerial;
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
      memory.copy(changetype<usize>(vector), changetype<usize>(all.at(index)), offsetof<Vector>());
      reader.columns.put(index, vector);
    }
    return reader;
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
    for (let at = Heap.seek(relation, from); at !== 0; at = Heap.next(relation, at)) {
      if (pagesLeft-- === 0) return from;
      const page = Heap.pageOf(at);
      if (maxRows > WARMED_RUN) warmBytes(page.start, PAGE_SIZE);
      const isAllOld = page.serialAt(page.count - 1) < endSerial;
      for (let index = Heap.indexOf(at), count = <u32>page.count; index < count; index++) {
        if (isAllOld) index = records.addPlain(schema, page, index, min(count, index + maxRows - records.count));
        if (index === count || page.isDeleted(index)) continue;
        const serial = page.serialAt(index);
        if (serial >= endSerial) return 0;
        if (records.count === maxRows) return serial;
        if (!this.add(Heap.position(page, index), 0)) return 0;
        if (this.strings.size >= BATCH_BYTES) return serial + 1;
      }
      at = Heap.position(page, page.count - 1);
      from = Heap.serialAt(at) + 1;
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
    let index: u32 = 0;
    for (; index < count && this.strings.size < BATCH_BYTES && !Fault.raised; index++) {
      const serial = load<u64>(serials + (index << 3));
      if (serial >= this.endSerial) continue;
      const at = Heap.locate(this.relation, serial);
      if (at !== 0) this.add(at, index);
      else if (isFresh) danglingEntry(this.relation, serial);
    }
    return index;
  }

  /** Fills the columns from the tuples that pass, and returns their count: 0 after a fault too. */
  finish(copiesStrings: bool): u32 {
    const records = this.records;
    const condition = this.condition;
    if (Fault.raised || records.count === 0) return 0;
    if (condition) {
      for (let index: u32 = 0; index < records.columns.count; index++) {
        if (records.columns.at(index).isRead && !records.extract(this.relation, index)) return 0;
      }
      if (!condition.evaluate(records.count)) return 0;
      records.keep(this.rows, condition.result.selectTrue(records.count, this.rows));
    }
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
    const fixed = Record.fixedPart(schema, record, length);
    if (fixed !== 0) this.records.add(Heap.serialAt(at), fixed, record + length, tag);
    return fixed !== 0;
  }
}

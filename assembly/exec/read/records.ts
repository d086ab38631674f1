// Takes stored records apart into vectors, a column at a time.

import { DomainType, ValueType } from '../../abi';
import { HEAP_SLOT_SIZE, HeapPage } from '../../access/heap/heap-page';
import { Expression } from '../../expression/expression';
import { Arena } from '../../os/arena';
import { Bytes } from '../../os/bytes';
import { Fault } from '../../os/fault';
import { keepWarm } from '../../os/warmth';
import { malformedRecord } from '../../relation/record';
import { Relation } from '../../relation/relation';
import { Domain, Schema } from '../../relation/schema';
import { Span } from '../../relation/span';
import { Varint } from '../../relation/varint';
import { PAGE_SIZE } from '../../storage/identity';
import { Field } from '../../vector/field';
import { Program } from '../../vector/program';
import { Cell, Columns, Vector } from '../../vector/vector';

/** The DID that stands for a tuple's TID. */
const TID_DID: u32 = 0;

/** A record of the present layout, whose fixed bytes are known to be whole. */
@unmanaged
export class RecordView {
  start: usize;
  end: usize;
  /** The varying value that is next to be read. */
  varying: usize;
  /** The owner's to use. */
  tag: u32;
}

const VIEW_SIZE: u32 = offsetof<RecordView>();

@unmanaged
export class Records {
  columns: Columns;
  /** After `finish`: the addresses of the views that have not been dropped, and their count. */
  list: usize;
  count: u32;
  /** The bytes of every record before its fixed ones. */
  headerSize: u32;
  private dids: usize;
  private views: usize;
  /** A `u64` for each view, if a column is the TID; else 0. */
  private serials: usize;
  /** The rank that every view's `varying` is at. */
  private rank: u32;

  /** Reads a list of DIDs from the program. */
  static parse(schema: Schema): Records {
    const records = Program.space.make<Records>();
    const count = Program.columnCount();
    const columns = Columns.create(count);
    const dids = Program.space.take(count << 2);
    const views = Program.space.take(Program.batchRows * (VIEW_SIZE + 4));
    for (let index: u32 = 0; !Fault.raised && index < count; index++) {
      const did = Program.below(schema.domainCount + 1);
      store<u32>(dids + (index << 2), did);
      if (did === TID_DID && records.serials === 0) records.serials = Program.space.take(Program.batchRows << 3);
      if (did === TID_DID) columns.put(index, Vector.create(ValueType.Integer, false));
      else
        columns.put(index, Vector.create(Field.valueType(schema.domain(did - 1)), schema.domain(did - 1).isNullable));
    }
    if (Fault.raised) return records;
    records.columns = columns;
    records.headerSize = Varint.size(schema.tupleLength);
    records.dids = dids;
    records.views = views;
    records.list = views + Program.batchRows * VIEW_SIZE;
    return records;
  }

  didAt(index: u32): u32 {
    return load<u32>(this.dids + (index << 2));
  }

  /** Null for the TID. */
  domainAt(relation: Relation, index: u32): Domain | null {
    const did = this.didAt(index);
    return did === TID_DID ? null : relation.schema.domain(did - 1);
  }

  /** Of one of the columns, or of a copy of its head. */
  indexOf(vector: Vector): u32 {
    let index: u32 = 0;
    while (this.columns.at(index).cells !== vector.cells) index++;
    return index;
  }

  @inline view(row: u32): RecordView {
    return load<RecordView>(this.list + (row << 2));
  }

  /** Empties the list. */
  begin(): void {
    this.count = 0;
    this.rank = u32.MAX_VALUE;
  }

  @inline add(serial: u64, start: usize, end: usize, tag: u32): void {
    if (this.serials !== 0) store<u64>(this.serials + (this.count << 3), serial);
    const view = changetype<RecordView>(this.views + this.count++ * VIEW_SIZE);
    view.start = start;
    view.end = end;
    view.tag = tag;
  }

  /**
   * Adds the page's tuples from `first` up to `end`, and returns where it stopped: early, at one that needs more care.
   * Meanwhile it touches as great a share of the frame `ahead`, so that waiting for that overlaps this work.
   */
  addPlain(schema: Schema, page: HeapPage, first: u32, end: u32, ahead: HeapPage): u32 {
    const leastSize = this.headerSize + schema.fixedSize;
    const header = schema.header;
    const headerMask = schema.headerMask;
    const start = page.start;
    const stride = (PAGE_SIZE - 128) / page.count;
    let touched = ahead.start + first * stride;
    let warmth = <u32>ahead.frame.verified;
    let cellEnd = page.cell(first) + page.cellSize(first);
    let view = this.views + this.count * VIEW_SIZE;
    let slot = page.slot(first);
    // Serials are left to another loop, so that the variables of this one are few.
    for (const last = page.slot(end); slot < last; slot += HEAP_SLOT_SIZE, view += VIEW_SIZE) {
      const cell = start + HeapPage.plainOffset(load<u32>(slot));
      if (<i32>(cellEnd - cell) < <i32>leastSize || (load<u32>(cell) & headerMask) !== header) break;
      changetype<RecordView>(view).start = cell;
      changetype<RecordView>(view).end = cellEnd;
      cellEnd = cell;
      warmth += load<u8>(touched) + load<u8>(touched, 64) + load<u8>(touched, 128);
      touched += stride;
    }
    keepWarm(warmth);
    const added = (slot - page.slot(first)) / HEAP_SLOT_SIZE;
    for (let index: u32 = 0; this.serials !== 0 && index < added; index++)
      store<u64>(this.serials + ((this.count + index) << 3), page.serialAt(first + index));
    this.count += added;
    return first + added;
  }

  /** Ends the adding, and lists every view. */
  finish(): void {
    let at = this.list;
    let view = this.views;
    const end = at + (this.count << 2);
    if (ASC_FEATURE_SIMD) {
      let four = i32x4.add(i32x4.splat(view), i32x4(0, VIEW_SIZE, 2 * VIEW_SIZE, 3 * VIEW_SIZE));
      for (; at + 16 <= end; at += 16, view += 4 * VIEW_SIZE, four = i32x4.add(four, i32x4.splat(4 * VIEW_SIZE)))
        v128.store(at, four);
    }
    for (; at < end; at += 4, view += VIEW_SIZE) store<usize>(at, view);
  }

  /** Keeps the records that meet a condition, whose columns have been extracted. `rows` is room for a list. */
  keepIf(condition: Expression, rows: usize): bool {
    if (!condition.evaluate(this.count)) return false;
    const list = this.list;
    const count = condition.result.selectTrue(this.count, rows);
    for (let at: u32 = 0; at < count << 2; at += 4)
      store<usize>(list + at, load<usize>(list + (load<u32>(rows + at) << 2)));
    this.count = count;
    return true;
  }

  /** `flag` is the offset of a null flag in a record. */
  dropNulls(flag: u32): void {
    let kept = this.list;
    for (let at = kept, end = at + (this.count << 2); at < end; at += 4) {
      const view = load<RecordView>(at);
      store<RecordView>(kept, view);
      kept += (<u32>(load<u8>(view.start + flag) === 0)) << 2;
    }
    this.count = (kept - this.list) >> 2;
  }

  /** Fills one vector. Its strings are in the records. */
  extract(relation: Relation, index: u32): bool {
    const vector = this.columns.at(index);
    const did = this.didAt(index);
    if (did === TID_DID) {
      for (let row: u32 = 0; row < this.count; row++) {
        const place = (changetype<usize>(this.view(row)) - this.views) / VIEW_SIZE;
        vector.setCell(row, relation.tidOf(load<u64>(this.serials + (place << 3))));
      }
      return true;
    }
    const schema = relation.schema;
    const domain = schema.domain(did - 1);
    if (!domain.isVarying) this.extractFixed(domain, vector);
    else if (!this.extractVarying(schema, domain.stored, vector)) return false;
    if (domain.isNullable) {
      const flag = this.headerSize + schema.storedOffsetOf(domain.offset + domain.length);
      for (let row: u32 = 0; row < this.count; row++) {
        const isNull = load<u8>(this.view(row).start + flag) !== 0;
        vector.set(row, isNull ? 0 : vector.cell(row), isNull);
      }
    }
    return true;
  }

  /** Copies a vector's strings out of the records. */
  detach(index: u32, arena: Arena): bool {
    const vector = this.columns.at(index);
    if (vector.type !== ValueType.String) return true;
    const start = vector.cells;
    const end = start + (this.count << 3);
    let size: u32 = 0;
    for (let at = start; at < end; at += 8) size += Cell.length(load<u64>(at));
    let copy = arena.take(size);
    if (copy === 0) return false;
    for (let at = start; at < end; at += 8) {
      const cell = load<u64>(at);
      Bytes.copy(copy, Cell.start(cell), Cell.length(cell));
      store<u64>(at, Cell.ofString(copy, Cell.length(cell)));
      copy += Cell.length(cell);
    }
    return true;
  }

  private extractFixed(domain: Domain, vector: Vector): void {
    const type = domain.type;
    const length = domain.length;
    const offset = this.headerSize + domain.stored;
    let target = vector.cells;
    const end = this.list + (this.count << 2);
    if (type === DomainType.Chars || (type === DomainType.Real && length === 4)) {
      for (let at = this.list; at < end; at += 4, target += 8)
        store<u64>(target, Field.read(type, length, load<RecordView>(at).start + offset));
    } else if (length === 8) {
      for (let at = this.list; at < end; at += 4, target += 8)
        store<u64>(target, load<u64>(load<RecordView>(at).start + offset));
    } else {
      for (let at = this.list; at < end; at += 4, target += 8)
        store<u64>(target, Field.read(DomainType.Integer, length, load<RecordView>(at).start + offset));
    }
  }

  private extractVarying(schema: Schema, rank: u32, vector: Vector): bool {
    const restarts = this.rank > rank;
    const steps = restarts ? rank + 1 : rank + 1 - this.rank;
    const end = this.list + (this.count << 2);
    // Where each view's first step begins is one field of it, plus a constant.
    const field = restarts ? offsetof<RecordView>('start') : offsetof<RecordView>('varying');
    const skipped = restarts ? this.headerSize + schema.fixedSize : 0;
    for (let listed = this.list; ; listed += 4) {
      const target = vector.cells + ((listed - this.list) << 1);
      const done = takeShortValues(listed, end, field, skipped, steps, target);
      if (done === end) break;
      const view = load<RecordView>(done);
      let value = Span.of(load<usize>(changetype<usize>(view) + field) + skipped, 0);
      for (let step: u32 = 0; step < steps; step++) {
        value = Varint.read(<usize>Span.end(value));
        if (Span.end(value) > view.end) return malformedRecord();
      }
      view.varying = <usize>Span.end(value);
      store<u64>(target + ((done - listed) << 1), Cell.ofString(Span.start(value), Span.length(value)));
      listed = done;
    }
    this.rank = rank + 1;
    return true;
  }
}

/**
 * The common case of `extractVarying`, in a loop that calls nothing. Returns where in the list it stopped: early, at a
 * record with a long value or a wrong length.
 */
function takeShortValues(listed: usize, end: usize, field: usize, skipped: u32, steps: u32, target: usize): usize {
  for (; listed < end; listed += 4, target += 8) {
    const view = load<RecordView>(listed);
    const limit = view.end;
    let at = load<usize>(changetype<usize>(view) + field) + skipped;
    let length: u32 = 0;
    let left = steps;
    do {
      length = load<u8>(at);
      at += length + 1;
      if (length >= 0x80 || at > limit) return listed;
    } while (--left > 0);
    view.varying = at;
    store<u64>(target, Cell.ofString(at - length, length));
  }
  return end;
}

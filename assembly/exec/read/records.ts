// Takes stored records apart into vectors, a column at a time.

import { DomainType, ValueType } from '../../abi';
import { HEAP_SLOT_SIZE, HeapPage } from '../../access/heap/heap-page';
import { Arena } from '../../os/arena';
import { Bytes } from '../../os/bytes';
import { Fault } from '../../os/fault';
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
  serial: u64;
  fixed: usize;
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
  count: u32;
  private dids: usize;
  private views: usize;
  /** The rank that every view's `varying` is at. */
  private rank: u32;

  /** Reads a list of DIDs from the program. */
  static parse(schema: Schema): Records {
    const records = Program.space.make<Records>();
    const count = Program.columnCount();
    const columns = Columns.create(count);
    const dids = Program.space.take(count << 2);
    const views = Program.space.take(Program.batchRows * VIEW_SIZE);
    for (let index: u32 = 0; !Fault.raised && index < count; index++) {
      const did = Program.below(schema.domainCount + 1);
      store<u32>(dids + (index << 2), did);
      if (did === TID_DID) columns.put(index, Vector.create(ValueType.Integer, false));
      else
        columns.put(index, Vector.create(Field.valueType(schema.domain(did - 1)), schema.domain(did - 1).isNullable));
    }
    if (Fault.raised) return records;
    records.columns = columns;
    records.dids = dids;
    records.views = views;
    return records;
  }

  didAt(index: u32): u32 {
    return load<u32>(this.dids + (index << 2));
  }

  @inline view(row: u32): RecordView {
    return changetype<RecordView>(this.views + row * VIEW_SIZE);
  }

  /** Empties the list. */
  begin(): void {
    this.count = 0;
    this.rank = u32.MAX_VALUE;
  }

  @inline add(serial: u64, fixed: usize, end: usize, tag: u32): void {
    const view = this.view(this.count++);
    view.serial = serial;
    view.fixed = fixed;
    view.end = end;
    view.tag = tag;
  }

  /** Adds the page's tuples from `first` up to `end`, and returns where it stopped: early, at one that needs more care. */
  addPlain(schema: Schema, page: HeapPage, first: u32, end: u32): u32 {
    const headerSize = Varint.size(schema.tupleLength);
    const leastSize = headerSize + schema.fixedSize;
    const header = schema.header;
    const headerMask = schema.headerMask;
    const base = page.base;
    let cellEnd = page.cell(first) + page.cellSize(first);
    const start = page.start;
    let view = changetype<usize>(this.view(this.count));
    let slot = page.slot(first);
    for (const last = page.slot(end); slot < last; slot += HEAP_SLOT_SIZE, view += VIEW_SIZE) {
      const word = load<u32>(slot);
      const cell = start + min(HeapPage.plainOffset(word), PAGE_SIZE);
      if (cell + leastSize > cellEnd || (load<u32>(cell) & headerMask) !== header) break;
      changetype<RecordView>(view).serial = base + HeapPage.distance(word);
      changetype<RecordView>(view).fixed = cell + headerSize;
      changetype<RecordView>(view).end = cellEnd;
      cellEnd = cell;
    }
    const added = (slot - page.slot(first)) / HEAP_SLOT_SIZE;
    this.count += added;
    return first + added;
  }

  /** Keeps the records that the ascending `u32`s at `rows` name. */
  keep(rows: usize, count: u32): void {
    this.begin();
    for (let index: u32 = 0; index < count; index++) {
      const view = this.view(load<u32>(rows + (index << 2)));
      this.add(view.serial, view.fixed, view.end, view.tag);
    }
  }

  /** Fills one vector. Its strings are in the records. */
  extract(relation: Relation, index: u32): bool {
    const vector = this.columns.at(index);
    const did = this.didAt(index);
    if (did === TID_DID) {
      for (let row: u32 = 0; row < this.count; row++) vector.setCell(row, relation.tidOf(this.view(row).serial));
      return true;
    }
    const schema = relation.schema;
    const domain = schema.domain(did - 1);
    if (!domain.isVarying) this.extractFixed(domain, vector);
    else if (!this.extractVarying(schema, domain.stored, vector)) return false;
    if (domain.isNullable) {
      const flag = schema.storedOffsetOf(domain.offset + domain.length);
      for (let row: u32 = 0; row < this.count; row++) {
        const isNull = load<u8>(this.view(row).fixed + flag) !== 0;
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
    const offset = domain.stored;
    let target = vector.cells;
    const end = this.views + this.count * VIEW_SIZE;
    if (type === DomainType.Chars || (type === DomainType.Real && length === 4)) {
      for (let view = this.views; view < end; view += VIEW_SIZE, target += 8)
        store<u64>(target, Field.read(type, length, changetype<RecordView>(view).fixed + offset));
    } else if (length === 8) {
      for (let view = this.views; view < end; view += VIEW_SIZE, target += 8)
        store<u64>(target, load<u64>(changetype<RecordView>(view).fixed + offset));
    } else {
      for (let view = this.views; view < end; view += VIEW_SIZE, target += 8)
        store<u64>(target, Field.read(DomainType.Integer, length, changetype<RecordView>(view).fixed + offset));
    }
  }

  private extractVarying(schema: Schema, rank: u32, vector: Vector): bool {
    const restarts = this.rank > rank;
    const steps = restarts ? rank + 1 : rank + 1 - this.rank;
    const fixedSize = schema.fixedSize;
    let target = vector.cells;
    for (
      let address = this.views, end = address + this.count * VIEW_SIZE;
      address < end;
      address += VIEW_SIZE, target += 8
    ) {
      const view = changetype<RecordView>(address);
      let at = restarts ? view.fixed + fixedSize : view.varying;
      let length: u32 = 0;
      for (let step: u32 = 0; step < steps; step++) {
        length = load<u8>(at++);
        if (length >= 0x80) {
          const value = Varint.read(at - 1);
          length = Span.length(value);
          at = Span.start(value);
        }
        if (<u64>at + length > view.end) return malformedRecord();
        at += length;
      }
      view.varying = at;
      store<u64>(target, Cell.ofString(at - length, length));
    }
    this.rank = rank + 1;
    return true;
  }
}

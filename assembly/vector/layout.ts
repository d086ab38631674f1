// Batches of tuples in the caller's form: a query's results, and the rows that a caller feeds to one.

import { ErrorCode, Limit, TupleLayout, ValueType } from '../abi';
import { suitsType } from '../catalog/definition';
import { Bytes } from '../os/bytes';
import { Fault, fail } from '../os/fault';
import { Domain, Schema } from '../relation/schema';
import { Descriptor } from '../relation/tuple';
import { Field } from './field';
import { Program } from './program';
import { Cell, Columns, Vector } from './vector';

@unmanaged
export class Layout {
  schema: Schema;
  /** From the last `place`: the bytes of its rows, and those of the next row if that did not fit. */
  placedSize: u32;
  refusedSize: u32;
  /** For each row that is being written: its tuple's address, and the offset at which its next string goes. */
  private tuples: usize;
  private ends: usize;

  /** The domains lie one after another, in the order given. */
  static parse(): Layout {
    const count = Program.columnCount();
    const layout = Program.space.make<Layout>();
    const schema = changetype<Schema>(Program.space.zeroed(Schema.sizeFor(count)));
    const lists = Program.space.take(Program.batchRows << 3);
    if (Fault.raised) return layout;
    schema.initialize(0, count);
    for (let index: u32 = 0; index < count; index++) {
      const domain = schema.domain(index);
      domain.type = Program.word();
      domain.length = Program.below(Limit.TupleLength + 1);
      domain.isNullable = Program.flag();
      domain.offset = schema.tupleLength;
      schema.tupleLength += domain.width;
      if (!Program.expect(suitsType(domain.type, domain.length), 'the domain that ends at word # has no valid type'))
        return layout;
    }
    // Rows with no domains can still be counted.
    schema.tupleLength = max<u32>(schema.tupleLength, 1);
    schema.listDomains();
    layout.schema = schema;
    layout.tuples = lists;
    layout.ends = lists + (Program.batchRows << 2);
    return layout;
  }

  makeColumns(): Columns {
    const columns = Columns.create(this.schema.domainCount);
    for (let index: u32 = 0; !Fault.raised && index < columns.count; index++) {
      const domain = this.schema.domain(index);
      columns.put(index, Vector.create(Field.valueType(domain), domain.isNullable));
    }
    return columns;
  }

  suits(columns: Columns): bool {
    for (let index: u32 = 0; index < min(columns.count, this.schema.domainCount); index++) {
      if (columns.at(index).type !== Field.valueType(this.schema.domain(index))) return false;
    }
    return columns.count === this.schema.domainCount;
  }

  /** Sets row 0 from a measured tuple. The strings stay in the tuple. */
  read(tuple: usize, columns: Columns): void {
    for (let index: u32 = 0; index < columns.count; index++) {
      const domain = this.schema.domain(index);
      columns.at(index).set(0, Field.inTuple(domain, tuple), domain.isNullAt(tuple + domain.offset));
    }
  }

  /** Notes where rows will go for `write`, from `first` on, and returns how many of the `count` there is room for. */
  place(columns: Columns, first: u32, count: u32, start: usize, room: u32): u32 {
    const schema = this.schema;
    const tupleLength = schema.tupleLength;
    const ends = this.ends;
    const tuples = this.tuples;
    const isVarying = schema.varyingCount > 0;
    if (<u64>count * tupleLength > room) count = room / tupleLength + 1;
    for (let index: u32 = 0; index < count; index++) store<u32>(ends + (index << 2), tupleLength);
    for (let column: u32 = 0; isVarying && column < columns.count; column++) {
      if (!schema.domain(column).isVarying) continue;
      const cells = columns.at(column).cells;
      const mask = columns.at(column).rowMask;
      // A size stops at more than any buffer has.
      for (let index: u32 = 0; index < count; index++) {
        const length = Cell.length(load<u64>(cells + (((first + index) & mask) << 3)));
        store<u32>(ends + (index << 2), min<u32>(load<u32>(ends + (index << 2)) + length, i32.MAX_VALUE));
      }
    }
    let used: u32 = 0;
    let placed: u32 = 0;
    for (; placed < count; placed++) {
      const size = load<u32>(ends + (placed << 2));
      const stride = isVarying ? Bytes.alignUp(size, TupleLayout.BatchAlignment) : size;
      if (stride > room - used) {
        this.refusedSize = stride;
        break;
      }
      store<usize>(tuples + (placed << 2), start + used);
      store<u32>(ends + (placed << 2), tupleLength);
      used += stride;
      if (isVarying) store<u64>(start + used - TupleLayout.BatchAlignment, 0);
    }
    this.placedSize = used;
    return placed;
  }

  write(columns: Columns, first: u32, count: u32): bool {
    for (let index: u32 = 0; index < columns.count; index++) {
      if (!this.writeColumn(this.schema.domain(index), columns.at(index), first, count)) {
        fail(ErrorCode.InvalidValue, 'a result does not fit domain #', index + 1);
        return Fault.blame(index);
      }
    }
    return true;
  }

  private writeColumn(domain: Domain, vector: Vector, first: u32, count: u32): bool {
    const offset = domain.offset;
    const length = domain.length;
    const tuples = this.tuples;
    const last = tuples + (count << 2);
    const step = vector.rowMask & 8;
    let cell = vector.cells + first * step;
    if (domain.isNullable || vector.isNullable) {
      const isNullable = domain.isNullable;
      for (let at = tuples, flag = vector.nulls + (first & vector.rowMask); at < last; at += 4, flag += step >> 3) {
        if (isNullable) store<u8>(load<usize>(at) + offset + length, load<u8>(flag));
        else if (load<bool>(flag)) return false;
      }
    }
    if (domain.isVarying) {
      for (let at = tuples, endAt = this.ends; at < last; at += 4, endAt += 4, cell += step) {
        const tuple = load<usize>(at);
        const end = load<u32>(endAt);
        const value = load<u64>(cell);
        changetype<Descriptor>(tuple + offset).offset = end;
        changetype<Descriptor>(tuple + offset).length = Cell.length(value);
        Bytes.copy(tuple + end, Cell.start(value), Cell.length(value));
        store<u32>(endAt, end + Cell.length(value));
      }
    } else if (length === 8 && vector.type !== ValueType.String) {
      for (let at = tuples; at < last; at += 4, cell += step) store<u64>(load<usize>(at) + offset, load<u64>(cell));
    } else {
      for (let at = tuples; at < last; at += 4, cell += step)
        if (!Field.write(domain, load<u64>(cell), load<usize>(at) + offset)) return false;
    }
    return true;
  }
}

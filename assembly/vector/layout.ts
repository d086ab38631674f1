// Batches of tuples in the caller's form: a query's results, and the rows that a caller feeds to one.

import { ErrorCode, Limit, TupleLayout, ValueType } from '../abi';
import { suitsType } from '../catalog/definition';
import { Bytes } from '../os/bytes';
import { Fault, fail } from '../os/fault';
import { Domain, Schema } from '../relation/schema';
import { Descriptor, Tuple } from '../relation/tuple';
import { Field } from './field';
import { Program } from './program';
import { Cell, Columns, Vector } from './vector';

@unmanaged
export class Layout {
  schema: Schema;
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

  /** The bytes that a row takes in a batch, or more than any buffer has. */
  stride(columns: Columns, row: u32): u32 {
    const schema = this.schema;
    let size = <u64>schema.tupleLength;
    for (let rank: u32 = 0; rank < schema.varyingCount; rank++)
      size += Cell.length(columns.at(schema.indexOf(schema.varyingDomain(rank))).cell(row));
    return Tuple.stride(schema, <u32>min<u64>(size, i32.MAX_VALUE));
  }

  /** Notes where the `index`th of the rows that `write` will be given goes. */
  @inline place(index: u32, tuple: usize, stride: u32): void {
    store<usize>(this.tuples + (index << 2), tuple);
    store<u32>(this.ends + (index << 2), this.schema.tupleLength);
    if (this.schema.varyingCount > 0) store<u64>(tuple + stride - TupleLayout.BatchAlignment, 0);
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
    const isVarying = domain.isVarying;
    const isWord = domain.length === 8 && vector.type !== ValueType.String;
    for (let index: u32 = 0; index < count; index++) {
      const tuple = load<usize>(this.tuples + (index << 2));
      const field = tuple + domain.offset;
      const cell = vector.cell(first + index);
      if (domain.isNullable) store<bool>(field + domain.length, vector.isNull(first + index));
      else if (vector.isNull(first + index)) return false;
      if (isVarying) {
        const end = load<u32>(this.ends + (index << 2));
        changetype<Descriptor>(field).offset = end;
        changetype<Descriptor>(field).length = Cell.length(cell);
        Bytes.copy(tuple + end, Cell.start(cell), Cell.length(cell));
        store<u32>(this.ends + (index << 2), end + Cell.length(cell));
      } else if (isWord) {
        store<u64>(field, cell);
      } else if (!Field.write(domain, cell, field)) {
        return false;
      }
    }
    return true;
  }
}

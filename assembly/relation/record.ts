// A tuple as it is stored:
//
//   | varint tupleLength | the tuple's fixed part, less its descriptors | varint length, bytes | ... one for each varying
//
// The leading length names the layout that the record was written in, so a domain can be added without rewriting.

import { Limit } from '../abi';
import { Buffer } from '../os/buffer';
import { Bytes } from '../os/bytes';
import { damaged, tooSmall } from '../os/fault';
import { Schema } from './schema';
import { Span } from './span';
import { Descriptor, Tuple } from './tuple';
import { Varint } from './varint';

const MAX_VARINT_SIZE: u32 = 5;
export const MAX_RECORD_SIZE: u32 = Limit.TupleBytes + MAX_VARINT_SIZE;

const packed = new Buffer();

export function malformedRecord(): bool {
  return damaged("a stored tuple does not fit its relation's definition");
}

function appendVarint(buffer: Buffer, value: u32): bool {
  const target = buffer.extend(Varint.size(value));
  return target !== 0 && Varint.write(target, value) !== 0;
}

export class Record {
  /** `tuple` has been measured. Returns the record's span, which lasts until the next `pack`, or 0 after a fault. */
  static pack(schema: Schema, tuple: usize): u64 {
    let size = MAX_VARINT_SIZE + schema.fixedSize;
    for (let rank: u32 = 0; rank < schema.varyingCount; rank++)
      size += MAX_VARINT_SIZE + Tuple.valueLength(schema.varyingDomain(rank), tuple);
    if (!packed.reserve(size)) return 0;
    let at = Varint.write(packed.start, schema.tupleLength);
    for (let index: u32 = 0; index < schema.runCount; index++) {
      const run = schema.run(index);
      Bytes.copy(at, tuple + run.offset, run.length);
      at += run.length;
    }
    for (let rank: u32 = 0; rank < schema.varyingCount; rank++) {
      const domain = schema.varyingDomain(rank);
      const length = Tuple.valueLength(domain, tuple);
      at = Varint.write(at, length);
      Bytes.copy(at, Tuple.valueStart(domain, tuple), length);
      at += length;
    }
    return Span.of(packed.start, at - packed.start);
  }

  /** The address of the record's fixed bytes, or 0 after a fault. */
  @inline static fixedPart(schema: Schema, record: usize, length: u32): usize {
    const headerSize = Varint.size(schema.tupleLength);
    const isSound = schema.isLayoutOf(record) && headerSize + schema.fixedSize <= length;
    return isSound ? record + headerSize : <usize>malformedRecord();
  }

  /** Rewrites a record of an earlier layout, or the start of one, in the present layout. */
  static upgrade(schema: Schema, record: usize, length: u32, into: Buffer): bool {
    const header = Varint.read(record);
    const oldLength = Span.length(header);
    const oldFixed = Span.start(header);
    const oldVarying = oldFixed + schema.storedOffsetOf(min(oldLength, schema.tupleLength));
    let first = schema.domainCount - 1;
    while (first > 0 && schema.domain(first).filler !== 0 && schema.domain(first).offset !== oldLength) first--;
    if (schema.domain(first).filler === 0 || oldVarying > record + length) return malformedRecord();
    into.length = 0;
    let isWritten = appendVarint(into, schema.tupleLength) && into.append(oldFixed, oldVarying - oldFixed);
    for (let index = first; isWritten && index < schema.domainCount; index++) {
      const domain = schema.domain(index);
      const skipped: u32 = domain.isVarying ? domain.length : 0;
      isWritten = into.append(domain.filler + skipped, domain.width - skipped);
    }
    isWritten = isWritten && into.append(oldVarying, record + length - oldVarying);
    for (let index = first; isWritten && index < schema.domainCount; index++) {
      const domain = schema.domain(index);
      const valueLength = changetype<Descriptor>(domain.filler).length;
      if (domain.isVarying)
        isWritten = appendVarint(into, valueLength) && into.append(domain.filler + domain.width, valueLength);
    }
    return isWritten;
  }

  /** How much of a record is sure to hold its key. */
  @inline static keyExtent(schema: Schema): u32 {
    return schema.fixedSize + Limit.KeyBytes + (Limit.KeyDomains + 1) * MAX_VARINT_SIZE;
  }

  /** The size of the tuple that `unpack` would make, or 0 after a fault. */
  static unpackedSize(schema: Schema, record: usize, length: u32): u32 {
    let at = Record.fixedPart(schema, record, length);
    if (at === 0) return 0;
    at += schema.fixedSize;
    let size = schema.tupleLength;
    for (let rank: u32 = 0; rank < schema.varyingCount; rank++) {
      const value = Varint.read(at);
      if (Span.end(value) > record + length) return <u32>malformedRecord();
      at = <usize>Span.end(value);
      size += Span.length(value);
    }
    return size;
  }

  /** Returns the size of the tuple, or 0 after a fault. If that is for want of room, nothing has been written. */
  @inline static unpack(schema: Schema, record: usize, length: u32, tuple: usize, capacity: u32): u32 {
    // A tuple is longer than its record by less than its descriptors.
    const isRoomy = length + (schema.tupleLength - schema.fixedSize) <= capacity;
    return isRoomy || Record.fits(schema, record, length, capacity)
      ? Record.unpackInto(schema, record, length, tuple)
      : 0;
  }

  private static fits(schema: Schema, record: usize, length: u32, capacity: u32): bool {
    const size = Record.unpackedSize(schema, record, length);
    return size > capacity ? tooSmall(size, capacity) : size !== 0;
  }

  /** Like `unpack`, where there is known to be room. */
  static unpackInto(schema: Schema, record: usize, length: u32, tuple: usize): u32 {
    let at = Record.fixedPart(schema, record, length);
    if (at === 0) return 0;
    for (let index: u32 = 0; index < schema.runCount; index++) {
      const run = schema.run(index);
      Bytes.copy(tuple + run.offset, at, run.length);
      at += run.length;
    }
    let size = schema.tupleLength;
    for (let rank: u32 = 0, count = schema.varyingCount; rank < count; rank++) {
      const value = Varint.read(at);
      const valueLength = Span.length(value);
      at = Span.start(value);
      if (<u64>at + valueLength > record + length) return <u32>malformedRecord();
      const descriptor = changetype<Descriptor>(tuple + schema.varyingDomain(rank).offset);
      descriptor.offset = size;
      descriptor.length = valueLength;
      Bytes.copy(tuple + size, at, valueLength);
      at += valueLength;
      size += valueLength;
    }
    return size;
  }
}

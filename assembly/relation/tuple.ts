// A tuple as the caller holds it: `tupleLength` bytes, then the varying values that its descriptors point to.

import { DomainType, ErrorCode, Limit, TupleLayout } from '../abi';
import { Bytes } from '../os/bytes';
import { fail, tooSmall } from '../os/fault';
import { isUtf8 } from '../os/utf8';
import { Domain, Schema } from './schema';

@unmanaged
export class Descriptor {
  /** From the start of the tuple. */
  offset: u32;
  length: u32;
}

function didOf(schema: Schema, domain: Domain): u32 {
  return schema.indexOf(domain) + 1;
}

function tooLong(size: u64): u32 {
  fail(ErrorCode.TupleTooLong, 'the tuple has # bytes; the limit is #', size, Limit.TupleBytes);
  return 0;
}

export class Tuple {
  /** The length of a varying value, which is 0 if it is null. */
  @inline static valueLength(domain: Domain, tuple: usize): u32 {
    const field = tuple + domain.offset;
    return domain.isNullAt(field) ? 0 : changetype<Descriptor>(field).length;
  }

  @inline static valueStart(domain: Domain, tuple: usize): usize {
    return tuple + changetype<Descriptor>(tuple + domain.offset).offset;
  }

  /**
   * Returns the size of the tuple, having seen that it lies within `capacity` bytes, or 0 after a fault.
   * With `keyOnly`, the descriptors of other domains are not looked at.
   */
  static measure(schema: Schema, tuple: usize, capacity: u32, keyOnly: bool): u32 {
    if (capacity < schema.tupleLength) return <u32>tooSmall(schema.tupleLength, capacity);
    let extent = <u64>schema.tupleLength;
    let total = extent;
    for (let rank: u32 = 0; rank < schema.varyingCount; rank++) {
      const domain = schema.varyingDomain(rank);
      if (keyOnly && domain.key === 0) break;
      const length = Tuple.valueLength(domain, tuple);
      if (length === 0) continue;
      const offset = changetype<Descriptor>(tuple + domain.offset).offset;
      if (offset < schema.tupleLength) {
        return <u32>(
          fail(
            ErrorCode.InvalidValue,
            "the value of domain # lies inside the tuple's fixed part",
            didOf(schema, domain),
          )
        );
      }
      extent = max(extent, <u64>offset + length);
      total += length;
    }
    if (max(extent, total) > <u64>Limit.TupleBytes) return tooLong(max(extent, total));
    return extent <= capacity ? <u32>extent : <u32>tooSmall(<u32>extent, capacity);
  }

  /** Whether a measured tuple holds only values that its domains allow. */
  static validate(schema: Schema, tuple: usize): bool {
    for (let index: u32 = 0; index < schema.flaggedCount; index++) {
      const domain = schema.flaggedDomain(index);
      const field = tuple + domain.offset;
      if (domain.isNullable && load<u8>(field + domain.length) > 1) {
        return fail(ErrorCode.InvalidValue, 'the null flag of domain # is neither 0 nor 1', didOf(schema, domain));
      }
      if (domain.type === DomainType.Boolean && load<u8>(field) > 1 && !domain.isNullAt(field)) {
        return fail(ErrorCode.InvalidValue, 'the boolean in domain # is neither 0 nor 1', didOf(schema, domain));
      }
    }
    for (let rank: u32 = 0; rank < schema.varyingCount; rank++) {
      const domain = schema.varyingDomain(rank);
      if (
        domain.type === DomainType.Text &&
        !isUtf8(Tuple.valueStart(domain, tuple), Tuple.valueLength(domain, tuple))
      ) {
        return fail(ErrorCode.InvalidValue, 'the text in domain # is not UTF-8', didOf(schema, domain));
      }
    }
    return true;
  }

  /** Whether two measured tuples have the same bytes for a domain. */
  static agree(domain: Domain, first: usize, second: usize): bool {
    const field = first + domain.offset;
    const other = second + domain.offset;
    if (domain.isNullAt(field) || domain.isNullAt(other)) return domain.isNullAt(field) === domain.isNullAt(other);
    if (!domain.isVarying) return Bytes.compare(field, domain.length, other, domain.length) === 0;
    const length = Tuple.valueLength(domain, first);
    return (
      Bytes.compare(
        Tuple.valueStart(domain, first),
        length,
        Tuple.valueStart(domain, second),
        Tuple.valueLength(domain, second),
      ) === 0
    );
  }

  /** The distance from a tuple of `size` bytes to the next one in a batch. */
  @inline static stride(schema: Schema, size: u32): u32 {
    return schema.varyingCount === 0 ? size : Bytes.alignUp(size, TupleLayout.BatchAlignment);
  }
}

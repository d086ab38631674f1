// The rules for a relation's definition. CREATE applies them, and so does loading one from the file.

import { DomainType, ErrorCode, Limit, TupleLayout } from '../abi';
import { Bytes } from '../os/bytes';
import { Fault, fail, tooSmall } from '../os/fault';
import { isUtf8 } from '../os/utf8';
import { Schema } from '../relation/schema';
import { DOMAIN_TUPLE_LENGTH, DomainTuple } from './master-tuples';

export function checkName(name: usize, length: u32): bool {
  if (length === 0) return fail(ErrorCode.InvalidName, 'a name is empty');
  if (length > <u32>Limit.NameBytes)
    return fail(ErrorCode.InvalidName, 'a name has # bytes; the limit is #', length, Limit.NameBytes);
  return isUtf8(name, length) || fail(ErrorCode.InvalidName, 'a name is not UTF-8');
}

export function checkSize(tupleLength: i32, domainCount: i32): bool {
  if (domainCount > Limit.Domains)
    return fail(ErrorCode.TooManyDomains, 'there are # domains; the limit is #', domainCount, Limit.Domains);
  if (tupleLength > Limit.TupleLength)
    return fail(ErrorCode.TupleLengthTooGreat, 'the tuple length is more than #', Limit.TupleLength);
  return (tupleLength >= 0 && domainCount >= 0) || fail(ErrorCode.InvalidArgument, 'a length or a count is negative');
}

export function suitsType(type: DomainType, length: i32): bool {
  switch (type) {
    case DomainType.Chars:
      return length > 0;
    case DomainType.Real:
      return length === 4 || length === 8;
    case DomainType.Integer:
      return length === 1 || length === 2 || length === 4 || length === 8;
    case DomainType.Text:
    case DomainType.Bytes:
      return length === TupleLayout.DescriptorBytes;
    case DomainType.Boolean:
      return length === 1;
    case DomainType.Timestamp:
      return length === 8;
    default:
      return false;
  }
}

/** Whether the tuple and its name lie within the `available` bytes at its address. */
export function isWithin(tuple: DomainTuple, available: i64): bool {
  if (available < <i64>DOMAIN_TUPLE_LENGTH) return tooSmall(DOMAIN_TUPLE_LENGTH, <u32>max<i64>(available, 0));
  const isInside = tuple.nameOffset >= DOMAIN_TUPLE_LENGTH && <i64>tuple.nameOffset + tuple.nameLength <= available;
  return (
    tuple.nameLength === 0 || isInside || fail(ErrorCode.InvalidArgument, "a domain's name lies outside the buffer")
  );
}

function readDomains(schema: Schema, first: DomainTuple, size: u32): bool {
  const end = <i64>changetype<usize>(first) + size;
  let tuple = first;
  for (let index: u32 = 0; index < schema.domainCount; index++, tuple = tuple.next) {
    if (!isWithin(tuple, end - changetype<usize>(tuple)) || !checkName(tuple.name, tuple.nameLength))
      return Fault.blame(index);
    if (!suitsType(tuple.type, tuple.length) || tuple.nullable > 1) {
      fail(
        ErrorCode.InvalidDomainType,
        'domain # has an unknown type, or a length that its type cannot have',
        index + 1,
      );
      return Fault.blame(index);
    }
    for (let earlier = first; earlier !== tuple; earlier = earlier.next) {
      if (Bytes.compare(earlier.name, earlier.nameLength, tuple.name, tuple.nameLength) === 0) {
        fail(ErrorCode.InvalidName, 'domain # has the name of an earlier one', index + 1);
        return Fault.blame(index);
      }
    }
    const domain = schema.domain(index);
    domain.type = tuple.type;
    domain.key = tuple.key;
    domain.offset = tuple.offset;
    domain.length = tuple.length;
    domain.isNullable = tuple.nullable === 1;
  }
  return true;
}

function checkKey(schema: Schema): bool {
  let positions: u64 = 0;
  let fixedBytes: u64 = 0;
  let hasSoleKey = false;
  for (let index: u32 = 0; index < schema.domainCount; index++) {
    const domain = schema.domain(index);
    if (domain.key === 0) continue;
    if (domain.key < -1 || domain.key > Limit.KeyDomains) {
      fail(
        ErrorCode.InvalidLayout,
        'the key position of domain # is not -1, nor from 0 to #',
        index + 1,
        Limit.KeyDomains,
      );
      return Fault.blame(index);
    }
    const bit = (<u64>1) << max(domain.key - 1, 0);
    hasSoleKey = hasSoleKey || domain.key === -1;
    if (positions & bit || (hasSoleKey && positions !== 0)) {
      fail(ErrorCode.RepeatedKeyPosition, 'domain # takes a place in the key that another has', index + 1);
      return Fault.blame(index);
    }
    positions |= bit;
    if (!domain.isVarying) fixedBytes += domain.length;
  }
  if (positions === 0) return fail(ErrorCode.NoKey, 'no domain is in the key');
  if (positions & (positions + 1))
    return fail(ErrorCode.InvalidLayout, 'no domain has position # in the key', ctz(~positions) + 1);
  return (
    fixedBytes <= <u64>Limit.KeyBytes || fail(ErrorCode.KeyTooLong, 'the key is longer than # bytes', Limit.KeyBytes)
  );
}

function checkLayout(schema: Schema): bool {
  let total: u64 = 0;
  for (let index: u32 = 0; index < schema.domainCount; index++) total += schema.domain(index).width;
  if (total > schema.tupleLength)
    return fail(ErrorCode.DomainsExceedTuple, 'the domains take # bytes of a tuple of #', total, schema.tupleLength);
  for (let index: u32 = 0; index < schema.domainCount; index++) {
    const domain = schema.domain(index);
    if (<u64>domain.offset + domain.width > schema.tupleLength) {
      fail(ErrorCode.DomainsExceedTuple, 'domain # lies outside the tuple', index + 1);
      return Fault.blame(index);
    }
    for (let earlierIndex: u32 = 0; earlierIndex < index; earlierIndex++) {
      const earlier = schema.domain(earlierIndex);
      if (domain.offset < earlier.offset + earlier.width && earlier.offset < domain.offset + domain.width) {
        fail(ErrorCode.InvalidLayout, 'domains # and # overlap', earlierIndex + 1, index + 1);
        return Fault.blame(index);
      }
    }
  }
  return true;
}

/** `domains` is a batch of `size` bytes. Returns null after a fault. */
export function defineSchema(tupleLength: i32, domainCount: i32, domains: usize, size: u32): Schema | null {
  const schema = checkSize(tupleLength, domainCount) ? Schema.create(tupleLength, domainCount) : null;
  if (!schema) return null;
  if (readDomains(schema, changetype<DomainTuple>(domains), size) && checkKey(schema) && checkLayout(schema)) {
    schema.finish();
    return schema;
  }
  schema.dispose();
  return null;
}

// Keys are encoded so that comparing their bytes compares their values, domain by domain:
// - integers and timestamps: big-endian with the sign bit inverted;
// - reals: big-endian, with all bits inverted if negative and the sign bit if not; -0 as 0;
// - fixed characters and booleans: as they are;
// - text and bytes: as they are in the last domain; elsewhere with 0 as 1 1 and 1 as 1 2, and a closing 0.

import { DomainType, Limit } from '../abi';
import { Bytes } from '../os/bytes';
import { malformedRecord, Record } from './record';
import { Domain, Schema } from './schema';
import { Span } from './span';
import { Descriptor } from './tuple';
import { Varint } from './varint';

/** A key that is too long is cut to this, which still compares rightly with every key that can be stored. */
const CUT_LENGTH: u32 = Limit.KeyBytes + 1;
/** Numbers are appended unchecked, and readers may look a word past the end. */
const KEY_CAPACITY: i32 = CUT_LENGTH + (Limit.KeyDomains + 4) * 8;
const BLANK: u8 = 0x20;
const SIGN: u64 = (<u64>1) << 63;
/** With the sign cleared and shifted to the top of a word, every NaN is above infinity. */
const REAL4_INFINITY: u64 = 0x7f80000000000000;
const REAL8_INFINITY: u64 = 0x7ff0000000000000;

@final
export class Key {
  length: u32 = 0;
  /** Whether a domain is null or NaN, and so equals nothing. */
  isUnknown: bool = false;
  /** Whether a domain of fixed characters is all blanks or all zeros. */
  hasBlanks: bool = false;
  private storage: StaticArray<u8> = new StaticArray<u8>(KEY_CAPACITY);

  @inline get start(): usize {
    return changetype<usize>(this.storage);
  }

  @inline get isTooLong(): bool {
    return this.length > <u32>Limit.KeyBytes;
  }

  /** The value of a key that is one integer. */
  @inline get integer(): i64 {
    return <i64>(bswap<u64>(load<u64>(this.start)) ^ SIGN) >> (64 - (this.length << 3));
  }

  equals(other: Key): bool {
    return this.length === other.length && Bytes.sharedLength(this.start, other.start, this.length) === this.length;
  }

  set(bytes: usize, length: u32): void {
    this.clear();
    this.appendBytes(bytes, length);
  }

  /** `tuple` has been measured. */
  setFromTuple(schema: Schema, tuple: usize): void {
    this.clear();
    for (let index: u32 = 0; index < schema.keyCount; index++) {
      const domain = schema.keyDomain(index);
      this.appendField(domain, tuple, tuple + domain.offset, index + 1 === schema.keyCount);
    }
  }

  /** From the first `count` key domains, lying one after another as a measured search value has them. */
  setFromValue(schema: Schema, value: usize, count: u32): void {
    this.clear();
    let field = value;
    for (let index: u32 = 0; index < count; index++) {
      this.appendField(schema.keyDomain(index), value, field, index + 1 === schema.keyCount);
      field += schema.keyDomain(index).width;
    }
  }

  setFromRecord(schema: Schema, record: usize, length: u32): bool {
    const fixed = Record.fixedPart(schema, record, length);
    if (fixed === 0) return false;
    this.clear();
    let varying = fixed + schema.fixedSize;
    for (let index: u32 = 0; index < schema.keyCount; index++) {
      const domain = schema.keyDomain(index);
      if (!domain.isVarying) {
        this.appendFixed(domain, fixed + domain.stored);
        continue;
      }
      const value = Varint.read(varying);
      if (Span.end(value) > record + length) return malformedRecord();
      varying = <usize>Span.end(value);
      this.appendVarying(Span.start(value), Span.length(value), index + 1 === schema.keyCount);
    }
    return !this.isTooLong || malformedRecord();
  }

  /** Becomes the least key above this one. */
  stepPast(): void {
    store<u8>(this.start + this.length++, 0);
  }

  /** Becomes the least key above all that begin with this one. Returns false if there is none. */
  stepPastPrefix(): bool {
    while (this.length > 0 && load<u8>(this.start + this.length - 1) === 0xff) this.length--;
    if (this.length === 0) return false;
    const last = this.start + this.length - 1;
    store<u8>(last, load<u8>(last) + 1);
    return true;
  }

  @inline clear(): void {
    this.length = 0;
    this.isUnknown = false;
    this.hasBlanks = false;
  }

  @inline private appendField(domain: Domain, base: usize, field: usize, isLast: bool): void {
    const descriptor = changetype<Descriptor>(field);
    if (domain.isNullAt(field)) this.isUnknown = true;
    else if (domain.isVarying) this.appendVarying(base + descriptor.offset, descriptor.length, isLast);
    else this.appendFixed(domain, field);
  }

  /** `field` is the value as a tuple holds it. */
  appendFixed(domain: Domain, field: usize): void {
    const length = domain.length;
    if (domain.type === DomainType.Chars || domain.type === DomainType.Boolean) {
      const first = load<u8>(field);
      if (
        domain.type === DomainType.Chars &&
        (first === BLANK || first === 0) &&
        Bytes.allEqual(field, length, first)
      ) {
        this.hasBlanks = true;
      }
      this.appendBytes(field, length);
      return;
    }
    let bits = load<u64>(field) << (64 - (length << 3));
    if (domain.type === DomainType.Real) {
      if ((bits & ~SIGN) > (length === 4 ? REAL4_INFINITY : REAL8_INFINITY)) this.isUnknown = true;
      bits = bits > SIGN ? ~bits : bits | SIGN;
    } else {
      bits ^= SIGN;
    }
    store<u64>(this.start + this.length, bswap<u64>(bits));
    this.length = min(this.length + length, CUT_LENGTH);
  }

  /** For one that fits in `length` bytes. */
  @inline appendInteger(value: i64, length: u32): void {
    store<u64>(this.start + this.length, bswap<u64>(((<u64>value) << (64 - (length << 3))) ^ SIGN));
    this.length = min(this.length + length, CUT_LENGTH);
  }

  appendVarying(value: usize, length: u32, isLast: bool): void {
    if (isLast) {
      this.appendBytes(value, length);
      return;
    }
    let at = this.start + this.length;
    const limit = this.start + CUT_LENGTH;
    for (let index: u32 = 0; index < length && at < limit; index++) {
      const byte = load<u8>(value + index);
      if (byte < 2) store<u8>(at++, 1);
      store<u8>(at++, byte < 2 ? byte + 1 : byte);
    }
    store<u8>(at++, 0);
    this.length = min(at, limit) - this.start;
  }

  appendBytes(bytes: usize, length: u32): void {
    const count = min(length, CUT_LENGTH - this.length);
    Bytes.copy(this.start + this.length, bytes, count);
    this.length += count;
  }
}

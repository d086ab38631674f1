import { DomainType, TupleLayout } from '../abi';
import { allocateZeroed, release } from '../os/memory';
import { Varint } from './varint';

@unmanaged
export class Domain {
  type: DomainType;
  /** 0 outside the key, -1 for a sole key domain, else the position from 1. */
  key: i32;
  /** Where the value, or the descriptor of a varying value, lies in the caller's tuple. */
  offset: u32;
  length: u32;
  /** For a fixed domain, its offset among a record's fixed bytes; for a varying one, its rank in the record. */
  stored: u32;
  /** For a domain that was added, the value that older tuples have: its bytes in a tuple, then any varying ones. */
  filler: usize;
  /** If so, the byte after the value is 1 for null and 0 otherwise. */
  isNullable: bool;

  @inline get isVarying(): bool {
    return this.type === DomainType.Text || this.type === DomainType.Bytes;
  }

  /** The bytes that the domain takes in a tuple, its null flag included. */
  @inline get width(): u32 {
    return this.length + <u32>this.isNullable;
  }

  /** `field` is the address of this domain in a tuple. */
  @inline isNullAt(field: usize): bool {
    return this.isNullable && load<u8>(field + this.length) !== 0;
  }
}

/** A stretch of the caller's tuple between descriptors, which a record holds verbatim. */
@unmanaged
export class Run {
  offset: u32;
  length: u32;
}

const DOMAIN_SIZE: u32 = (offsetof<Domain>() + 3) & ~3;
/** For each domain: itself, a run, and a place in each of the three lists. */
const BYTES_PER_DOMAIN: u32 = DOMAIN_SIZE + offsetof<Run>() + 3 * 4;

const headerBytes: usize = memory.data(8, 4);

/** The shape of a relation's tuples. Fill in each `domain`, then call `finish`. */
@unmanaged
export class Schema {
  tupleLength: u32;
  domainCount: u32;
  keyCount: u32;
  varyingCount: u32;
  /** Of the domains that have bytes which must be 0 or 1. */
  flaggedCount: u32;
  runCount: u32;
  /** The bytes of all runs together. */
  fixedSize: u32;
  /** The first bytes of every record in this layout, and a mask of them. */
  header: u32;
  headerMask: u32;
  private keys: usize;
  private varyings: usize;
  private flaggeds: usize;
  private runs: usize;

  static create(tupleLength: u32, domainCount: u32): Schema | null {
    const schema = changetype<Schema | null>(allocateZeroed(Schema.sizeFor(domainCount)));
    if (schema) schema.initialize(tupleLength, domainCount);
    return schema;
  }

  /** For `sizeFor(domainCount)` zeroed bytes. */
  initialize(tupleLength: u32, domainCount: u32): void {
    this.tupleLength = tupleLength;
    this.domainCount = domainCount;
    this.keys = changetype<usize>(this.domain(domainCount));
    this.varyings = this.keys + (domainCount << 2);
    this.flaggeds = this.varyings + (domainCount << 2);
    this.runs = this.flaggeds + (domainCount << 2);
  }

  dispose(): void {
    release(changetype<usize>(this), Schema.sizeFor(this.domainCount));
  }

  /** `index` is the DID less one. */
  @inline domain(index: u32): Domain {
    return changetype<Domain>(changetype<usize>(this) + offsetof<Schema>() + index * DOMAIN_SIZE);
  }

  @inline indexOf(domain: Domain): u32 {
    return (changetype<usize>(domain) - changetype<usize>(this.domain(0))) / DOMAIN_SIZE;
  }

  @inline isLayoutOf(record: usize): bool {
    return (load<u32>(record) & this.headerMask) === this.header;
  }

  @inline keyDomain(index: u32): Domain {
    return load<Domain>(this.keys + (index << 2));
  }

  /** In the order of a record: those of the key first, so that a key can be read without the rest. */
  @inline varyingDomain(rank: u32): Domain {
    return load<Domain>(this.varyings + (rank << 2));
  }

  @inline flaggedDomain(index: u32): Domain {
    return load<Domain>(this.flaggeds + (index << 2));
  }

  @inline run(index: u32): Run {
    return changetype<Run>(this.runs + index * offsetof<Run>());
  }

  /** The domains must not overlap, and their key positions must run from 1 without a gap. */
  finish(): void {
    this.listDomains();
    for (let index: u32 = 0; index < this.domainCount; index++) {
      const domain = this.domain(index);
      if (!domain.isVarying) domain.stored = this.storedOffsetOf(domain.offset);
    }
    this.findRuns();
    this.headerMask = ~(u32.MAX_VALUE << ((Varint.write(headerBytes, this.tupleLength) - headerBytes) << 3));
    this.header = load<u32>(headerBytes) & this.headerMask;
  }

  /** All of `finish` that tuples need if they are never stored. */
  listDomains(): void {
    for (let index: u32 = 0; index < this.domainCount; index++) {
      const domain = this.domain(index);
      if (domain.key !== 0) {
        store<Domain>(this.keys + (max(domain.key - 1, 0) << 2), domain);
        this.keyCount++;
      }
      if (domain.isNullable || domain.type === DomainType.Boolean)
        store<Domain>(this.flaggeds + (this.flaggedCount++ << 2), domain);
    }
    for (let index: u32 = 0; index < this.keyCount; index++) this.rankIfVarying(this.keyDomain(index));
    for (let index: u32 = 0; index < this.domainCount; index++)
      if (this.domain(index).key === 0) this.rankIfVarying(this.domain(index));
  }

  /** Where a byte of the tuple that is not in a descriptor lies among a record's fixed bytes. */
  storedOffsetOf(offset: u32): u32 {
    let stored = offset;
    for (let rank: u32 = 0; rank < this.varyingCount; rank++) {
      if (this.varyingDomain(rank).offset < offset) stored -= TupleLayout.DescriptorBytes;
    }
    return stored;
  }

  private rankIfVarying(domain: Domain): void {
    if (!domain.isVarying) return;
    domain.stored = this.varyingCount;
    store<Domain>(this.varyings + (this.varyingCount++ << 2), domain);
  }

  private findRuns(): void {
    for (let start: u32 = 0; start < this.tupleLength; ) {
      let end = this.tupleLength;
      for (let rank: u32 = 0; rank < this.varyingCount; rank++) {
        const offset = this.varyingDomain(rank).offset;
        if (offset >= start && offset < end) end = offset;
      }
      if (end > start) {
        const run = this.run(this.runCount++);
        run.offset = start;
        run.length = end - start;
        this.fixedSize += run.length;
      }
      start = end + TupleLayout.DescriptorBytes;
    }
  }

  static sizeFor(domainCount: u32): u32 {
    return offsetof<Schema>() + domainCount * BYTES_PER_DOMAIN + offsetof<Run>();
  }
}

// A hash bucket is a page of 63 lines, each one cache line in the pool. Its `level` is its depth: the count of low
// bits that all its hashes share.
//
//   line: | 6 u32 hashes | u16 count | u16 passed | 6 serials of 6 bytes |
//
// An entry goes to the line that its hash picks or, if that is full, to the next with room. `passed` counts the entries
// that went by, so a search stops at the first line that nothing has passed: nearly always the first or second.

import { Bytes } from '../../os/bytes';
import { SERIAL_SIZE } from '../../relation/relation';
import { Page, PageKind } from '../../storage/page';
import { Pager } from '../../storage/pager';

export const LINE_COUNT: u32 = 63;
/** Nine tenths of the room: past that, searches grow long. */
export const BUCKET_CAPACITY: u32 = 340;
export const MAX_DEPTH: u32 = 28;

const LINES_OFFSET: u32 = 32;
const LINE_SIZE: u32 = 64;
const LINE_CAPACITY: u32 = 6;
const COUNT_OFFSET: usize = 24;
const PASSED_OFFSET: usize = 26;
const SERIALS_OFFSET: usize = 28;

@unmanaged
export class Line {
  @inline get count(): u32 {
    return load<u16>(changetype<usize>(this), COUNT_OFFSET);
  }

  @inline get passed(): u32 {
    return load<u16>(changetype<usize>(this), PASSED_OFFSET);
  }

  @inline hashAt(index: u32): u32 {
    return load<u32>(changetype<usize>(this) + (index << 2));
  }

  @inline serialAt(index: u32): u64 {
    return Bytes.load48(changetype<usize>(this) + SERIALS_OFFSET + index * SERIAL_SIZE);
  }

  /** A bit for each entry that has the hash. */
  @inline matches(hash: u32): u32 {
    const start = changetype<usize>(this);
    let bits: u32 = 0;
    if (ASC_FEATURE_SIMD) {
      const hashes = i32x4.splat(hash);
      bits = i16x8.bitmask(
        i16x8.narrow_i32x4_s(i32x4.eq(v128.load(start), hashes), i32x4.eq(v128.load(start, 16), hashes)),
      );
    } else {
      for (let index: u32 = 0; index < LINE_CAPACITY; index++) bits |= (<u32>(this.hashAt(index) === hash)) << index;
    }
    return bits & ((1 << this.count) - 1);
  }

  set(index: u32, hash: u32, serial: u64): void {
    store<u32>(changetype<usize>(this) + (index << 2), hash);
    Bytes.store48(changetype<usize>(this) + SERIALS_OFFSET + index * SERIAL_SIZE, serial);
  }

  changeCount(change: i32): void {
    store<u16>(changetype<usize>(this), <u16>(this.count + change), COUNT_OFFSET);
  }

  changePassed(change: i32): void {
    store<u16>(changetype<usize>(this), <u16>(this.passed + change), PASSED_OFFSET);
  }
}

@unmanaged
export class Bucket extends Page {
  @inline static fetch(number: u32, owner: u32): Bucket | null {
    return Pager.fetch<Bucket>(
      number,
      PageKind.HashBucket,
      owner,
      (page: Page): bool => changetype<Bucket>(page).isSound(),
    );
  }

  @inline line(index: u32): Line {
    return changetype<Line>(this.start + LINES_OFFSET + index * LINE_SIZE);
  }

  /** The line that a search for the hash tries after `probe` others. The low bits are mixed in, as all share them. */
  @inline probe(hash: u32, probe: u32): Line {
    const index = ((((hash * 0x9e3779b1) >> 16) * LINE_COUNT) >> 16) + probe;
    return this.line(index < LINE_COUNT ? index : index - LINE_COUNT);
  }

  /** The bucket must be below its capacity. */
  add(hash: u32, serial: u64): void {
    let line = this.probe(hash, 0);
    for (let probe: u32 = 1; line.count === LINE_CAPACITY; probe++) {
      line.changePassed(1);
      line = this.probe(hash, probe);
    }
    line.set(line.count, hash, serial);
    line.changeCount(1);
    this.count++;
  }

  /** Removes entry `index` of the line that a search for the hash reached after `probes` others. */
  remove(hash: u32, probes: u32, index: u32): void {
    for (let probe: u32 = 0; probe < probes; probe++) this.probe(hash, probe).changePassed(-1);
    const line = this.probe(hash, probes);
    line.changeCount(-1);
    line.set(index, line.hashAt(line.count), line.serialAt(line.count));
    this.count--;
  }

  /** Adds the entries of `other` whose hashes, under `mask`, are `bits`. */
  addFrom(other: Bucket, mask: u32, bits: u32): void {
    for (let lineIndex: u32 = 0; lineIndex < LINE_COUNT; lineIndex++) {
      const line = other.line(lineIndex);
      for (let index: u32 = 0; index < line.count; index++) {
        if ((line.hashAt(index) & mask) === bits) this.add(line.hashAt(index), line.serialAt(index));
      }
    }
  }

  private isSound(): bool {
    let total: u32 = 0;
    for (let index: u32 = 0; index < LINE_COUNT; index++) {
      if (this.line(index).count > LINE_CAPACITY) return false;
      total += this.line(index).count;
    }
    return total === this.count && total <= BUCKET_CAPACITY && this.level <= MAX_DEPTH;
  }
}

import { Buffer } from '../os/buffer';
import { Vector } from './vector';

/** Any keys within this many of each other are dense. */
const LEAST_PLACES: u32 = 512;
const MOST_PLACES_PER_KEY: u64 = 16;
const MOST_PLACES: u64 = 1 << 27;

/** An array with a place for every integer of a range, so that finding one takes no hash and no comparison of keys. */
@unmanaged
export class DenseIndex {
  /** The key of the first place, and the count of places: 0 while the index is not in use. */
  private first: i64;
  placeCount: u32;
  private places: usize;

  /** For `count` keys from `least` to `most`, with room to spare; 0 if they are too sparse. */
  static placesFor(least: i64, most: i64, count: u32): u32 {
    const span = <u64>(most - least);
    if (span >= MOST_PLACES) return 0;
    const placeCount = max<u32>(LEAST_PLACES, (<u32>2) << (31 - clz<u32>(<u32>(span + (span >> 1)) | 1)));
    return placeCount <= max<u64>(LEAST_PLACES, count * MOST_PLACES_PER_KEY) ? placeCount : 0;
  }

  /** Lays an empty index over the buffer. Most of the spare room goes to the end at which the keys are growing. */
  layOut(buffer: Buffer, placeCount: u32, least: i64, most: i64, isFalling: bool): bool {
    buffer.length = 0;
    if (buffer.extend(placeCount << 2) === 0) return false;
    memory.fill(buffer.start, 0, buffer.length);
    const spare = placeCount - 1 - <u32>(most - least);
    this.first = least - <i64>(isFalling ? spare - (spare >> 3) : spare >> 3);
    this.placeCount = placeCount;
    this.places = buffer.start;
    return true;
  }

  @inline covers(key: i64): bool {
    return <u64>(key - this.first) < this.placeCount;
  }

  @inline entryFor(key: i64): usize {
    return this.covers(key) ? load<usize>(this.places + ((<u32>(key - this.first)) << 2)) : 0;
  }

  /** The index must cover the key. */
  @inline put(key: i64, entry: usize): void {
    store<usize>(this.places + ((<u32>(key - this.first)) << 2), entry);
  }

  listEntries(keys: Vector, count: u32, found: usize): void {
    const first = this.first;
    const placeCount = <u64>this.placeCount;
    const places = this.places;
    const step = keys.rowMask & 8;
    for (let at = found, cell = keys.cells, end = found + (count << 2); at < end; at += 4, cell += step) {
      const place = <u64>(load<i64>(cell) - first);
      const mask = -(<i32>(place < placeCount));
      store<usize>(at, load<usize>(places + ((<u32>place & mask) << 2)) & mask);
    }
    for (let row: u32 = 0; keys.isNullable && row < count; row++)
      if (keys.isNull(row)) store<usize>(found + (row << 2), 0);
  }
}

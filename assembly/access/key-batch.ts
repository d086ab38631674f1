// Keys gathered to be sorted, each with a number of the caller's. The sort is a stable radix sort on eight bytes of
// key at a time, so its cost does not depend on the order that the keys came in.

import { Buffer } from '../os/buffer';
import { Bytes } from '../os/bytes';
import { Key } from './key';

const MAX_KEYS: u32 = 1 << 20;
const MAX_KEY_BYTES: u32 = 16 << 20;
const INSERTION_SORT_LIMIT: u32 = 24;

/** Followed by the key. */
@unmanaged
class Entry {
  tag: u64;
  length: u32;

  @inline get key(): usize {
    return changetype<usize>(this) + offsetof<Entry>();
  }
}

@unmanaged
class Item {
  /** The key's bytes at the depth being sorted, as a number. */
  digits: u64;
  /** In `entries`. */
  offset: u32;
}

const ITEM_SIZE: u32 = offsetof<Item>();
const entries = new Buffer();
const items = new Buffer();
const spareItems = new Buffer();
const counts: usize = memory.data(256 * 4, 4);

function entryOf(item: usize): Entry {
  return changetype<Entry>(entries.start + changetype<Item>(item).offset);
}

function move(target: usize, source: usize): void {
  changetype<Item>(target).digits = changetype<Item>(source).digits;
  changetype<Item>(target).offset = changetype<Item>(source).offset;
}

function insertionSort(start: usize, end: usize): void {
  for (let item = start + ITEM_SIZE; item < end; item += ITEM_SIZE) {
    const offset = changetype<Item>(item).offset;
    const entry = entryOf(item);
    let hole = item;
    for (; hole > start; hole -= ITEM_SIZE) {
      const before = entryOf(hole - ITEM_SIZE);
      if (Bytes.compare(before.key, before.length, entry.key, entry.length) <= 0) break;
      changetype<Item>(hole).offset = changetype<Item>(hole - ITEM_SIZE).offset;
    }
    changetype<Item>(hole).offset = offset;
  }
}

/** Sorts by `digits`, with one pass for each byte in which they differ. */
function sortByDigits(start: usize, size: u32, differing: u64): void {
  let source = start;
  let target = spareItems.start;
  for (let shift: u64 = 0; shift < 64; shift += 8) {
    if (((differing >> shift) & 0xff) === 0) continue;
    const byte = <usize>(shift >> 3);
    memory.fill(counts, 0, 256 * 4);
    for (let item = source; item < source + size; item += ITEM_SIZE) {
      const count = counts + ((<usize>load<u8>(item + byte)) << 2);
      store<u32>(count, load<u32>(count) + ITEM_SIZE);
    }
    for (let count = counts, next = target; count < counts + 256 * 4; count += 4) {
      const bucketSize = load<u32>(count);
      store<usize>(count, next);
      next += bucketSize;
    }
    for (let item = source; item < source + size; item += ITEM_SIZE) {
      const place = counts + ((<usize>load<u8>(item + byte)) << 2);
      move(load<usize>(place), item);
      store<usize>(place, load<usize>(place) + ITEM_SIZE);
    }
    const emptied = source;
    source = target;
    target = emptied;
  }
  if (source !== start) memory.copy(start, source, size);
}

/** Sorts items whose keys agree, when padded with zeros, on their first `depth` bytes. */
function sortFrom(start: usize, end: usize, depth: u32): void {
  if (end - start <= INSERTION_SORT_LIMIT * ITEM_SIZE) {
    insertionSort(start, end);
    return;
  }
  let longest: u32 = 0;
  for (let item = start; item < end; item += ITEM_SIZE) longest = max(longest, entryOf(item).length);
  let differing: u64 = 0;
  for (let item = start; item < end; item += ITEM_SIZE) {
    const entry = entryOf(item);
    const left = <i32>(entry.length - depth);
    const word: u64 =
      left <= 0 ? 0 : bswap<u64>(load<u64>(entry.key + depth)) & (u64.MAX_VALUE << (64 - (min(left, 8) << 3)));
    // Keys that are all used up differ only in how many zeros they end with.
    changetype<Item>(item).digits = longest <= depth ? <u64>entry.length : word;
    differing |= changetype<Item>(item).digits ^ changetype<Item>(start).digits;
  }
  sortByDigits(start, end - start, differing);
  if (longest <= depth) return;
  for (let run = start; run < end; ) {
    let runEnd = run + ITEM_SIZE;
    while (runEnd < end && changetype<Item>(runEnd).digits === changetype<Item>(run).digits) runEnd += ITEM_SIZE;
    if (runEnd - run > ITEM_SIZE) sortFrom(run, runEnd, depth + 8);
    run = runEnd;
  }
}

export class KeyBatch {
  static get count(): u32 {
    return items.length / ITEM_SIZE;
  }

  static get isFull(): bool {
    return KeyBatch.count >= MAX_KEYS || entries.length >= MAX_KEY_BYTES - 8192;
  }

  static clear(): void {
    entries.length = 0;
    items.length = 0;
  }

  static add(key: Key, tag: u64): bool {
    const offset = entries.length;
    const entry = changetype<Entry | null>(entries.extend(offsetof<Entry>() + key.length));
    const item = changetype<Item | null>(items.extend(ITEM_SIZE));
    if (!entry || !item) return false;
    entry.tag = tag;
    entry.length = key.length;
    Bytes.copy(entry.key, key.start, key.length);
    item.offset = offset;
    return true;
  }

  static sort(): bool {
    if (!spareItems.reserve(items.length)) return false;
    sortFrom(items.start, items.start + items.length, 0);
    return true;
  }

  /** Sets `key` to the one at `index`, and returns its tag. */
  static take(index: u32, key: Key): u64 {
    const entry = entryOf(items.start + index * ITEM_SIZE);
    key.set(entry.key, entry.length);
    return entry.tag;
  }
}

// Sorts keys, each with some bytes of the caller's after it. It is a stable radix sort on eight bytes of key at a
// time, so its cost does not depend on the order that the keys came in.

import { Arena } from '../os/arena';
import { Buffer } from '../os/buffer';
import { Bytes } from '../os/bytes';
import { keepWarm, WARMED_RUN } from '../os/warmth';

const INSERTION_SORT_LIMIT: u32 = 24;
/** About where a typical entry ends, which is often in the next cache line. */
const ENTRY_REACH: usize = 40;

/** Followed by the key, and then the caller's bytes. */
@unmanaged
export class SortEntry {
  length: u32;

  @inline get key(): usize {
    return changetype<usize>(this) + offsetof<SortEntry>();
  }

  @inline get payload(): usize {
    return this.key + this.length;
  }

  @inline compare(other: SortEntry): i32 {
    return Bytes.compare(this.key, this.length, other.key, other.length);
  }

  /** Eight bytes of the key, padded with zeros, as a number. */
  @inline digitsAt(depth: u32): u64 {
    const left = <i32>(this.length - depth);
    return left > 0 ? bswap<u64>(load<u64>(this.key + depth)) & (u64.MAX_VALUE << (64 - (min(left, 8) << 3))) : 0;
  }
}

@unmanaged
class Item {
  digits: u64;
  entry: SortEntry;
}

const ITEM_SIZE: u32 = offsetof<Item>();
const counts: usize = memory.data(256 * 4, 4);

function itemAt(address: usize): Item {
  return changetype<Item>(address);
}

function insertionSort(start: usize, end: usize): void {
  for (let item = start + ITEM_SIZE; item < end; item += ITEM_SIZE) {
    const digits = itemAt(item).digits;
    const entry = itemAt(item).entry;
    let hole = item;
    for (; hole > start; hole -= ITEM_SIZE) {
      const before = itemAt(hole - ITEM_SIZE);
      if (before.digits < digits || (before.digits === digits && before.entry.compare(entry) <= 0)) break;
      itemAt(hole).digits = before.digits;
      itemAt(hole).entry = before.entry;
    }
    itemAt(hole).digits = digits;
    itemAt(hole).entry = entry;
  }
}

/** One pass for each byte in which the digits differ. */
function sortByDigits(start: usize, size: u32, differing: u64, spare: usize): void {
  let source = start;
  let target = spare;
  for (let byte: usize = 0; byte < 8; byte++) {
    if (((differing >> (byte << 3)) & 0xff) === 0) continue;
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
      const moved = itemAt(load<usize>(place));
      moved.digits = itemAt(item).digits;
      moved.entry = itemAt(item).entry;
      store<usize>(place, changetype<usize>(moved) + ITEM_SIZE);
    }
    const emptied = source;
    source = target;
    target = emptied;
  }
  if (source !== start) memory.copy(start, source, size);
}

/** Sorts items whose keys agree, when padded with zeros, on their first `depth` bytes. */
function sortFrom(start: usize, end: usize, depth: u32, spare: usize): void {
  for (; end - start > ITEM_SIZE; depth += 8) {
    let longest: u32 = 0;
    let differing: u64 = 0;
    for (let item = start; item < end; item += ITEM_SIZE) {
      longest = max(longest, itemAt(item).entry.length);
      itemAt(item).digits = itemAt(item).entry.digitsAt(depth);
      differing |= itemAt(item).digits ^ itemAt(start).digits;
    }
    if (end - start <= INSERTION_SORT_LIMIT * ITEM_SIZE) {
      insertionSort(start, end);
      return;
    }
    // Keys that are all used up differ only in how many zeros they end with.
    for (let item = start; longest <= depth && item < end; item += ITEM_SIZE) {
      itemAt(item).digits = itemAt(item).entry.length;
      differing |= itemAt(item).digits ^ itemAt(start).digits;
    }
    sortByDigits(start, end - start, differing, spare);
    if (longest <= depth) return;
    // A run of more than half the items is left to this loop, so the recursion is shallow however long the keys are.
    const last = end;
    const half = (end - start) >> 1;
    let run = start;
    end = start;
    while (run < last) {
      let runEnd = run + ITEM_SIZE;
      while (runEnd < last && itemAt(runEnd).digits === itemAt(run).digits) runEnd += ITEM_SIZE;
      if (runEnd - run > half) {
        start = run;
        end = runEnd;
      } else if (runEnd - run > ITEM_SIZE) {
        sortFrom(run, runEnd, depth + 8, spare);
      }
      run = runEnd;
    }
  }
}

@unmanaged
export class KeySorter {
  constructor(
    private entries: Arena = new Arena(),
    private items: Buffer = new Buffer(),
    private spareItems: Buffer = new Buffer(),
  ) {}

  /** For one that is not made by `new`. */
  use(entries: Arena, items: Buffer, spareItems: Buffer): void {
    this.entries = entries;
    this.items = items;
    this.spareItems = spareItems;
  }

  get count(): u32 {
    return this.items.length / ITEM_SIZE;
  }

  /** The memory that sorting takes. The blocks that the items have outgrown add up to their capacity. */
  get size(): u32 {
    return this.entries.size + 2 * this.items.length + this.items.capacity;
  }

  clear(): void {
    this.entries.clear();
    this.items.length = 0;
  }

  /** Like `clear`, giving the memory back. */
  dispose(): void {
    this.entries.clear();
    this.items.dispose();
    this.spareItems.dispose();
  }

  /** Returns where the caller's `payloadSize` bytes go, or 0 after a fault. */
  add(key: usize, length: u32, payloadSize: u32): usize {
    const entry = changetype<SortEntry | null>(this.entries.take(offsetof<SortEntry>() + length + payloadSize));
    if (!entry) return 0;
    const item = changetype<Item | null>(this.items.extend(ITEM_SIZE));
    if (!item) return 0;
    entry.length = length;
    Bytes.copy(entry.key, key, length);
    item.entry = entry;
    return entry.payload;
  }

  sort(): bool {
    if (this.count < 2) return true;
    if (!this.spareItems.reserve(this.items.length)) return false;
    sortFrom(this.items.start, this.items.start + this.items.length, 0, this.spareItems.start);
    return true;
  }

  /** Sorted entries lie all over memory. A loop through them calls this at each, and it touches those that come next. */
  @inline warm(index: u32): void {
    if (index % WARMED_RUN === 0) this.warmRun(index);
  }

  private warmRun(first: u32): void {
    let sum: u32 = 0;
    for (let index = first, end = min(first + WARMED_RUN, this.count); index < end; index++)
      sum += this.at(index).length + load<u8>(this.at(index).key, ENTRY_REACH);
    keepWarm(sum);
  }

  @inline at(index: u32): SortEntry {
    return itemAt(this.items.start + index * ITEM_SIZE).entry;
  }
}

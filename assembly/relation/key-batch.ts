import { Key } from './key';
import { KeySorter } from './key-sorter';

const MAX_BYTES: u32 = 48 << 20;

const sorter = new KeySorter();

/** Keys gathered for bulk work on a tree, each with a number of the caller's. */
export class KeyBatch {
  static get count(): u32 {
    return sorter.count;
  }

  static get isFull(): bool {
    return sorter.size >= MAX_BYTES;
  }

  /** Gives the memory back too, so that a query can use it. */
  static clear(): void {
    sorter.dispose();
  }

  static add(key: Key, tag: u64): bool {
    const payload = sorter.add(key.start, key.length, 8);
    if (payload !== 0) store<u64>(payload, tag);
    return payload !== 0;
  }

  static sort(): bool {
    return sorter.sort();
  }

  static tagAt(index: u32): u64 {
    return load<u64>(sorter.at(index).payload);
  }

  /** Sets `key` to the one at `index`, and returns its tag. */
  static take(index: u32, key: Key): u64 {
    sorter.warm(index);
    const entry = sorter.at(index);
    key.set(entry.key, entry.length);
    return load<u64>(entry.payload);
  }
}

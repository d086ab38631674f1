import { allocate, release } from './memory';

const ENTRY_SHIFT: u32 = 3;
const INITIAL_CAPACITY: u32 = 64;
const VACANT: u32 = u32.MAX_VALUE;

/** A map from page numbers or RIDs to `u32`, in which the value 0 stands for absence. Open addressing. */
@final
export class IntMap {
  /** Positions run from 0 to here, for `keyAt` and `valueAt`. */
  capacity: u32 = 0;
  private entries: usize = 0;
  private used: u32 = 0;

  get(key: u32): u32 {
    return this.used === 0 ? 0 : this.valueAt(this.locate(key));
  }

  /** Cannot fail for a key that was set before, or after `reserve`. */
  set(key: u32, value: u32): bool {
    if ((this.used === 0 || this.keyAt(this.locate(key)) === VACANT) && !this.reserve(1)) return false;
    this.put(key, value);
    return true;
  }

  /** Makes room for `count` more keys. */
  reserve(count: u32): bool {
    let capacity = max(this.capacity, INITIAL_CAPACITY);
    while ((this.used + count) * 4 > capacity * 3) capacity <<= 1;
    if (capacity === this.capacity) return true;
    const entries = allocate((<u64>capacity) << ENTRY_SHIFT);
    if (entries === 0) return false;
    const old = this.entries;
    const oldSize = this.capacity << ENTRY_SHIFT;
    this.entries = entries;
    this.capacity = capacity;
    this.used = 0;
    for (let position: u32 = 0; position < capacity; position++)
      store<u64>(entries + (position << ENTRY_SHIFT), VACANT);
    for (let entry = old; entry < old + oldSize; entry += 8) {
      if (load<u32>(entry) !== VACANT) this.put(load<u32>(entry), load<u32>(entry, 4));
    }
    release(old, oldSize);
    return true;
  }

  @inline keyAt(position: u32): u32 {
    return load<u32>(this.entries + (position << ENTRY_SHIFT));
  }

  @inline valueAt(position: u32): u32 {
    return load<u32>(this.entries + (position << ENTRY_SHIFT), 4);
  }

  @inline removeAt(position: u32): void {
    store<u32>(this.entries + (position << ENTRY_SHIFT), 0, 4);
  }

  clear(): void {
    release(this.entries, this.capacity << ENTRY_SHIFT);
    this.entries = 0;
    this.capacity = 0;
    this.used = 0;
  }

  private put(key: u32, value: u32): void {
    const entry = this.entries + (this.locate(key) << ENTRY_SHIFT);
    if (load<u32>(entry) === VACANT) this.used++;
    store<u32>(entry, key);
    store<u32>(entry, value, 4);
  }

  private locate(key: u32): u32 {
    let position = (key * 0x9e3779b1) >> (clz<u32>(this.capacity) + 1);
    while (this.keyAt(position) !== key && this.keyAt(position) !== VACANT)
      position = (position + 1) & (this.capacity - 1);
    return position;
  }
}

import { ValueType } from '../abi';
import { Arena } from '../os/arena';
import { Buffer } from '../os/buffer';
import { Fault } from '../os/fault';
import { DenseIndex } from './dense-index';
import { Program } from './program';
import { Row } from './row';
import { Cell, Columns, Vector } from './vector';

/** Enough that a few keys seldom collide, which would cost a mispredicted branch for each of their rows. */
const INITIAL_SLOTS: u32 = 256;

/** Slots smaller than this fit in the processor's cache, and are kept sparse. */
const ROOMY_BYTES: u32 = 512 * 1024;

/** Slots are kept at most an eighth full while they fit in a cache, and then at most half. */
function hasRoom(slotBytes: u32, count: u32): bool {
  return count * (slotBytes < ROOMY_BYTES ? 64 : 16) < slotBytes;
}

function tagOf(key: u64): u32 {
  return <u32>(Cell.hashNumber(ValueType.Integer, key, 0) >> 32);
}

/** Followed by the owner's state, and then the row. */
@unmanaged
export class TableEntry {
  /** The owner's to use. */
  link: usize;
}

@unmanaged
class Slot {
  hash: u32;
  entry: usize;
}

/**
 * A hash table of rows in memory, with one entry for each distinct key. The key is a row's first columns. While
 * keys that are single integers lie close together, the slots' memory holds a dense index instead.
 */
@unmanaged
export class RowTable extends DenseIndex {
  /** Holds the entries, and whatever else the owner wants counted and cleared with them. */
  memory: Arena;
  private slots: Buffer;
  private spareSlots: Buffer;
  /** The entries in the order that they came. */
  private entries: Buffer;
  private keyCount: u32;
  private columnCount: u32;
  private stateSize: u32;
  private shift: u32;
  private mayHoldNulls: bool;
  /** Whether every key is one integer and not null. If so, the range of them. */
  private hasIntegerKey: bool;
  private least: i64;
  private most: i64;

  static create(keyCount: u32, columnCount: u32, stateSize: u32, hasIntegerKey: bool = false): RowTable {
    const space = Program.space;
    const table = space.make<RowTable>();
    if (Fault.raised) return table;
    table.memory = space.arena();
    table.slots = space.buffer();
    table.spareSlots = space.buffer();
    table.entries = space.buffer();
    table.keyCount = keyCount;
    table.columnCount = columnCount;
    table.stateSize = stateSize;
    table.hasIntegerKey = hasIntegerKey;
    return table;
  }

  @inline get count(): u32 {
    return this.entries.length >> 2;
  }

  get size(): u32 {
    return this.memory.size + (this.placeCount > 0 ? 1 : 2) * this.slots.length + this.entries.length;
  }

  clear(): void {
    this.memory.clear();
    this.slots.length = 0;
    this.placeCount = 0;
    this.entries.length = 0;
  }

  @inline entryAt(index: u32): TableEntry {
    return load<TableEntry>(this.entries.start + (index << 2));
  }

  @inline static stateOf(entry: TableEntry): usize {
    return changetype<usize>(entry) + offsetof<TableEntry>();
  }

  @inline rowOf(entry: TableEntry): usize {
    return RowTable.stateOf(entry) + this.stateSize;
  }

  /** `hash` is from `Columns.hash`, with no seed. An integer key needs none. */
  @inline find(hash: u64, keys: Columns, index: u32): TableEntry | null {
    if (this.placeCount === 0) return this.findByHash(hash, keys, index);
    return keys.at(0).isNull(index) ? null : changetype<TableEntry | null>(this.entryFor(keys.at(0).cell(index)));
  }

  private findByHash(hash: u64, keys: Columns, index: u32): TableEntry | null {
    if (this.entries.length === 0) return null;
    const tag = this.hasIntegerKey ? tagOf(keys.at(0).cell(index)) : <u32>(hash >> 32);
    const mask = this.slots.length - 1;
    for (let offset = (tag >> this.shift) << 3; ; offset = (offset + 8) & mask) {
      const slot = changetype<Slot>(this.slots.start + offset);
      const entry = changetype<TableEntry>(slot.entry);
      if (slot.entry === 0) break;
      if (slot.hash === tag && Row.hasKey(this.rowOf(entry), this.columnCount, keys, this.keyCount, index))
        return entry;
    }
    return null;
  }

  /**
   * Like `find` for each row of a batch, listing the entries at `found`, and readying `hashes` for `find` and `add`. It goes by
   * the hashes and then checks a column at a time, so that each loop is tight and its cache misses overlap.
   */
  findAll(hashes: usize, keys: Columns, count: u32, found: usize): void {
    if (this.placeCount > 0) {
      this.listEntries(keys.at(0), count, found);
      return;
    }
    keys.hash(this.keyCount, count, 0, hashes);
    if (this.entries.length === 0) {
      memory.fill(found, 0, count << 2);
      return;
    }
    const slots = this.slots.start;
    const mask = this.slots.length - 1;
    const shift = this.shift;
    for (let row: u32 = 0; row < count; row++) {
      const tag = load<u32>(hashes + (row << 3), 4);
      let slot = changetype<Slot>(slots + ((tag >> shift) << 3));
      while (slot.hash !== tag && slot.entry !== 0)
        slot = changetype<Slot>(slots + ((changetype<usize>(slot) + 8 - slots) & mask));
      store<usize>(found + (row << 2), slot.entry);
    }
    for (let column: u32 = 0; column < this.keyCount; column++) {
      for (let row: u32 = 0; ; row++) {
        row = this.firstUnlike(found, column, keys.at(column), row, count);
        if (row === count) break;
        store<TableEntry | null>(found + (row << 2), this.findByHash(load<u64>(hashes + (row << 3)), keys, row));
      }
    }
  }

  /**
   * The first index, from `index` on, whose value in `key` is not that of its entry in `found`, or `count`. Reals of
   * unequal bits are reported, though they may be the same. There is a loop for each kind of cell, to keep both tight.
   */
  private firstUnlike(found: usize, column: u32, key: Vector, index: u32, count: u32): u32 {
    const offset = offsetof<TableEntry>() + this.stateSize;
    const hasNulls = this.mayHoldNulls || key.isNullable;
    const step = key.rowMask & 8;
    let cell = key.cells + index * step;
    if (key.type === ValueType.String) {
      for (; index < count; index++, cell += step) {
        const entry = load<usize>(found + (index << 2));
        if (entry === 0) continue;
        if (!Cell.isSameString(Row.cell(entry + offset, column, ValueType.String), load<u64>(cell))) break;
        if (hasNulls && Row.isNull(entry + offset, column, this.columnCount) !== key.isNull(index)) break;
      }
      return index;
    }
    for (; index < count; index++, cell += step) {
      const entry = load<usize>(found + (index << 2));
      if (entry === 0) continue;
      if (Row.cell(entry + offset, column, ValueType.Integer) !== load<u64>(cell)) break;
      if (hasNulls && Row.isNull(entry + offset, column, this.columnCount) !== key.isNull(index)) break;
    }
    return index;
  }

  /** An entry for the row, with its link and state zeroed, that the table does not know. Null after a fault. */
  makeEntry(columns: Columns, index: u32): TableEntry | null {
    const headSize = offsetof<TableEntry>() + this.stateSize;
    const entry = changetype<TableEntry | null>(this.memory.take(headSize + Row.measure(columns, index)));
    if (!entry) return null;
    entry.link = 0;
    // This may run on into the row, which is written next.
    for (let at = RowTable.stateOf(entry), end = this.rowOf(entry); at < end; at += 8) store<u64>(at, 0);
    Row.write(columns, index, this.rowOf(entry));
    return entry;
  }

  /** Adds a row whose key is new. Null after a fault. */
  add(hash: u64, columns: Columns, index: u32): TableEntry | null {
    const key = this.hasIntegerKey ? <i64>columns.at(0).cell(index) : 0;
    this.least = this.count === 0 ? key : min(this.least, key);
    this.most = this.count === 0 ? key : max(this.most, key);
    if (!(this.placeCount > 0 ? this.covers(key) : hasRoom(this.slots.length, this.count)) && !this.grow(key))
      return null;
    const entry = this.makeEntry(columns, index);
    const listed = entry ? this.entries.extend(4) : 0;
    if (listed === 0) return null;
    store<usize>(listed, changetype<usize>(entry));
    if (this.hasIntegerKey) {
      this.placeInteger(key, changetype<usize>(entry));
      return entry;
    }
    for (let column: u32 = 0; column < this.keyCount; column++)
      if (columns.at(column).isNull(index)) this.mayHoldNulls = true;
    this.place(<u32>(hash >> 32), changetype<usize>(entry));
    return entry;
  }

  @inline private placeInteger(key: i64, entry: usize): void {
    if (this.placeCount > 0) this.put(key, entry);
    else this.place(tagOf(key), entry);
  }

  private place(tag: u32, entry: usize): void {
    let offset = (tag >> this.shift) << 3;
    while (changetype<Slot>(this.slots.start + offset).entry !== 0) offset = (offset + 8) & (this.slots.length - 1);
    changetype<Slot>(this.slots.start + offset).hash = tag;
    changetype<Slot>(this.slots.start + offset).entry = entry;
  }

  /** Makes room for one more entry. If keys are integers, `key` is its. */
  private grow(key: i64): bool {
    const placeCount = this.hasIntegerKey ? DenseIndex.placesFor(this.least, this.most, this.count) : 0;
    const old = this.slots;
    const wasDense = this.placeCount > 0;
    if (placeCount > 0) {
      this.spareSlots.dispose();
      if (!this.layOut(old, placeCount, this.least, this.most, key === this.least && key < this.most)) return false;
    } else {
      let size = INITIAL_SLOTS * 8;
      while (!hasRoom(size, this.count)) size *= 2;
      this.spareSlots.length = 0;
      if (this.spareSlots.extend(size) === 0) return false;
      this.slots = this.spareSlots;
      this.spareSlots = old;
      this.shift = clz<u32>(size >> 3) + 1;
      this.placeCount = 0;
      memory.fill(this.slots.start, 0, size);
    }
    if (wasDense || placeCount > 0) {
      for (let index: u32 = 0; index < this.count; index++) {
        const entry = this.entryAt(index);
        this.placeInteger(Row.cell(this.rowOf(entry), 0, ValueType.Integer), changetype<usize>(entry));
      }
      return true;
    }
    for (let address = old.start; address < old.start + old.length; address += 8) {
      const slot = changetype<Slot>(address);
      if (slot.entry !== 0) this.place(slot.hash, slot.entry);
    }
    return true;
  }
}

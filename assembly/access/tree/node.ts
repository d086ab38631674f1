// A B+tree node:
//
//   0        32        96                                       cellsStart        4096
//   | header | 16 hints | prefix | slot 0 | slot 1 | ...  free  | cell | cell | ... |
//
//   slot: | u32 head | u16 tail | payload |        cell: | u16 length | bytes | u32 page, if a long key |
//
// Every key starts with the prefix. Its next four bytes, padded with zeros, are its head: a number that orders as they
// do. If the key ends there, the tail counts those bytes; if not, it is the offset of a cell with the rest. Hint i
// repeats the head of slot i * count / 16, so a search reads a line of hints, a few slots, and seldom a cell.
//
// A leaf's payload is the tree's value. An interior payload is a child, and then any summary of it; the child holds
// the keys from its entry's up to the next entry's. The first entry of an interior node has no key.

import { Bytes } from '../../os/bytes';
import { PAGE_SIZE } from '../../storage/identity';
import { Page, PageKind } from '../../storage/page';
import { Pager } from '../../storage/pager';
import { LONG_KEY_STUB, LongKey, MAX_INLINE_KEY } from './long-key';

export const HEAD_SIZE: u32 = 4;
export const CHILD_SIZE: u32 = 4;
export const MAX_PREFIX: u32 = 240;
export const MAX_PAYLOAD: u32 = 64;
export const MAX_LEVEL: u32 = 31;
export const SLOT_KEY_SIZE: u32 = 6;
export const HINTS_OFFSET: u32 = 32;

const HINT_COUNT: u32 = 16;
/** About as many slots as can be read in turn in the time of a search. */
const NEAR_SLOTS: u32 = 12;
const PREFIX_OFFSET: u32 = HINTS_OFFSET + HINT_COUNT * 4;
const TAIL_OFFSET: usize = 4;
const CELL_HEADER_SIZE: u32 = 2;
const LONG_FLAG: u32 = 0x8000;

/** The bytes for prefix, slots and cells. */
export const NODE_CAPACITY: u32 = PAGE_SIZE - PREFIX_OFFSET;

/** In the result of a search, below the index. */
export const FOUND: u32 = 1;

@unmanaged
export class Node extends Page {
  cellsStart: u16;
  /** Bytes of cells whose entries have been removed. */
  garbage: u16;
  prefixLength: u16;
  slotSize: u16;

  @inline static fetch(number: u32, owner: u32): Node | null {
    return Pager.fetch<Node>(number, PageKind.TreeNode, owner, (page: Page): bool => changetype<Node>(page).isSound());
  }

  /** The bytes of the cell for a key of which the node holds `length` bytes after the prefix. */
  @inline static cellSize(length: u32, isLong: bool): u32 {
    return length <= HEAD_SIZE ? 0 : CELL_HEADER_SIZE + length - HEAD_SIZE + (isLong ? 4 : 0);
  }

  @inline get prefix(): usize {
    return this.start + PREFIX_OFFSET;
  }

  /** The index of the first entry that has a key. */
  @inline get firstKeyed(): u32 {
    return <u32>(this.level > 0);
  }

  @inline get payloadSize(): u32 {
    return this.slotSize - SLOT_KEY_SIZE;
  }

  @inline get freeBytes(): u32 {
    return this.start + this.cellsStart - this.slot(this.count);
  }

  @inline get usedBytes(): u32 {
    return NODE_CAPACITY - this.freeBytes - this.garbage;
  }

  @inline payload(index: u32): usize {
    return this.slot(index) + SLOT_KEY_SIZE;
  }

  @inline child(index: u32): u32 {
    return load<u32>(this.payload(index));
  }

  @inline summary(index: u32): usize {
    return this.payload(index) + CHILD_SIZE;
  }

  /** Says that the child's summary, if the tree has them, must be made again. */
  markStale(index: u32): void {
    memory.fill(this.summary(index), 0, this.payloadSize - CHILD_SIZE);
  }

  /** Empties the node. */
  reset(level: u32, payloadSize: u32, prefix: usize, prefixLength: u32): void {
    this.level = <u8>level;
    this.count = 0;
    this.cellsStart = <u16>PAGE_SIZE;
    this.garbage = 0;
    this.prefixLength = <u16>prefixLength;
    this.slotSize = <u16>(SLOT_KEY_SIZE + payloadSize);
    memory.fill(this.start + HINTS_OFFSET, 0, PAGE_SIZE - HINTS_OFFSET);
    memory.copy(this.prefix, prefix, prefixLength);
  }

  /** The index of the first key that is not less than `key`, or `count`. May raise a fault. */
  @inline search(key: usize, length: u32): u32 {
    return this.find(key, length) >> 1;
  }

  /** The same, for a key that likely belongs at or soon after `from`. Any place before that counts as `from`. */
  @inline searchFrom(from: u32, key: usize, length: u32): u32 {
    if (this.isPrefixOf(key, length)) {
      const head = Node.headOf(key + this.prefixLength, length - this.prefixLength);
      const end = min<u32>(this.count, from + NEAR_SLOTS);
      while (from < end && load<u32>(this.slot(from)) < head) from++;
      if (from < end && (load<u32>(this.slot(from)) > head || this.compareTail(from, key, length) <= 0)) return from;
    }
    return max(from, this.search(key, length));
  }

  /** Twice the index that `search` gives, plus `FOUND` if the key is there. */
  find(key: usize, length: u32): u32 {
    const prefixLength = <u32>this.prefixLength;
    const count = <u32>this.count;
    if (!this.isPrefixOf(key, length))
      return (Bytes.compare(key, length, this.prefix, prefixLength) < 0 ? this.firstKeyed : count) << 1;
    const head = Node.headOf(key + prefixLength, length - prefixLength);
    const hintsBelow = this.countHintsBelow(head);
    const windowEnd = (hintsBelow * count) >> 4;
    let index: u32 = hintsBelow === 0 ? 0 : ((hintsBelow - 1) * count) >> 4;
    const slotSize = <u32>this.slotSize;
    const first = this.slot(0);
    // Every fourth head of the window, and then three more. No read of either pass waits for another.
    for (
      let slot = first + (index + 3) * slotSize, end = first + windowEnd * slotSize;
      slot < end;
      slot += 4 * slotSize
    )
      index += (<u32>(load<u32>(slot) < head)) << 2;
    const last = first + (count - 1) * slotSize;
    const slot = first + index * slotSize;
    const second = min(slot + slotSize, last);
    const third = min(second + slotSize, last);
    index += <u32>(load<u32>(slot) < head) + <u32>(load<u32>(second) < head) + <u32>(load<u32>(third) < head);
    index = min(index, windowEnd);
    index = max(index, this.firstKeyed);
    if (index >= count || load<u32>(this.slot(index)) !== head) return index << 1;
    const order = this.compareTail(index, key, length);
    return order <= 0 ? (index << 1) | <u32>(order === 0) : this.searchTies(index + 1, head, key, length);
  }

  /** How far through the child's range the key lies by the heads, in 256ths, if the child has a key on each side. */
  @inline placeInChild(index: u32, key: usize, length: u32): u32 {
    if (index === 0 || index + 1 >= this.count) return 128;
    const low = load<u32>(this.slot(index));
    const head = Node.headOf(key + this.prefixLength, length - this.prefixLength);
    return min<u32>(<u32>((<f32>(head - low) * 256) / (<f32>(load<u32>(this.slot(index + 1)) - low) + 1)), 255);
  }

  /** Where the slots end in the page. */
  @inline get slotsEnd(): u32 {
    return this.slot(this.count) - this.start;
  }

  /** Whether `insert` would take the key as the node stands. */
  hasRoomFor(key: usize, length: u32, isLong: bool): bool {
    return (
      this.isPrefixOf(key, length) &&
      this.slotSize + Node.cellSize(length - this.prefixLength, isLong) <= this.freeBytes
    );
  }

  /** Whether its head alone shows that the key comes after every entry. */
  @inline endsBefore(key: usize, length: u32): bool {
    if (this.count === 0 || !this.isPrefixOf(key, length)) return false;
    return Node.headOf(key + this.prefixLength, length - this.prefixLength) > load<u32>(this.slot(this.count - 1));
  }

  /** False if its head alone shows that the key is before a leaf's first entry or after its last. */
  @inline maySurround(key: usize, length: u32): bool {
    if (this.count === 0 || !this.isPrefixOf(key, length)) return false;
    const head = Node.headOf(key + this.prefixLength, length - this.prefixLength);
    return head >= load<u32>(this.slot(0)) && head <= load<u32>(this.slot(this.count - 1));
  }

  /** For a long key, `key` is its stub and `longPage` its page; else that is 0. Call `updateHints` afterwards. */
  insert(index: u32, key: usize, length: u32, longPage: u32, payload: usize): void {
    const slot = this.slot(index);
    if (index < this.count) memory.copy(slot + this.slotSize, slot, (this.count - index) * this.slotSize);
    this.count++;
    const suffix = key + this.prefixLength;
    const suffixLength = length - this.prefixLength;
    let tail = suffixLength;
    if (suffixLength > HEAD_SIZE) {
      tail = this.cellsStart - Node.cellSize(suffixLength, longPage !== 0);
      this.cellsStart = <u16>tail;
      const rest = suffixLength - HEAD_SIZE;
      const cell = this.start + tail;
      store<u16>(cell, <u16>(longPage === 0 ? rest : rest | LONG_FLAG));
      Bytes.copy(cell + CELL_HEADER_SIZE, suffix + HEAD_SIZE, rest);
      if (longPage !== 0) store<u32>(cell + CELL_HEADER_SIZE + rest, longPage);
    }
    store<u32>(slot, Node.headOf(suffix, suffixLength));
    store<u16>(slot, <u16>tail, TAIL_OFFSET);
    Bytes.copy(slot + SLOT_KEY_SIZE, payload, this.payloadSize);
  }

  /** The page of a long key is the caller's to free. */
  remove(index: u32): void {
    const slot = this.slot(index);
    this.garbage += <u16>this.cellSizeAt(index);
    this.count--;
    memory.copy(slot, slot + this.slotSize, (this.count - index) * this.slotSize);
    this.updateHints();
  }

  updateHints(): void {
    const first = this.slot(0);
    const count = <u32>this.count;
    const slotSize = <u32>this.slotSize;
    for (let hint = this.start, sixteenths: u32 = 0; hint < this.start + HINT_COUNT * 4; hint += 8) {
      store<u32>(hint, load<u32>(first + (sixteenths >> 4) * slotSize), HINTS_OFFSET);
      store<u32>(hint, load<u32>(first + ((sixteenths + count) >> 4) * slotSize), HINTS_OFFSET + 4);
      sixteenths += 2 * count;
    }
  }

  /** Writes the bytes that the node holds of the key, and up to four more, and returns their count. */
  copyKey(index: u32, target: usize): u32 {
    Bytes.copy(target, this.prefix, this.prefixLength);
    const suffix = target + this.prefixLength;
    store<u32>(suffix, bswap<u32>(load<u32>(this.slot(index))));
    const tail = this.tail(index);
    if (tail <= HEAD_SIZE) return this.prefixLength + tail;
    const rest = load<u16>(this.start + tail) & ~LONG_FLAG;
    Bytes.copy(suffix + HEAD_SIZE, this.start + tail + CELL_HEADER_SIZE, rest);
    return this.prefixLength + HEAD_SIZE + rest;
  }

  /** The prefix's last eight bytes as a big-endian number. Any that it lacks are arbitrary. */
  @inline get prefixEnd(): u64 {
    return bswap<u64>(load<u64>(this.prefix + this.prefixLength - 8));
  }

  /** The same of the whole key of the entry whose slot is given, or 0 if that is long. */
  @inline keyEnd(slot: usize, prefixEnd: u64): u64 {
    const head = <u64>load<u32>(slot);
    const tail = <u32>load<u16>(slot, TAIL_OFFSET);
    if (tail <= HEAD_SIZE) return (prefixEnd << (tail << 3)) | (head >> (32 - (tail << 3)));
    const rest = <u32>load<u16>(this.start + tail);
    if (rest & LONG_FLAG) return 0;
    const last = bswap<u64>(load<u64>(this.start + tail + CELL_HEADER_SIZE + rest - 8));
    return rest >= 8 ? last : (((prefixEnd << 32) | head) << (rest << 3)) | (last & ~(u64.MAX_VALUE << (rest << 3)));
  }

  /** The bytes of a slot's key after the prefix. For a long key, that is more than `MAX_INLINE_KEY`. */
  @inline suffixLength(slot: usize): u32 {
    const tail = <u32>load<u16>(slot, TAIL_OFFSET);
    return tail <= HEAD_SIZE ? tail : HEAD_SIZE + load<u16>(this.start + tail);
  }

  /** Writes the first `length` of those bytes, and up to eight more. */
  @inline copySuffix(slot: usize, length: u32, target: usize): void {
    store<u32>(target, bswap<u32>(load<u32>(slot)));
    const rest = this.start + load<u16>(slot, TAIL_OFFSET) + CELL_HEADER_SIZE - HEAD_SIZE;
    for (let at = HEAD_SIZE; at < length; at += 8) store<u64>(target + at, load<u64>(rest + at));
  }

  /** 0 unless the key is long. */
  longPage(index: u32): u32 {
    const tail = this.tail(index);
    if (tail <= HEAD_SIZE) return 0;
    const header = <u32>load<u16>(this.start + tail);
    return header & LONG_FLAG ? load<u32>(this.start + tail + CELL_HEADER_SIZE + (header & ~LONG_FLAG)) : 0;
  }

  @inline private static headOf(suffix: usize, length: u32): u32 {
    const word = bswap<u32>(load<u32>(suffix));
    return length >= HEAD_SIZE ? word : word & ~(u32.MAX_VALUE >> (length << 3));
  }

  @inline private isPrefixOf(key: usize, length: u32): bool {
    const prefixLength = <u32>this.prefixLength;
    return length >= prefixLength && Bytes.areEqual(key, this.prefix, prefixLength);
  }

  @inline slot(index: u32): usize {
    return this.prefix + this.prefixLength + index * this.slotSize;
  }

  @inline private tail(index: u32): u32 {
    return load<u16>(this.slot(index), TAIL_OFFSET);
  }

  private cellSizeAt(index: u32): u32 {
    const tail = this.tail(index);
    if (tail <= HEAD_SIZE) return 0;
    const header = <u32>load<u16>(this.start + tail);
    return CELL_HEADER_SIZE + (header & ~LONG_FLAG) + (header & LONG_FLAG ? 4 : 0);
  }

  @inline private countHintsBelow(head: u32): u32 {
    const hints = this.start + HINTS_OFFSET;
    if (ASC_FEATURE_SIMD) {
      const heads = i32x4.splat(head);
      const low = i16x8.narrow_i32x4_s(i32x4.lt_u(v128.load(hints), heads), i32x4.lt_u(v128.load(hints, 16), heads));
      const high = i16x8.narrow_i32x4_s(
        i32x4.lt_u(v128.load(hints, 32), heads),
        i32x4.lt_u(v128.load(hints, 48), heads),
      );
      return popcnt<u32>(i8x16.bitmask(i8x16.narrow_i16x8_s(low, high)));
    }
    let below: u32 = 0;
    for (let hint: u32 = 0; hint < HINT_COUNT; hint++) below += <u32>(load<u32>(hints + (hint << 2)) < head);
    return below;
  }

  /** Like `find`, from `low` on, among entries whose heads are at least the key's. */
  private searchTies(low: u32, head: u32, key: usize, length: u32): u32 {
    let high = head === u32.MAX_VALUE ? <u32>this.count : (this.countHintsBelow(head + 1) * this.count) >> 4;
    while (low < high) {
      const middle = (low + high) >> 1;
      const order = load<u32>(this.slot(middle)) === head ? this.compareTail(middle, key, length) : -1;
      if (order === 0) return (middle << 1) | FOUND;
      if (order > 0) low = middle + 1;
      else high = middle;
    }
    return low << 1;
  }

  /** Orders `key` against an entry that has the same prefix and head. */
  @inline private compareTail(index: u32, key: usize, length: u32): i32 {
    const tail = this.tail(index);
    return tail <= HEAD_SIZE ? <i32>(length - this.prefixLength - tail) : this.compareCell(index, key, length);
  }

  private compareCell(index: u32, key: usize, length: u32): i32 {
    const skipped = this.prefixLength + HEAD_SIZE;
    if (length <= skipped) return -1;
    const cell = this.start + this.tail(index);
    const header = <u32>load<u16>(cell);
    if ((header & LONG_FLAG) === 0)
      return Bytes.compare(key + skipped, length - skipped, cell + CELL_HEADER_SIZE, header);
    const order = Bytes.compare(
      key + skipped,
      min(length, LONG_KEY_STUB) - skipped,
      cell + CELL_HEADER_SIZE,
      header & ~LONG_FLAG,
    );
    if (order !== 0) return order;
    const page = LongKey.fetch(this.longPage(index), this.owner);
    if (!page) return -1;
    page.letGo();
    return Bytes.compare(key, length, page.key, page.count);
  }

  private isSound(): bool {
    const count = <u32>this.count;
    const cellsStart = <u32>this.cellsStart;
    const leastSlotSize = SLOT_KEY_SIZE + (this.level > 0 ? CHILD_SIZE : 0);
    if (this.level > MAX_LEVEL || this.prefixLength > MAX_PREFIX || count < this.firstKeyed) return false;
    if (this.slotSize < leastSlotSize || this.payloadSize > MAX_PAYLOAD) return false;
    if (cellsStart > PAGE_SIZE || this.slot(count) - this.start > cellsStart) return false;
    let cellBytes = <u32>this.garbage;
    const slotSize = <u32>this.slotSize;
    for (let slot = this.slot(0), end = this.slot(count); slot < end; slot += slotSize) {
      const tail = <u32>load<u16>(slot, TAIL_OFFSET);
      if (tail <= HEAD_SIZE) continue;
      if (tail < cellsStart || tail > PAGE_SIZE - CELL_HEADER_SIZE) return false;
      const header = <u32>load<u16>(this.start + tail);
      const length = this.prefixLength + HEAD_SIZE + (header & ~LONG_FLAG);
      const isLong = (header & LONG_FLAG) !== 0;
      const size = Node.cellSize(length - this.prefixLength, isLong);
      if (size === 0 || tail + size > PAGE_SIZE || (isLong ? length !== LONG_KEY_STUB : length > MAX_INLINE_KEY))
        return false;
      cellBytes += size;
    }
    return cellsStart + cellBytes === PAGE_SIZE;
  }
}

// A heap page holds the tuples of a range of serials, in that order:
//
//   0        32                                                      4096
//   | header | slot 0 | slot 1 | ...   free   ... | cell 1 | cell 0 |
//
//   slot: | u16 serial - base | u16 the cell's offset, and flags |
//
// Cells are packed, so each ends where the one before it starts. A deleted tuple is only flagged until its room is
// needed; so long as no slot has gone, a tuple's slot is found by subtraction.

import { Bytes } from '../../os/bytes';
import { SERIAL_LIMIT } from '../../relation/relation';
import { PAGE_SIZE } from '../../storage/identity';
import { Page, PageKind } from '../../storage/page';
import { Pager } from '../../storage/pager';
import { STUB_HEADER_SIZE } from './overflow';

const SLOTS_OFFSET: u32 = 32;
const PLACE_OFFSET: usize = 2;
const OFFSET_MASK: u32 = 0x0fff;
const DELETED_FLAG: u32 = 0x8000;
const STUB_FLAG: u32 = 0x4000;

export const HEAP_SLOT_SIZE: u32 = 4;
export const HEAP_CAPACITY: u32 = PAGE_SIZE - SLOTS_OFFSET;
export const MAX_CELL_SIZE: u32 = HEAP_CAPACITY - HEAP_SLOT_SIZE;
export const MAX_SERIAL_SPAN: u64 = 0xffff;

@unmanaged
export class HeapPage extends Page {
  /** No serial in the page is less. It is the page's key in the heap map. */
  base: u64;
  /** Of the slots and cells of deleted tuples. */
  deletedBytes: u16;

  @inline static fetch(number: u32, owner: u32): HeapPage | null {
    return Pager.fetch<HeapPage>(
      number,
      PageKind.Heap,
      owner,
      (page: Page): bool => changetype<HeapPage>(page).isSound(),
    );
  }

  /** From a whole slot: the cell's offset or, if the tuple is deleted or a stub, one that is past the page. */
  @inline static plainOffset(slot: u32): u32 {
    return slot >> 16;
  }

  @inline get freeBytes(): u32 {
    return this.cellEnd(this.count) - SLOTS_OFFSET - this.count * HEAP_SLOT_SIZE;
  }

  @inline get liveBytes(): u32 {
    return HEAP_CAPACITY - this.freeBytes - this.deletedBytes;
  }

  @inline serialAt(index: u32): u64 {
    return this.base + this.distanceAt(index);
  }

  @inline distanceAt(index: u32): u32 {
    return load<u16>(this.slot(index));
  }

  @inline isDeleted(index: u32): bool {
    return (this.place(index) & DELETED_FLAG) !== 0;
  }

  /** Whether the cell is the stub of a record that goes on in overflow pages. */
  @inline isStub(index: u32): bool {
    return (this.place(index) & STUB_FLAG) !== 0;
  }

  @inline cell(index: u32): usize {
    return this.start + (this.place(index) & OFFSET_MASK);
  }

  @inline cellSize(index: u32): u32 {
    return this.cellEnd(index) - (this.place(index) & OFFSET_MASK);
  }

  /** The index of the first slot whose serial is at least `serial`, or `count`. */
  @inline search(serial: u64): u32 {
    const distance = serial - this.base;
    return distance < this.count && load<u16>(this.slot(<u32>distance)) === <u32>distance
      ? <u32>distance
      : this.bisect(serial);
  }

  /** The index of the slot that has the serial, or -1. */
  @inline indexOf(serial: u64): i32 {
    const distance = serial - this.base;
    if (distance < this.count && load<u16>(this.slot(<u32>distance)) === <u32>distance) return <i32>distance;
    const index = this.bisect(serial);
    return index < this.count && this.serialAt(index) === serial ? <i32>index : -1;
  }

  /** There must be room, and `serial` must be above the others and within the span. */
  append(serial: u64, cell: usize, size: u32, isStub: bool): void {
    const offset = this.cellEnd(this.count) - size;
    const slot = this.slot(this.count++);
    store<u16>(slot, <u16>(serial - this.base));
    store<u16>(slot, <u16>(isStub ? offset | STUB_FLAG : offset), PLACE_OFFSET);
    Bytes.copy(this.start + offset, cell, size);
  }

  markDeleted(index: u32): void {
    this.deletedBytes += <u16>(HEAP_SLOT_SIZE + this.cellSize(index));
    this.setPlace(index, this.place(index) | DELETED_FLAG);
  }

  /** There must be room for any growth. */
  replace(index: u32, cell: usize, size: u32, isStub: bool): void {
    const growth = size - this.cellSize(index);
    if (growth !== 0) {
      const lowest = this.start + this.cellEnd(this.count);
      memory.copy(lowest - growth, lowest, this.cell(index) - lowest);
      // No offset passes 0 or the page's end, so two slots can be moved as one word.
      const shift = (<u64>(<i64>(<i32>growth))) << 16;
      let slot = this.slot(index);
      const end = this.slot(this.count);
      for (; slot + 8 <= end; slot += 8) store<u64>(slot, load<u64>(slot) - shift - (shift << 32));
      if (slot < end) store<u32>(slot, load<u32>(slot) - <u32>shift);
    }
    this.setPlace(index, (this.place(index) & OFFSET_MASK) | (isStub ? STUB_FLAG : 0));
    Bytes.copy(this.cell(index), cell, size);
  }

  /** Gives the room of deleted tuples back. Slots change their indexes. */
  purge(): void {
    let kept: u32 = 0;
    let oldEnd = PAGE_SIZE;
    let newEnd = PAGE_SIZE;
    for (let index: u32 = 0; index < this.count; index++) {
      const place = this.place(index);
      const size = oldEnd - (place & OFFSET_MASK);
      oldEnd -= size;
      if (place & DELETED_FLAG) continue;
      newEnd -= size;
      if (newEnd !== oldEnd) memory.copy(this.start + newEnd, this.start + oldEnd, size);
      store<u16>(this.slot(kept), load<u16>(this.slot(index)));
      this.setPlace(kept++, newEnd | (place & STUB_FLAG));
    }
    this.count = <u16>kept;
    this.deletedBytes = 0;
  }

  @inline slot(index: u32): usize {
    return this.start + SLOTS_OFFSET + index * HEAP_SLOT_SIZE;
  }

  @inline private place(index: u32): u32 {
    return load<u16>(this.slot(index), PLACE_OFFSET);
  }

  @inline private setPlace(index: u32, place: u32): void {
    store<u16>(this.slot(index), <u16>place, PLACE_OFFSET);
  }

  @inline private cellEnd(index: u32): u32 {
    return index === 0 ? PAGE_SIZE : this.place(index - 1) & OFFSET_MASK;
  }

  private bisect(serial: u64): u32 {
    let low: u32 = 0;
    let high = <u32>this.count;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.serialAt(middle) < serial) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private isSound(): bool {
    const slotsEnd = SLOTS_OFFSET + <u32>this.count * HEAP_SLOT_SIZE;
    if (slotsEnd > PAGE_SIZE || this.base === 0 || this.base >= SERIAL_LIMIT - MAX_SERIAL_SPAN) return false;
    let end = PAGE_SIZE;
    let deletedBytes: u32 = 0;
    let previous = -1;
    for (let index: u32 = 0; index < this.count; index++) {
      const distance = <i32>load<u16>(this.slot(index));
      const place = this.place(index);
      const offset = place & ~(DELETED_FLAG | STUB_FLAG);
      if (distance <= previous || offset + (place & STUB_FLAG ? STUB_HEADER_SIZE : 1) > end) return false;
      if (place & DELETED_FLAG) deletedBytes += HEAP_SLOT_SIZE + end - offset;
      previous = distance;
      end = offset;
    }
    return end >= slotsEnd && deletedBytes === this.deletedBytes;
  }
}

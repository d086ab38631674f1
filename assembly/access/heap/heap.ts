// Reading a relation's tuples by serial. The heap has one position, which every lookup moves.
//
// A new page begins at a multiple of the block size, so the serials of one block nearly always share a page. The
// shortcut table remembers that page's frame, and spares a lookup both the heap map and the pool's table. A shortcut
// is only a guess: it counts if the frame now holds a live page of the relation, and that page has the serial.

import { Buffer } from '../../os/buffer';
import { Fault } from '../../os/fault';
import { allocateZeroed, release } from '../../os/memory';
import { keepWarm } from '../../os/warmth';
import { Key } from '../../relation/key';
import { Record } from '../../relation/record';
import { Relation, SERIAL_LIMIT } from '../../relation/relation';
import { Schema } from '../../relation/schema';
import { PAGE_SIZE } from '../../storage/identity';
import { PageKind } from '../../storage/page';
import { Pool } from '../../storage/pool';
import { HeapMap } from './heap-map';
import { HeapPage } from './heap-page';
import { Overflow } from './overflow';

export const SERIAL_BLOCK_SHIFT: u64 = 8;
const SERIAL_BLOCK_MASK: u32 = (1 << (<u32>SERIAL_BLOCK_SHIFT)) - 1;

const assembled = new Buffer();
const upgraded = new Buffer();
let shortcuts: usize = 0;
let shortcutMask: u32 = 0;

export class Heap {
  static page: HeapPage = changetype<HeapPage>(0);
  static index: u32 = 0;
  /** Set by `load`. */
  static record: usize = 0;
  static recordLength: u32 = 0;

  /** After the pool has opened. */
  static open(): bool {
    shortcutMask = ((<u32>2) << (32 - clz<u32>(Pool.capacity - 1))) - 1;
    shortcuts = allocateZeroed((shortcutMask + 1) << 2);
    return shortcuts !== 0;
  }

  static close(): void {
    release(shortcuts, (shortcutMask + 1) << 2);
    shortcuts = 0;
    assembled.dispose();
    upgraded.dispose();
  }

  @inline static get serial(): u64 {
    return Heap.page.serialAt(Heap.index);
  }

  /** Goes to the tuple. Like all moves, returns false if there is none or after a fault. */
  @inline static locate(relation: Relation, serial: u64): bool {
    return (
      (Heap.takeShortcut(relation, serial) || Heap.locateByMap(relation, serial)) && !Heap.page.isDeleted(Heap.index)
    );
  }

  /**
   * Like `locate`, for a tuple that the processor's caches are unlikely to have. The page's header leads to the slot, and
   * that to the cell, so it first touches where those two should be: the three misses then overlap.
   */
  static locateCold(relation: Relation, serial: u64): bool {
    const page = Heap.guess(relation.rid, serial);
    if (page) {
      const index = <u32>serial & SERIAL_BLOCK_MASK;
      const cellEnd = page.start + PAGE_SIZE - 1 - min((index * relation.meanCellSize) >> 8, PAGE_SIZE - 128);
      keepWarm(page.distanceAt(index) + load<u8>(cellEnd) + load<u8>(cellEnd - 64));
    }
    if (!Heap.locate(relation, serial)) return false;
    relation.meanCellSize += (Heap.page.cellSize(Heap.index) << 2) - (relation.meanCellSize >> 6);
    return true;
  }

  /** Goes to the first tuple whose serial is at least `serial`. */
  static seek(relation: Relation, serial: u64): bool {
    if (Heap.takeShortcut(relation, serial)) return Heap.settle(relation, serial);
    let page = HeapMap.pageAtOrBefore(relation, serial);
    if (!page && !Fault.raised) page = HeapMap.pageAfter(relation, serial);
    if (!page) return false;
    Heap.page = page;
    Heap.index = page.search(serial);
    return Heap.settle(relation, serial);
  }

  /** Goes on to the next tuple, in the step of the last move. */
  @inline static advance(relation: Relation): bool {
    const index = ++Heap.index;
    return (
      (index < Heap.page.count && !Heap.page.isDeleted(index)) ||
      Heap.settle(relation, Heap.page.serialAt(index - 1) + 1)
    );
  }

  static seekLast(relation: Relation): bool {
    for (let page = HeapMap.pageAtOrBefore(relation, SERIAL_LIMIT); page; ) {
      Heap.page = page;
      for (let index = <u32>page.count; index > 0; index--) {
        Heap.index = index - 1;
        if (!page.isDeleted(index - 1)) return true;
      }
      page = HeapMap.pageAtOrBefore(relation, page.base - 1);
    }
    return false;
  }

  /** Begins a new step without losing the position. */
  @inline static nextStep(): void {
    Pool.nextStep();
    Pool.touch(Heap.page);
  }

  /** Sets `record` to the tuple at the position, in the schema's layout: all of it, or at least its first `wanted` bytes. */
  @inline static load(schema: Schema, wanted: u32 = u32.MAX_VALUE): bool {
    Heap.record = Heap.page.cell(Heap.index);
    Heap.recordLength = Heap.page.cellSize(Heap.index);
    return (!Heap.page.isStub(Heap.index) && schema.isLayoutOf(Heap.record)) || Heap.assemble(schema, wanted);
  }

  /** Touches the memory that locating the `u64` serials at `serials` will need. */
  static warm(rid: u32, serials: usize, count: u32): void {
    let sum: u32 = 0;
    for (let at = serials, end = serials + (count << 3); at < end; at += 8) {
      const page = Heap.guess(rid, load<u64>(at));
      if (page) sum += page.count + load<u32>(page.slot(<u32>load<u8>(at)));
    }
    for (let at = serials, end = serials + (count << 3); at < end; at += 8) {
      const page = Heap.guess(rid, load<u64>(at));
      if (page) sum += load<u8>(page.cell(<u32>load<u8>(at)));
    }
    keepWarm(sum);
  }

  static loadKey(relation: Relation, key: Key): bool {
    return (
      Heap.load(relation.schema, Record.keyExtent(relation.schema)) &&
      key.setFromRecord(relation.schema, Heap.record, Heap.recordLength)
    );
  }

  @inline static remember(page: HeapPage, serial: u64): void {
    store<HeapPage>(Heap.shortcut(page.owner, serial), page);
  }

  /** The frame that the serial's block was last seen in, whatever it holds now. */
  @inline static guess(rid: u32, serial: u64): HeapPage | null {
    return load<HeapPage | null>(Heap.shortcut(rid, serial));
  }

  @inline private static shortcut(rid: u32, serial: u64): usize {
    return shortcuts + (((<u32>(serial >> SERIAL_BLOCK_SHIFT) + rid * 0x9e3779b1) & shortcutMask) << 2);
  }

  @inline private static takeShortcut(relation: Relation, serial: u64): bool {
    const page = Heap.guess(relation.rid, serial);
    if (!page || page.frame.verified !== PageKind.Heap || page.owner !== relation.rid || !Heap.enter(page, serial))
      return false;
    Pool.touch(page);
    return true;
  }

  @inline private static enter(page: HeapPage, serial: u64): bool {
    const index = page.search(serial);
    Heap.page = page;
    Heap.index = index;
    return index < page.count && page.serialAt(index) === serial;
  }

  private static locateByMap(relation: Relation, serial: u64): bool {
    const page = HeapMap.pageAtOrBefore(relation, serial);
    if (!page) return false;
    Heap.remember(page, serial);
    return Heap.enter(page, serial);
  }

  /** Moves on from the position to a tuple that is not deleted, and whose serial is at least `least`. */
  private static settle(relation: Relation, least: u64): bool {
    for (let page: HeapPage | null = Heap.page; page; ) {
      for (; Heap.index < page.count; Heap.index++) if (!page.isDeleted(Heap.index)) return true;
      page = HeapMap.pageAfter(relation, page.base);
      if (page) {
        Heap.page = page;
        Heap.index = page.search(least);
        Heap.remember(page, page.base);
      }
    }
    return false;
  }

  private static assemble(schema: Schema, wanted: u32): bool {
    if (Heap.page.isStub(Heap.index)) {
      if (!Overflow.read(Heap.page.owner, Heap.record, Heap.recordLength, wanted, assembled)) return false;
      Heap.record = assembled.start;
      Heap.recordLength = assembled.length;
    }
    if (schema.isLayoutOf(Heap.record)) return true;
    if (!Record.upgrade(schema, Heap.record, Heap.recordLength, upgraded)) return false;
    Heap.record = upgraded.start;
    Heap.recordLength = upgraded.length;
    return true;
  }
}

// Reading a relation's tuples by serial. Each lookup returns a position, which its caller keeps and passes on.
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
import { Span } from '../../relation/span';
import { PAGE_SIZE } from '../../storage/identity';
import { PageKind } from '../../storage/page';
import { Pool } from '../../storage/pool';
import { HeapMap } from './heap-map';
import { HeapPage } from './heap-page';
import { Overflow } from './overflow';

export const SERIAL_BLOCK_SHIFT: u64 = 8;
const SERIAL_BLOCK_MASK: u32 = (1 << (<u32>SERIAL_BLOCK_SHIFT)) - 1;

/**
 * Where a tuple lies: its page's address, and above that its slot's index. 0 is nowhere. It holds until the step ends
 * or the heap changes; to come back to a tuple after that, keep its serial.
 */
export type Position = u64;

const assembled = new Buffer();
const upgraded = new Buffer();
/** Only `open` and `close` set these. */
let shortcuts: usize = 0;
let shortcutMask: u32 = 0;

export class Heap {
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

  @inline static position(page: HeapPage, index: u32): Position {
    return <u64>changetype<usize>(page) | ((<u64>index) << 32);
  }

  @inline static pageOf(at: Position): HeapPage {
    return changetype<HeapPage>(<usize>at);
  }

  @inline static indexOf(at: Position): u32 {
    return <u32>(at >> 32);
  }

  @inline static serialAt(at: Position): u64 {
    return Heap.pageOf(at).serialAt(Heap.indexOf(at));
  }

  /** Like all lookups, returns 0 if there is no such tuple or after a fault. */
  @inline static locate(relation: Relation, serial: u64): Position {
    let at = Heap.takeShortcut(relation, serial);
    if (at === 0) at = Heap.locateByMap(relation, serial);
    return at === 0 || Heap.pageOf(at).isDeleted(Heap.indexOf(at)) ? 0 : at;
  }

  /**
   * Like `locate`, for a tuple that the processor's caches are unlikely to have. The page's header leads to the slot, and
   * that to the cell, so it first touches where those two should be: the three misses then overlap.
   */
  @inline static locateCold(relation: Relation, serial: u64): Position {
    const page = Heap.guess(relation.rid, serial);
    if (page) {
      const index = <u32>serial & SERIAL_BLOCK_MASK;
      const cellEnd = page.start + PAGE_SIZE - 1 - min((index * relation.meanCellSize) >> 8, PAGE_SIZE - 128);
      keepWarm(page.distanceAt(index) + load<u8>(cellEnd) + load<u8>(cellEnd - 64));
    }
    const at = Heap.locate(relation, serial);
    if (at === 0) return 0;
    relation.meanCellSize += (Heap.pageOf(at).cellSize(Heap.indexOf(at)) << 2) - (relation.meanCellSize >> 6);
    return at;
  }

  /** The first tuple whose serial is at least `serial`. */
  static seek(relation: Relation, serial: u64): Position {
    const at = Heap.takeShortcut(relation, serial);
    if (at !== 0) return Heap.settle(relation, Heap.pageOf(at), Heap.indexOf(at), serial);
    let page = HeapMap.pageAtOrBefore(relation, serial);
    if (!page && !Fault.raised) page = HeapMap.pageAfter(relation, serial);
    return page ? Heap.settle(relation, page, page.search(serial), serial) : 0;
  }

  @inline static next(relation: Relation, at: Position): Position {
    const page = Heap.pageOf(at);
    const index = Heap.indexOf(at) + 1;
    return index < page.count && !page.isDeleted(index)
      ? Heap.position(page, index)
      : Heap.settle(relation, page, index, page.serialAt(index - 1) + 1);
  }

  static last(relation: Relation): Position {
    for (let page = HeapMap.pageAtOrBefore(relation, SERIAL_LIMIT); page; ) {
      for (let index = <u32>page.count; index > 0; index--)
        if (!page.isDeleted(index - 1)) return Heap.position(page, index - 1);
      page = HeapMap.pageAtOrBefore(relation, page.base - 1);
    }
    return 0;
  }

  /** Begins a new step, in which the position still holds. */
  @inline static nextStep(at: Position): void {
    Pool.nextStep();
    Pool.touch(Heap.pageOf(at));
  }

  /**
   * The span of the tuple's record in the schema's layout, or 0 after a fault: all of it, or at least its first `wanted`
   * bytes. It lasts no longer than the position, and if it is not the cell itself, only until the next `load`.
   */
  @inline static load(schema: Schema, at: Position, wanted: u32 = u32.MAX_VALUE): u64 {
    const page = Heap.pageOf(at);
    const index = Heap.indexOf(at);
    const cell = page.cell(index);
    return !page.isStub(index) && schema.isLayoutOf(cell)
      ? Span.of(cell, page.cellSize(index))
      : Heap.assemble(schema, page, index, wanted);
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
      const cell = page ? page.cell(<u32>load<u8>(at)) : 0;
      sum += load<u8>(cell) + load<u8>(cell, 63);
    }
    keepWarm(sum);
  }

  static loadKey(relation: Relation, at: Position, key: Key): bool {
    const record = Heap.load(relation.schema, at, Record.keyExtent(relation.schema));
    return record !== 0 && key.setFromRecord(relation.schema, Span.start(record), Span.length(record));
  }

  @inline static remember(page: HeapPage, serial: u64): void {
    store<HeapPage>(Heap.shortcut(page.owner, serial), page);
  }

  /** The frame that the serial's block was last seen in, whatever it holds now. */
  @inline static guess(rid: u32, serial: u64): HeapPage | null {
    return load<HeapPage | null>(Heap.shortcut(rid, serial));
  }

  /** The frame that is likely to hold the page after this one, whose serials are below `end`; else the page itself. */
  @inline static guessNext(page: HeapPage, end: u64): HeapPage {
    const next = Heap.guess(page.owner, end + SERIAL_BLOCK_MASK);
    return next ? next : page;
  }

  @inline private static shortcut(rid: u32, serial: u64): usize {
    return shortcuts + (((<u32>(serial >> SERIAL_BLOCK_SHIFT) + rid * 0x9e3779b1) & shortcutMask) << 2);
  }

  @inline private static takeShortcut(relation: Relation, serial: u64): Position {
    const page = Heap.guess(relation.rid, serial);
    if (!page || page.frame.verified !== PageKind.Heap || page.owner !== relation.rid) return 0;
    const index = page.indexOf(serial);
    if (index < 0) return 0;
    Pool.touch(page);
    return Heap.position(page, index);
  }

  private static locateByMap(relation: Relation, serial: u64): Position {
    const page = HeapMap.pageAtOrBefore(relation, serial);
    if (!page) return 0;
    Heap.remember(page, serial);
    const index = page.indexOf(serial);
    return index >= 0 ? Heap.position(page, index) : 0;
  }

  /** The first tuple from the slot on that is not deleted, and whose serial is at least `least`. */
  private static settle(relation: Relation, page: HeapPage | null, index: u32, least: u64): Position {
    while (page) {
      for (; index < page.count; index++) if (!page.isDeleted(index)) return Heap.position(page, index);
      page = HeapMap.pageAfter(relation, page.base);
      if (page) {
        index = page.search(least);
        Heap.remember(page, page.base);
      }
    }
    return 0;
  }

  private static assemble(schema: Schema, page: HeapPage, index: u32, wanted: u32): u64 {
    let record = page.cell(index);
    let length = page.cellSize(index);
    if (page.isStub(index)) {
      if (!Overflow.read(page.owner, record, length, wanted, assembled)) return 0;
      record = assembled.start;
      length = assembled.length;
    }
    if (schema.isLayoutOf(record)) return Span.of(record, length);
    return Record.upgrade(schema, record, length, upgraded) ? Span.of(upgraded.start, upgraded.length) : 0;
  }
}

// Scans in key order. The next tuple is found from the present one's key, so a scan survives any change to the tree.
// While nothing changes, a few bookmarks spare that search for the scans that ran last.

import { Bytes } from '../../os/bytes';
import { damaged } from '../../os/fault';
import { WARMED_RUN } from '../../os/warmth';
import { Key } from '../../relation/key';
import { Relation, SERIAL_LIMIT } from '../../relation/relation';
import { Pager } from '../../storage/pager';
import { Heap, Position, SERIAL_BLOCK_SHIFT } from '../heap/heap';
import { Cursor } from '../tree/cursor';
import { Ordering } from './ordering';
import { missingEntry } from './storage-structure';

@final
class Bookmark {
  cursor: Cursor = new Cursor();
  /** Of the entry at the cursor, or 0. */
  serial: u64 = 0;
  changeCount: u64 = 0;

  @inline isAt(relation: Relation, serial: u64): bool {
    return this.serial === serial && this.changeCount === Pager.changeCount && this.cursor.owner === relation.rid;
  }

  /** Notes the entry that the cursor has moved to, if it has. */
  @inline follow(hasMoved: bool): u64 {
    this.serial = hasMoved ? serialAt(this.cursor) : 0;
    return this.serial;
  }
}

const BOOKMARK_COUNT: i32 = 4;
const bookmarks: StaticArray<Bookmark> = [new Bookmark(), new Bookmark(), new Bookmark(), new Bookmark()];
const presentKey = new Key();
const serialsAhead: usize = memory.data(WARMED_RUN << 3, 8);
/** A cache, which only this file changes: a bookmark counts only if `isAt` says so. */
let oldest: i32 = 0;
let latest = unchecked(bookmarks[0]);

/** Returns 0 after a fault. */
export function serialAt(cursor: Cursor): u64 {
  const serial = Bytes.load48(cursor.payload);
  return serial - 1 < SERIAL_LIMIT - 1 ? serial : <u64>damaged('page # holds an impossible TID', cursor.leaf.number);
}

/** Points the cursor at the relation's key tree. */
export function openKeyTree(cursor: Cursor, relation: Relation): bool {
  const anchor = relation.anchor();
  if (anchor) cursor.on(anchor.keyRoot, relation.rid);
  return anchor !== null;
}

function recycleBookmark(relation: Relation): Bookmark | null {
  const bookmark = unchecked(bookmarks[oldest]);
  oldest = (oldest + 1) % BOOKMARK_COUNT;
  bookmark.serial = 0;
  bookmark.changeCount = Pager.changeCount;
  return openKeyTree(bookmark.cursor, relation) ? bookmark : null;
}

function bookmarkAt(relation: Relation, at: Position): Bookmark | null {
  const serial = Heap.serialAt(at);
  for (let index = 0; index < BOOKMARK_COUNT; index++) {
    const bookmark = unchecked(bookmarks[index]);
    if (bookmark.isAt(relation, serial)) return bookmark;
  }
  const bookmark = recycleBookmark(relation);
  if (
    !bookmark ||
    !Heap.loadKey(relation, at, presentKey) ||
    !bookmark.cursor.seek(presentKey.start, presentKey.length)
  )
    return null;
  return (bookmark.cursor.found && serialAt(bookmark.cursor) === serial) || missingEntry(relation, serial)
    ? bookmark
    : null;
}

/** Touches the tuples of the leaf's next entries, unless they lie together, where the processor sees them coming. */
function warmAhead(cursor: Cursor): void {
  const count = min(WARMED_RUN, cursor.leaf.count - cursor.index);
  const span = Bytes.load48(cursor.leaf.payload(cursor.index + count - 1)) - Bytes.load48(cursor.payload);
  if (span >> SERIAL_BLOCK_SHIFT <= 1) return;
  for (let index: u32 = 0; index < count; index++)
    store<u64>(serialsAhead + (index << 3), Bytes.load48(cursor.leaf.payload(cursor.index + index)));
  Heap.warm(cursor.owner, serialsAhead, count);
}

@final
class KeyOrder extends Ordering {
  first(relation: Relation): u64 {
    const bookmark = recycleBookmark(relation);
    return bookmark ? bookmark.follow(bookmark.cursor.first()) : 0;
  }

  last(relation: Relation): u64 {
    const bookmark = recycleBookmark(relation);
    return bookmark && bookmark.cursor.last() ? serialAt(bookmark.cursor) : 0;
  }

  next(relation: Relation, at: Position): u64 {
    const bookmark = latest.isAt(relation, Heap.serialAt(at)) ? latest : bookmarkAt(relation, at);
    if (!bookmark) return 0;
    latest = bookmark;
    const cursor = bookmark.cursor;
    const serial = bookmark.follow(cursor.resume() && cursor.next());
    if (serial !== 0 && cursor.index % WARMED_RUN === 0) warmAhead(cursor);
    return serial;
  }
}

export const keyOrder: Ordering = new KeyOrder(0x6a);

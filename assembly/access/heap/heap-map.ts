// The heap map is a B+tree from each heap page's base serial, big-endian, to its number.

import { damaged } from '../../os/fault';
import { Relation, SERIAL_SIZE } from '../../relation/relation';
import { Cursor } from '../tree/cursor';
import { TreeInsert } from '../tree/insert';
import { TreeRemove } from '../tree/remove';
import { HeapPage } from './heap-page';

const cursor = new Cursor();
const key: usize = memory.data(16, 8);
const value: usize = memory.data(8, 8);

function seek(relation: Relation, serial: u64): bool {
  const anchor = relation.anchor();
  store<u64>(key, bswap<u64>(serial << (64 - 8 * SERIAL_SIZE)));
  return anchor !== null && cursor.on(anchor.heapMap, relation.rid).seek(key, SERIAL_SIZE);
}

/** The page at the cursor, whose base must be from `least` to `most`: whatever the damage, no walk goes in circles. */
function pageAtCursor(least: u64, most: u64): HeapPage | null {
  const page = HeapPage.fetch(load<u32>(cursor.payload), cursor.owner);
  if (!page || (page.base >= least && page.base <= most)) return page;
  damaged('page # is out of place among the pages of its relation', page.number);
  return null;
}

/** Each lookup returns null if there is no such page, or after a fault. */
export class HeapMap {
  static create(owner: u32): u32 {
    return TreeInsert.createTree(owner, 4);
  }

  /** The last page whose base is at most `serial`. */
  static pageAtOrBefore(relation: Relation, serial: u64): HeapPage | null {
    return seek(relation, serial) && (cursor.found || cursor.previous()) ? pageAtCursor(0, serial) : null;
  }

  /** The first page whose base is above `serial`. */
  static pageAfter(relation: Relation, serial: u64): HeapPage | null {
    return seek(relation, serial + 1) && cursor.settle() ? pageAtCursor(serial + 1, u64.MAX_VALUE) : null;
  }

  /** Like `pageAfter`, for the page that the last call of either gave, in this step. */
  static nextPage(page: HeapPage): HeapPage | null {
    return cursor.next() ? pageAtCursor(page.base + 1, u64.MAX_VALUE) : null;
  }

  static add(relation: Relation, page: HeapPage): bool {
    if (!seek(relation, page.base)) return false;
    store<u32>(value, page.number);
    return cursor.found
      ? damaged('two heap pages begin at serial #', page.base)
      : TreeInsert.insert(cursor, key, SERIAL_SIZE, value);
  }

  static remove(relation: Relation, page: HeapPage): bool {
    if (!seek(relation, page.base)) return false;
    return cursor.found ? TreeRemove.remove(cursor) : damaged('page # is missing from its heap map', page.number);
  }
}

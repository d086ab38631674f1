// Free pages are listed in a chain of free-list pages, which are free pages themselves. Freeing or reusing a page
// touches only the head of the chain, and neither reads nor writes the page itself.

import { ErrorCode } from '../abi';
import { damaged, fail } from '../os/fault';
import { PAGE_SIZE } from './identity';
import { FIRST_DATA_PAGE, MAX_PAGE_COUNT, Meta } from './meta';
import { NO_OWNER, Page, PageKind } from './page';
import { Pager } from './pager';
import { Pool } from './pool';
import { Store } from './store';

const FREE_LIST_CAPACITY: u32 = (PAGE_SIZE - offsetof<FreeListPage>()) / 4;

/** Followed by `count` page numbers. */
@unmanaged
export class FreeListPage extends Page {
  next: u32;

  static fetch(number: u32): FreeListPage | null {
    return Pager.fetch<FreeListPage>(
      number,
      PageKind.FreeList,
      NO_OWNER,
      (page: Page): bool => page.count <= FREE_LIST_CAPACITY,
    );
  }

  entryAddress(index: u32): usize {
    return this.start + offsetof<FreeListPage>() + (index << 2);
  }
}

function isDataPage(number: u32): bool {
  return (number >= FIRST_DATA_PAGE && number < Store.pageCount) || damaged('page # is outside the database', number);
}

/** Returns 0 after a fault. */
function takeFreePage(meta: Meta): u32 {
  const list = FreeListPage.fetch(meta.freeListHead);
  if (!list || !Pager.write(meta) || !Pager.write(list)) return 0;
  meta.freePageCount--;
  if (list.count === 0) {
    meta.freeListHead = list.next;
    return list.number;
  }
  const number = load<u32>(list.entryAddress(--list.count));
  if (!isDataPage(number)) return 0;
  const cached = Pool.peek(number);
  if (!cached || cached.frame.verified === PageKind.None) return number;
  damaged('page # is both free and in use', number);
  return 0;
}

/** Returns a zeroed page, ready to change, or null after a fault. */
export function allocatePage<T>(kind: PageKind, owner: u32): T | null {
  return changetype<T | null>(allocateAnyPage(kind, owner));
}

function allocateAnyPage(kind: PageKind, owner: u32): Page | null {
  const meta = Pager.meta();
  if (!meta) return null;
  if (meta.freeListHead !== 0) {
    const number = takeFreePage(meta);
    return number === 0 ? null : Pager.format(number, kind, owner);
  }
  if (Store.pageCount === MAX_PAGE_COUNT) {
    fail(ErrorCode.DiskFull, 'the database has reached its limit of # pages', MAX_PAGE_COUNT);
    return null;
  }
  const page = Pager.format(Store.pageCount, kind, owner);
  if (page) Store.pageCount++;
  return page;
}

export function freePage(number: u32): bool {
  const meta = Pager.writableMeta();
  if (!meta || !isDataPage(number)) return false;
  const cached = Pool.peek(number);
  if (cached) cached.frame.verified = <u8>PageKind.None;
  meta.freePageCount++;
  if (meta.freeListHead !== 0) {
    const list = FreeListPage.fetch(meta.freeListHead);
    if (!list) return false;
    if (list.count < FREE_LIST_CAPACITY) {
      if (!Pager.write(list)) return false;
      store<u32>(list.entryAddress(list.count++), number);
      return true;
    }
  }
  const head = changetype<FreeListPage | null>(Pager.format(number, PageKind.FreeList, NO_OWNER));
  if (!head) return false;
  head.next = meta.freeListHead;
  meta.freeListHead = number;
  return true;
}

/**
 * Takes out of a commit the pages that it changed and then freed, so that deleting a range needs little room in the log.
 * Their committed copies do as well, since a free page need only be sound.
 */
export function forgetFreedPages(): void {
  // Discarding moves the last dirty page to an earlier place, so going down misses none.
  for (let rank = Pool.dirtyCount; rank > 0; rank = min(rank - 1, Pool.dirtyCount)) {
    const list = changetype<FreeListPage>(Pool.dirtyPage(rank - 1));
    for (let index: u32 = 0; list.frame.verified === PageKind.FreeList && index < list.count; index++) {
      const page = Pool.peek(load<u32>(list.entryAddress(index)));
      if (page && page.frame.verified === PageKind.None && page.number < Store.committedPageCount) Pool.discard(page);
    }
  }
}

/** Called for each page of a structure, after the structure has finished with the page. */
export type PageVisitor = (number: u32) => bool;

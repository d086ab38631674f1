// A sparse array of page numbers, kept as a radix tree whose root never moves. An absent entry reads as 0.

import { damaged } from '../os/fault';
import { allocatePage, freePage, PageVisitor } from './free-space';
import { PAGE_SIZE } from './identity';
import { PAGE_HEADER_SIZE, Page, PageKind } from './page';
import { Pager } from './pager';
import { Pool } from './pool';

const FANOUT: u32 = (PAGE_SIZE - PAGE_HEADER_SIZE) / 4;
const MAX_LEVEL: u8 = 2;

function fetch(number: u32, owner: u32): Page | null {
  return Pager.fetch<Page>(number, PageKind.PageArray, owner, (page: Page): bool => page.level <= MAX_LEVEL);
}

function fetchChild(number: u32, owner: u32, level: u32): Page | null {
  const page = fetch(number, owner);
  return !page || page.level === level || damaged('page # is at the wrong level', number) ? page : null;
}

/** How many indexes one entry at the level stands for. */
function spanAt(level: u32): u32 {
  return level === 0 ? 1 : level === 1 ? FANOUT : FANOUT * FANOUT;
}

function entryFor(page: Page, index: u32): usize {
  const position = page.level === 0 ? index : page.level === 1 ? index / FANOUT : index / (FANOUT * FANOUT);
  return page.start + PAGE_HEADER_SIZE + ((position % FANOUT) << 2);
}

export class PageArray {
  /** Returns the root, or 0 after a fault. */
  static create(owner: u32): u32 {
    const root = allocatePage<Page>(PageKind.PageArray, owner);
    return root ? root.number : 0;
  }

  /** Returns 0 after a fault too. */
  static get(root: u32, owner: u32, index: u32): u32 {
    let page = fetch(root, owner);
    if (!page || index >= spanAt(page.level) * FANOUT) return 0;
    while (page) {
      const entry = load<u32>(entryFor(page, index));
      if (page.level === 0 || entry === 0) return entry;
      page = fetchChild(entry, owner, page.level - 1);
    }
    return 0;
  }

  /** `index` is below 2^29. */
  static set(root: u32, owner: u32, index: u32, value: u32): bool {
    let page = fetch(root, owner);
    if (!page) return false;
    while (index >= spanAt(page.level) * FANOUT) if (!PageArray.deepen(page)) return false;
    while (page && page.level > 0) {
      const entry = entryFor(page, index);
      if (load<u32>(entry) === 0) {
        const child = allocatePage<Page>(PageKind.PageArray, owner);
        if (!child || !Pager.write(page)) return false;
        child.level = page.level - 1;
        store<u32>(entry, child.number);
      }
      page = fetchChild(load<u32>(entry), owner, page.level - 1);
    }
    if (!page || !Pager.write(page)) return false;
    store<u32>(entryFor(page, index), value);
    return true;
  }

  /** Gives each entry that is present to `visitEntry`, and the array's own pages to `visitPage`. Ends the step. */
  static walk(root: u32, owner: u32, visitEntry: (index: u32, value: u32) => bool, visitPage: PageVisitor): bool {
    const page = fetch(root, owner);
    return page !== null && PageArray.walkFrom(root, owner, page.level, 0, visitEntry, visitPage);
  }

  /** Removes the entries from index `first` on, and frees their pages and its own that held only those. Ends the step. */
  static cut(root: u32, owner: u32, first: u32): bool {
    const page = fetch(root, owner);
    return page !== null && PageArray.cutFrom(root, owner, page.level, first);
  }

  /** `first` counts from the page's own first index. */
  private static cutFrom(number: u32, owner: u32, level: u32, first: u32): bool {
    const span = spanAt(level);
    for (let position = first / span; position < FANOUT; position++) {
      Pool.nextStep();
      const page = fetchChild(number, owner, level);
      if (!page) return false;
      const entry = entryFor(page, position * span);
      const child = load<u32>(entry);
      const kept = first - min(first, position * span);
      if (child === 0) continue;
      if (kept === 0) {
        if (!Pager.write(page)) return false;
        store<u32>(entry, 0);
      }
      if ((level > 0 && !PageArray.cutFrom(child, owner, level - 1, kept)) || (kept === 0 && !freePage(child)))
        return false;
    }
    return true;
  }

  private static walkFrom(
    number: u32,
    owner: u32,
    level: u32,
    firstIndex: u32,
    visitEntry: (index: u32, value: u32) => bool,
    visitPage: PageVisitor,
  ): bool {
    for (let position: u32 = 0; position < FANOUT; position++) {
      Pool.nextStep();
      const page = fetchChild(number, owner, level);
      if (!page) return false;
      const index = firstIndex + position * spanAt(level);
      const entry = load<u32>(entryFor(page, index));
      if (entry === 0) continue;
      if (
        !(level === 0
          ? visitEntry(index, entry)
          : PageArray.walkFrom(entry, owner, level - 1, index, visitEntry, visitPage))
      ) {
        return false;
      }
    }
    return visitPage(number);
  }

  private static deepen(root: Page): bool {
    const child = allocatePage<Page>(PageKind.PageArray, root.owner);
    if (!child || !Pager.write(root)) return false;
    memory.copy(child.start, root.start, PAGE_SIZE);
    memory.fill(root.start + PAGE_HEADER_SIZE, 0, PAGE_SIZE - PAGE_HEADER_SIZE);
    root.level++;
    store<u32>(root.start + PAGE_HEADER_SIZE, child.number);
    return true;
  }
}

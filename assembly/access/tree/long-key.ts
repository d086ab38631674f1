// A key too long for a node has its first bytes there, and all of it on a page of its own, which that entry owns.

import { allocatePage } from '../../storage/free-space';
import { PAGE_SIZE } from '../../storage/identity';
import { PAGE_HEADER_SIZE, Page, PageKind } from '../../storage/page';
import { Pager } from '../../storage/pager';
import { Pool } from '../../storage/pool';

/** Four entries of this length fit in a node. */
export const MAX_INLINE_KEY: u32 = 900;
/** The bytes of a long key that its node holds. */
export const LONG_KEY_STUB: u32 = 320;

function isSound(page: Page): bool {
  return page.count > MAX_INLINE_KEY && page.count <= PAGE_SIZE - PAGE_HEADER_SIZE;
}

/** Followed by the `count` bytes of the key. */
@unmanaged
export class LongKey extends Page {
  /** Returns the page's number, or 0 after a fault. */
  static create(owner: u32, key: usize, length: u32): u32 {
    const page = allocatePage<LongKey>(PageKind.LongKey, owner);
    if (!page) return 0;
    page.count = <u16>length;
    memory.copy(page.key, key, length);
    return page.number;
  }

  static fetch(number: u32, owner: u32): LongKey | null {
    return Pager.fetch<LongKey>(number, PageKind.LongKey, owner, isSound);
  }

  get key(): usize {
    return this.start + PAGE_HEADER_SIZE;
  }

  letGo(): void {
    Pool.unpin(this);
  }
}

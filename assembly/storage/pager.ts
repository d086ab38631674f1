// How the access methods reach pages. A page's checksum is tested when it is read, and its structure when it is
// first fetched as a kind; after that the code trusts its offsets. No byte of a page changes before `Pager.write`.

import { damaged } from '../os/fault';
import { Health } from './health';
import { PAGE_SIZE } from './identity';
import { META_PAGE, Meta } from './meta';
import { NO_OWNER, Page, PageKind } from './page';
import { Pool } from './pool';
import { Savepoints } from './savepoints';

/** Whether every offset and count in the page lies within it. */
export type Verifier = (page: Page) => bool;

export function hasNoOffsets(_page: Page): bool {
  return true;
}

function verify(page: Page, kind: PageKind, owner: u32, verifier: Verifier): bool {
  if (page.kind !== kind || page.owner !== owner) {
    return damaged('page # is not the page of kind # that a reference to it expects', page.number, kind);
  }
  if (!verifier(page)) return damaged('page # is malformed', page.number);
  page.frame.verified = <u8>kind;
  return true;
}

export class Pager {
  /** Grows with every change and rollback, so a position that was found at the same count still holds. */
  static changeCount: u64 = 0;

  @inline static fetch<T>(number: u32, kind: PageKind, owner: u32, verifier: Verifier): T | null {
    const page = Pool.fetch(number);
    if (!page) return null;
    if ((page.frame.verified !== kind || page.owner !== owner) && !verify(page, kind, owner, verifier)) return null;
    return changetype<T>(page);
  }

  /** Announces a change to the page. It can fail only the first time for a page after a savepoint. */
  @inline static write(page: Page): bool {
    Health.isChanging = true;
    if (Savepoints.depth > 0 && !Savepoints.keep(page.number)) return false;
    Pool.markDirty(page);
    Pager.changeCount++;
    return true;
  }

  /** Starts the page afresh as zeros under a header, ready to change. */
  static format(number: u32, kind: PageKind, owner: u32): Page | null {
    Health.isChanging = true;
    if (Savepoints.depth > 0 && !Savepoints.keep(number)) return null;
    const page = Pool.claim(number);
    if (!page) return null;
    Pool.markDirty(page);
    Pager.changeCount++;
    memory.fill(page.start, 0, PAGE_SIZE);
    page.kind = <u8>kind;
    page.owner = owner;
    page.frame.verified = <u8>kind;
    return page;
  }

  static meta(): Meta | null {
    return Pager.fetch<Meta>(META_PAGE, PageKind.Meta, NO_OWNER, hasNoOffsets);
  }

  static writableMeta(): Meta | null {
    const meta = Pager.meta();
    return meta && Pager.write(meta) ? meta : null;
  }
}

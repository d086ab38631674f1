import { checksum } from './checksum';
import { identity, PAGE_SIZE } from './identity';

export enum PageKind {
  None = 0,
  Meta = 1,
  FreeList = 2,
  Anchor = 3,
  Heap = 4,
  Overflow = 5,
  TreeNode = 6,
  LongKey = 7,
  PageArray = 8,
  HashBucket = 9,
  ObjectChunk = 10,
}

export const PAGE_HEADER_SIZE: u32 = 16;
/** The owner of pages that belong to no relation. */
export const NO_OWNER: u32 = 0;
export const FRAME_HEADER_SIZE: u32 = 32;

/** What the pool knows of a cached page. It lies just before the page, in the cache line of the page's header. */
@unmanaged
export class Frame {
  /** 0 while the frame holds no page. */
  number: u32;
  nextInBucket: usize;
  nextInQueue: usize;
  /** The step that last used the page; see `Pool.nextStep`. */
  step: u32;
  /** The pool's load count when the page was last used. */
  usedAt: u32;
  /** A use after this load count earns the page its place. */
  trialEnd: u32;
  /** One more than the frame's position in the dirty list, or 0 when clean. */
  dirtyRank: u32;
  /** The kind as which the page's structure has been verified. */
  verified: u8;
}

/** The header that every page but page 0 begins with. */
@unmanaged
export class Page {
  /** Of the rest of the page, seeded with the database's identity and the page's number. */
  checksum: u64;
  kind: u8;
  /** Height above the leaves, in pages that form a tree. */
  level: u8;
  count: u16;
  /** The RID of the relation that the page belongs to. */
  owner: u32;

  @inline get start(): usize {
    return changetype<usize>(this);
  }

  @inline get frame(): Frame {
    return changetype<Frame>(this.start - FRAME_HEADER_SIZE);
  }

  @inline get number(): u32 {
    return this.frame.number;
  }

  seal(number: u32): void {
    this.checksum = this.checksumAs(number);
  }

  isSealedAs(number: u32): bool {
    return this.checksum === this.checksumAs(number);
  }

  private checksumAs(number: u32): u64 {
    return checksum(this.start + 8, PAGE_SIZE - 8, identity.databaseId + number);
  }
}

export function offsetOfPage(number: u32): u64 {
  return <u64>number * PAGE_SIZE;
}

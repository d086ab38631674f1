// The buffer pool. Invariants:
// - A page that has been fetched keeps its address until the next step begins. There are no pins to forget; work
//   whose size has no bound calls `nextStep` or `unpin` whenever it holds no page.
// - A page enters on probation, and joins the protected queue only if it is used again after other pages have been
//   loaded, or comes back soon after it left. A scan uses each page in one burst, so it recycles probation alone.
// - A dirty page that is evicted goes to the `Store`, never over a committed copy.

import { ErrorCode } from '../abi';
import { damaged, fail } from '../os/fault';
import { allocateZeroed, expectToUse, release } from '../os/memory';
import { keepPage } from './eviction';
import { FrameQueue, Frames } from './frames';
import { PAGE_SIZE } from './identity';
import { FRAME_HEADER_SIZE, Frame, Page, PageKind } from './page';
import { Store } from './store';

const MIN_CAPACITY: u32 = 16;
/** Frames past the capacity, for a step that needs more pages at once than a tiny pool has. */
const RESERVE: u32 = 512;
const MAX_TRIAL_LOADS: u32 = 16;

const probation = new FrameQueue();
const protectedQueue = new FrameQueue();

let buckets: usize = 0;
let bucketMask: u32 = 0;
/** Numbers of pages lately evicted from probation, indexed as the buckets are. */
let ghosts: usize = 0;
let dirtyList: usize = 0;
let step: u32 = 1;
let loadCount: u32 = 0;

export class Pool {
  static capacity: u32 = 0;
  static dirtyCount: u32 = 0;
  static visitCount: u64 = 0;

  static get isOpen(): bool {
    return buckets !== 0;
  }

  static open(cacheBytes: u32): bool {
    Pool.capacity = max(MIN_CAPACITY, cacheBytes / PAGE_SIZE);
    expectToUse(cacheBytes);
    bucketMask = ((<u32>1) << (32 - clz<u32>(Pool.capacity - 1))) - 1;
    buckets = allocateZeroed(Pool.tablesSize());
    ghosts = buckets + ((bucketMask + 1) << 2);
    dirtyList = ghosts + ((bucketMask + 1) << 2);
    return buckets !== 0;
  }

  static close(): void {
    release(buckets, Pool.tablesSize());
    buckets = 0;
    Frames.releaseAll();
    probation.length = 0;
    protectedQueue.length = 0;
    Pool.dirtyCount = 0;
  }

  /** Lets go of every page. Steps are odd, so that 0 never names one. */
  @inline static nextStep(): void {
    step += 2;
  }

  @inline static unpin(page: Page): void {
    page.frame.step = 0;
  }

  @inline static touch(page: Page): void {
    Pool.visitCount += <u64>(page.frame.step !== step);
    page.frame.step = step;
    page.frame.usedAt = loadCount;
  }

  /** The address that the page most likely has, or 0. Unlike `peek`, it does not wait for the frame's memory. */
  @inline static guess(number: u32): usize {
    return load<usize>(buckets + ((number & bucketMask) << 2));
  }

  /** The page if it is in the pool. This does not count as a use. */
  @inline static peek(number: u32): Page | null {
    let address = Pool.guess(number);
    while (address !== 0 && changetype<Page>(address).number !== number)
      address = changetype<Page>(address).frame.nextInBucket;
    return changetype<Page | null>(address);
  }

  @inline static fetch(number: u32): Page | null {
    const page = Pool.peek(number);
    if (!page) return Pool.load(number);
    Pool.touch(page);
    return page;
  }

  /** Like `fetch`, for a page that will be overwritten whole: its contents are not read. */
  static claim(number: u32): Page | null {
    const cached = Pool.peek(number);
    const page = cached ? cached : Pool.takeFrame();
    if (page && cached) Pool.touch(page);
    else if (page) Pool.admit(page, number);
    return page;
  }

  /** A frame that is outside the pool until `admit` or `Frames.giveBack`, and counts against its capacity. */
  static takeFrame(): Page | null {
    while (Frames.inUse >= Pool.capacity) {
      const victim = Pool.chooseVictim();
      if (!victim) break;
      if (victim.frame.dirtyRank !== 0 && !keepPage(victim.number, victim)) {
        protectedQueue.push(victim);
        return null;
      }
      Pool.discard(victim);
      Frames.giveBack(victim);
    }
    if (Frames.inUse < Pool.capacity + RESERVE) return Frames.take();
    fail(ErrorCode.OutOfMemory, 'one operation needs more pages at once than the cache holds');
    return null;
  }

  static admit(page: Page, number: u32): void {
    const frame = page.frame;
    const position = (number & bucketMask) << 2;
    frame.number = number;
    frame.nextInBucket = load<usize>(buckets + position);
    store<usize>(buckets + position, page.start);
    frame.trialEnd = ++loadCount + min(MAX_TRIAL_LOADS, Pool.capacity >> 3);
    Pool.touch(page);
    (load<u32>(ghosts + position) === number ? protectedQueue : probation).push(page);
  }

  /** Forgets the page, changed or not. Its frame is reused when its queue reaches it. */
  static discard(page: Page): void {
    const frame = page.frame;
    if (frame.number === 0) return;
    let link = buckets + ((frame.number & bucketMask) << 2);
    while (load<usize>(link) !== page.start) {
      link = load<usize>(link) - FRAME_HEADER_SIZE + offsetof<Frame>('nextInBucket');
    }
    store<usize>(link, frame.nextInBucket);
    Pool.markClean(page);
    frame.number = 0;
    frame.verified = <u8>PageKind.None;
  }

  static discardIfCached(number: u32): void {
    const page = Pool.peek(number);
    if (page) Pool.discard(page);
  }

  @inline static markDirty(page: Page): void {
    if (page.frame.dirtyRank !== 0) return;
    store<usize>(dirtyList + (Pool.dirtyCount << 2), page.start);
    page.frame.dirtyRank = ++Pool.dirtyCount;
  }

  static markClean(page: Page): void {
    const rank = page.frame.dirtyRank;
    if (rank === 0) return;
    const moved = Pool.dirtyPage(--Pool.dirtyCount);
    store<usize>(dirtyList + ((rank - 1) << 2), moved.start);
    moved.frame.dirtyRank = rank;
    page.frame.dirtyRank = 0;
  }

  @inline static dirtyPage(index: u32): Page {
    return changetype<Page>(load<usize>(dirtyList + (index << 2)));
  }

  private static load(number: u32): Page | null {
    if (number === 0 || number >= Store.pageCount) {
      damaged('there is a reference to page #, and the database has # pages', number, Store.pageCount);
      return null;
    }
    const page = Pool.takeFrame();
    if (!page) return null;
    if (!Store.read(number, page)) {
      Frames.giveBack(page);
      return null;
    }
    Pool.admit(page, number);
    return page;
  }

  /** Takes a frame off its queue. Returns null if this step holds them all. */
  private static chooseVictim(): Page | null {
    // A frame is passed over at most twice: once for having been used, and once for being held.
    let heldOnProbation: u32 = 0;
    for (let tries = 3 * (probation.length + protectedQueue.length); tries > 0; tries--) {
      const canProbe = probation.length > heldOnProbation;
      const fromProbation = canProbe && (probation.length > Pool.capacity >> 3 || protectedQueue.length === 0);
      if (!fromProbation && protectedQueue.length === 0) break;
      const page = (fromProbation ? probation : protectedQueue).shift();
      const frame = page.frame;
      if (frame.number === 0) return page;
      if (<i32>(frame.usedAt - frame.trialEnd) >= 0) {
        frame.trialEnd = loadCount + 1;
        protectedQueue.push(page);
      } else if (frame.step === step) {
        (fromProbation ? probation : protectedQueue).push(page);
        if (fromProbation) heldOnProbation++;
      } else {
        if (fromProbation) store<u32>(ghosts + ((frame.number & bucketMask) << 2), frame.number);
        return page;
      }
    }
    return null;
  }

  private static tablesSize(): u32 {
    return (2 * (bucketMask + 1) + Pool.capacity + RESERVE) << 2;
  }
}

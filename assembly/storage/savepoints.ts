// Savepoints undo part of a transaction: a nested transaction, or one call. The first change to a page after a
// savepoint keeps the page as it was. Keeping may fail, before anything has changed; going back does no I/O and
// allocates nothing, so it cannot.

import { Buffer } from '../os/buffer';
import { IntMap } from '../os/int-map';
import { spillPage } from './eviction';
import { Frames } from './frames';
import { Health } from './health';
import { PAGE_SIZE } from './identity';
import { Page, PageKind } from './page';
import { Pool } from './pool';
import { Store } from './store';

@unmanaged
class Savepoint {
  serial: u32;
  /** Later pages did not exist, and need no image. */
  pageCount: u32;
  /** The length of `images` at the time. */
  imagesStart: u32;
  /** A page that is known to be kept, or 0. */
  lastMet: u32;
}

/** With neither a frame nor a slot, the page was as committed. */
@unmanaged
class Image {
  number: u32;
  /** The page's entry in `keptFor` before this image. */
  previousSerial: u32;
  frame: usize;
  slot: u32;
}

const savepoints = new Buffer();
const images = new Buffer();
/** Page number to the serial of the newest savepoint that has its image. */
const keptFor = new IntMap();
let lastSerial: u32 = 0;
let imageFrameCount: u32 = 0;

function newest(): Savepoint {
  return changetype<Savepoint>(savepoints.start + savepoints.length - offsetof<Savepoint>());
}

function drop(image: Image): void {
  if (image.slot !== 0) Store.releaseSlot(image.slot);
  if (image.frame === 0) return;
  Frames.giveBack(changetype<Page>(image.frame));
  imageFrameCount--;
}

function restore(image: Image): void {
  const cached = Pool.peek(image.number);
  keptFor.set(image.number, image.previousSerial);
  if (image.frame === 0) {
    if (cached) Pool.discard(cached);
    Store.adoptSlot(image.number, image.slot);
  } else if (cached) {
    memory.copy(cached.start, image.frame, PAGE_SIZE);
    cached.frame.verified = <u8>PageKind.None;
    Pool.markDirty(cached);
    drop(image);
  } else {
    Pool.admit(changetype<Page>(image.frame), image.number);
    Pool.markDirty(changetype<Page>(image.frame));
    imageFrameCount--;
  }
}

/** Takes back the pages from `pageCount` on. */
export function dropPagesFrom(pageCount: u32): void {
  for (let number = pageCount; number < Store.pageCount; number++) {
    Pool.discardIfCached(number);
    Store.adoptSlot(number, 0);
  }
  Store.pageCount = pageCount;
}

export class Savepoints {
  static depth: u32 = 0;

  static push(): bool {
    const savepoint = changetype<Savepoint | null>(savepoints.extend(offsetof<Savepoint>()));
    if (!savepoint) return false;
    savepoint.serial = ++lastSerial;
    savepoint.pageCount = Store.pageCount;
    savepoint.imagesStart = images.length;
    savepoint.lastMet = 0;
    Savepoints.depth++;
    return true;
  }

  /** Keeps the page as it is now, unless the newest savepoint has no need of it. */
  static keep(number: u32): bool {
    const savepoint = newest();
    if (number >= savepoint.pageCount || number === savepoint.lastMet) return true;
    const previousSerial = keptFor.get(number);
    if (previousSerial >= savepoint.serial) {
      savepoint.lastMet = number;
      return true;
    }
    if (!images.reserve(images.length + offsetof<Image>()) || !keptFor.reserve(1)) return false;
    let frame: usize = 0;
    let slot: u32 = 0;
    const cached = Pool.peek(number);
    if ((cached && cached.frame.dirtyRank !== 0) || Store.holdsUncommitted(number)) {
      const page = Pool.fetch(number);
      if (!page) return false;
      if (imageFrameCount < Pool.capacity >> 2) frame = changetype<usize>(Pool.takeFrame());
      else slot = spillPage(number, page);
      if (frame === 0 && slot === 0) return false;
      if (frame !== 0) {
        memory.copy(frame, page.start, PAGE_SIZE);
        imageFrameCount++;
      }
    }
    const image = changetype<Image>(images.extend(offsetof<Image>()));
    image.number = number;
    image.previousSerial = previousSerial;
    image.frame = frame;
    image.slot = slot;
    return keptFor.set(number, savepoint.serial);
  }

  /** Ends the newest savepoint and keeps its changes. The one before it inherits the images that it lacks. */
  static release(): void {
    const end = images.start + images.length;
    if (images.length > newest().imagesStart) Health.isChanging = true;
    images.length = newest().imagesStart;
    const start = images.start + images.length;
    Savepoints.pop();
    for (let address = start; address < end; address += offsetof<Image>()) {
      const image = changetype<Image>(address);
      if (Savepoints.depth > 0 && image.previousSerial < newest().serial && image.number < newest().pageCount) {
        memory.copy(images.extend(offsetof<Image>()), address, offsetof<Image>());
      } else {
        drop(image);
      }
    }
  }

  /** Ends the newest savepoint and undoes its changes. */
  static rollback(): void {
    const savepoint = newest();
    if (images.length > savepoint.imagesStart || Store.pageCount > savepoint.pageCount) Health.isChanging = true;
    while (images.length > savepoint.imagesStart) {
      images.length -= offsetof<Image>();
      restore(changetype<Image>(images.start + images.length));
    }
    dropPagesFrom(savepoint.pageCount);
    Savepoints.pop();
  }

  /** Takes back the last `push`, `release` or `rollback`, if that has left another depth. Its savepoint was empty. */
  static returnTo(depth: u32): void {
    Savepoints.depth = depth;
    savepoints.length = depth * offsetof<Savepoint>();
    if (depth > 0) lastSerial = max(lastSerial, newest().serial);
  }

  /** Ends them all without a look at their images, whose frames and slots are left for `END` to free. */
  static forget(): void {
    Savepoints.returnTo(0);
    images.length = 0;
    imageFrameCount = 0;
    keptFor.clear();
  }

  private static pop(): void {
    savepoints.length -= offsetof<Savepoint>();
    if (--Savepoints.depth > 0) return;
    keptFor.clear();
    lastSerial = 0;
  }
}

// The database file's room on the disk, which keeps a full disk from being a dead end:
//
//   | pages | reserve | step |
//
// - A commit that adds pages first gives the file real blocks for them and for the reserve. So a checkpoint needs no
//   new room, and growth never eats into the reserve.
// - Any other commit, such as a delete, may have the reserve cut off to make room for its log. What it leaves is taken
//   back at once.
// - The step only makes the writes fewer.
// Nothing here is synced: the bytes past the pages mean nothing, and losing them loses only room.

import { ErrorCode } from '../abi';
import { Fault, fail } from '../os/fault';
import { allocate, release } from '../os/memory';
import { databaseFile } from './database-file';
import { Health } from './health';
import { PAGE_SIZE } from './identity';
import { offsetOfPage } from './page';
import { Loss, Place } from './place';
import { Store } from './store';

export const FEWER_ROWS: string = '; change or delete fewer rows at a time';

const RESERVE_SHARE: u32 = 64;
const SMALL_FILE_PAGES: u32 = 80;
const MOST_RESERVE_PAGES: u32 = 256;
export const GROWTH_STEP: u32 = 128 * 1024;
/** Not zeros, which tools that copy files may turn into holes. */
const FILLER: u8 = 0xff;

/** Up to here the file is known to have no holes. */
let filledEnd: u64 = 0;
/** The file's size, if it was opened with a log whose last pages it has no room for yet; else 0. */
let shortEnd: u64 = 0;

/** The reserve is two fifths of a small file, and then 128 KiB until a 64th is more, up to 1 MiB. */
function reserveEnd(pageCount: u32): u64 {
  const least = (min(pageCount, SMALL_FILE_PAGES) * 2) / 5;
  return offsetOfPage(pageCount + min(max(pageCount / RESERVE_SHARE, least), MOST_RESERVE_PAGES));
}

/** No page from here on is in the file. */
function pagesInUse(): u32 {
  return Store.wroteFreshPages ? max(Store.freshFrom, Store.pageCount) : Store.freshFrom;
}

function fillTo(end: u64): bool {
  filledEnd = max(filledEnd, offsetOfPage(pagesInUse()));
  if (filledEnd >= end) return true;
  const filler = allocate(GROWTH_STEP);
  if (filler === 0) return false;
  memory.fill(filler, FILLER, <usize>min<u64>(GROWTH_STEP, end - filledEnd));
  while (filledEnd < end) {
    const size = <u32>min<u64>(GROWTH_STEP, end - filledEnd);
    if (!databaseFile.write(filler, size, filledEnd)) break;
    filledEnd += size;
  }
  release(filler, GROWTH_STEP);
  return filledEnd === end;
}

function cutTo(end: u64): bool {
  filledEnd = min(filledEnd, end);
  const isCut = databaseFile.shrinkTo(end);
  Place.noteChanges();
  return isCut;
}

export class Room {
  static get isShort(): bool {
    return shortEnd !== 0;
  }

  /** `size` is the file's. A crash may have left holes past the pages, unless the size is what a close leaves. */
  static open(size: u64): void {
    shortEnd = size < offsetOfPage(Store.pageCount) ? size : 0;
    // The last page is written again, so that the first commit shows in the file's time.
    filledEnd = size === reserveEnd(Store.pageCount) ? size - PAGE_SIZE : 0;
  }

  /** After a checkpoint. */
  static noteWhole(): void {
    shortEnd = 0;
  }

  /** Before a commit is logged, and after any fresh pages have been written. */
  static secure(): bool {
    if (databaseFile.inMemory || Store.pageCount <= Store.committedPageCount) return true;
    if (Room.isShort)
      return fail(ErrorCode.DiskFull, 'the database cannot grow until there is room to fold its log in');
    return fillTo(reserveEnd(Store.pageCount));
  }

  /** Takes as much of the reserve as there is room for and, unless half of `step` is left, that too. Best effort. */
  static replenish(step: u32 = 0): void {
    const mayFill = !databaseFile.inMemory && !Health.mustReopen && Place.loss === Loss.None && !Room.isShort;
    const end = reserveEnd(Store.committedPageCount);
    if (mayFill && !Store.wroteFreshPages && filledEnd < end + step / 2) {
      const wasRaised = Fault.raised;
      fillTo(end + step);
      if (!wasRaised) Fault.clear();
    }
    Place.noteChanges();
  }

  /** Cuts off what is more than `step` past the reserve. */
  static trim(step: u32 = 0): bool {
    if (databaseFile.inMemory || Room.isShort) return Room.release();
    return cutTo(reserveEnd(pagesInUse()) + step);
  }

  /** Cuts off the reserve, or what a checkpoint that failed has added. */
  static release(): bool {
    return cutTo(Room.isShort && !Store.wroteFreshPages ? shortEnd : offsetOfPage(pagesInUse()));
  }

  /** After a commit that failed or a rollback, so that a full disk does not stay full. Best effort. */
  static restore(): void {
    // A commit that could not be taken out of the log may refer to fresh pages.
    if (Health.mustReopen) return;
    const wasRaised = Fault.raised;
    Room.trim();
    if (!wasRaised) Fault.clear();
    Room.replenish();
  }
}

// Where a page is when it is not in the pool. The newest copy is the first of these that has one:
// 1. the spill file: pages that the open transaction changed and the pool could not keep. It is never synced;
// 2. the log: committed pages that await a checkpoint;
// 3. the database file. No committed state refers to a page from `freshFrom` on, so the open transaction writes
//    those straight to it, and a bulk load is written once.

import { Buffer } from '../os/buffer';
import { damaged, Fault } from '../os/fault';
import { File } from '../os/file';
import { IntMap } from '../os/int-map';
import { databaseFile, databasePath } from './database-file';
import { Health } from './health';
import { PAGE_SIZE } from './identity';
import { Log, logIndex } from './log';
import { offsetOfPage, Page } from './page';
import { Place } from './place';

/** Page number to spill slot. Slots count from 1. */
export const spillIndex = new IntMap();

const spillFile = new File();
const freeSlots = new Buffer();

/** Opens a scratch file, in the same medium as the database. */
export function openScratchFile(file: File): bool {
  return databaseFile.inMemory ? file.openInMemory() : Place.verifyFile() && file.openTemporary(databasePath);
}

export class Store {
  /** As the open transaction sees it. */
  static pageCount: u32 = 0;
  static committedPageCount: u32 = 0;
  /** The greatest committed page count since the last checkpoint. */
  static freshFrom: u32 = 0;
  static wroteFreshPages: bool = false;
  /** Whether each commit is folded into the database file at once. */
  static keepsNoLog: bool = false;
  static pagesRead: u64 = 0;
  static pagesWritten: u64 = 0;
  private static slotCount: u32 = 0;

  static read(number: u32, page: Page): bool {
    const slot = spillIndex.get(number);
    if (slot === 0) return Store.readCommitted(number, page);
    Store.pagesRead++;
    if (!spillFile.readBack(page.start, PAGE_SIZE, offsetOfPage(slot - 1))) return false;
    return page.isSealedAs(number) || damaged('the temporary copy of page # fails its checksum', number);
  }

  static readCommitted(number: u32, page: Page): bool {
    Store.pagesRead++;
    if (logIndex.get(number) !== 0) return Log.read(number, page);
    if (databaseFile.read(page.start, PAGE_SIZE, offsetOfPage(number)) < PAGE_SIZE) {
      return !Fault.raised && damaged('the file is truncated: it ends before page #', number);
    }
    return page.isSealedAs(number) || damaged('page # fails its checksum', number);
  }

  /** Whether the copy that `read` would give is one that a rollback takes away. */
  static holdsUncommitted(number: u32): bool {
    return number >= Store.freshFrom || spillIndex.get(number) !== 0;
  }

  /** Keeps a changed page that is leaving the pool. */
  static keep(number: u32, page: Page): bool {
    Health.isChanging = true;
    const slot = spillIndex.get(number);
    if (slot !== 0) return Store.write(spillFile, slot - 1, number, page);
    if (number >= Store.freshFrom) {
      if (!Store.wroteFreshPages && !Place.verifyFile()) return false;
      Store.wroteFreshPages = true;
      return Store.write(databaseFile, number, number, page);
    }
    const added = Store.spill(number, page);
    return added !== 0 && spillIndex.set(number, added);
  }

  /** Writes an image of the page to a new slot and returns the slot, or 0 after a fault. `adoptSlot` cannot fail. */
  static spill(number: u32, page: Page): u32 {
    if (!spillFile.isOpen && !openScratchFile(spillFile)) return 0;
    if (!spillIndex.set(number, spillIndex.get(number)) || !freeSlots.reserve((Store.slotCount + 1) << 2)) return 0;
    const isReused = freeSlots.length > 0;
    const slot = isReused ? load<u32>(freeSlots.start + freeSlots.length - 4) : Store.slotCount + 1;
    if (!Store.write(spillFile, slot - 1, number, page)) return 0;
    if (isReused) freeSlots.length -= 4;
    else Store.slotCount = slot;
    return slot;
  }

  /** Makes `slot` the page's newest copy or, if it is 0, forgets the page's spilled copy. */
  static adoptSlot(number: u32, slot: u32): void {
    const old = spillIndex.get(number);
    if (old !== 0) Store.releaseSlot(old);
    if (old !== slot) spillIndex.set(number, slot);
  }

  static releaseSlot(slot: u32): void {
    store<u32>(freeSlots.extend(4), slot);
  }

  /** Whether the open transaction has written to any file. */
  static get hasWritten(): bool {
    return Store.wroteFreshPages || spillFile.isOpen;
  }

  static endTransaction(): void {
    Store.wroteFreshPages = false;
    if (!spillFile.isOpen) return;
    spillIndex.clear();
    freeSlots.dispose();
    Store.slotCount = 0;
    spillFile.close();
  }

  private static write(file: File, position: u32, number: u32, page: Page): bool {
    Store.pagesWritten++;
    page.seal(number);
    return file.write(page.start, PAGE_SIZE, offsetOfPage(position));
  }
}

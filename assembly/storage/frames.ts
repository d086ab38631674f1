// The pool's memory: frames are cut from chunks as they are needed, and stay where they are until the database closes.

import { allocate, release } from '../os/memory';
import { PAGE_SIZE } from './identity';
import { FRAME_HEADER_SIZE, Page, PageKind } from './page';

const CHUNK_SIZE: u32 = 1 << 20;
/** A cache line more than a page, so that the headers of different pages do not compete for the same cache sets. */
const FRAME_SIZE: u32 = PAGE_SIZE + 64;
const CHUNK_HEADER_SIZE: u32 = 64;

export class Frames {
  static inUse: u32 = 0;
  private static newestChunk: usize = 0;
  private static uncut: usize = 0;
  private static spare: usize = 0;

  static take(): Page | null {
    let page = changetype<Page>(Frames.spare);
    if (Frames.spare !== 0) {
      Frames.spare = page.frame.nextInQueue;
    } else {
      if (Frames.newestChunk === 0 || Frames.uncut + FRAME_SIZE > Frames.newestChunk + CHUNK_SIZE) {
        const chunk = allocate(CHUNK_SIZE);
        if (chunk === 0) return null;
        store<usize>(chunk, Frames.newestChunk);
        Frames.newestChunk = chunk;
        Frames.uncut = chunk + CHUNK_HEADER_SIZE;
      }
      page = changetype<Page>(Frames.uncut + FRAME_HEADER_SIZE);
      memory.fill(Frames.uncut, 0, FRAME_HEADER_SIZE);
      Frames.uncut += FRAME_SIZE;
    }
    Frames.inUse++;
    return page;
  }

  static giveBack(page: Page): void {
    page.frame.verified = <u8>PageKind.None;
    page.frame.nextInQueue = Frames.spare;
    Frames.spare = page.start;
    Frames.inUse--;
  }

  static releaseAll(): void {
    while (Frames.newestChunk !== 0) {
      const chunk = Frames.newestChunk;
      Frames.newestChunk = load<usize>(chunk);
      release(chunk, CHUNK_SIZE);
    }
    Frames.spare = 0;
    Frames.inUse = 0;
  }
}

@final
export class FrameQueue {
  length: u32 = 0;
  private first: usize = 0;
  private last: usize = 0;

  push(page: Page): void {
    if (this.length++ === 0) this.first = page.start;
    else changetype<Page>(this.last).frame.nextInQueue = page.start;
    this.last = page.start;
  }

  /** The queue must not be empty. */
  shift(): Page {
    const page = changetype<Page>(this.first);
    this.first = page.frame.nextInQueue;
    this.length--;
    return page;
  }
}

// The core's allocator. Unlike the runtime's, it reports exhaustion instead of trapping. Blocks are powers of two,
// aligned to a cache line, and a released block waits on the free list of its size. Managed objects are made only
// while the module starts, so the runtime's heap never meets this one.

import { ErrorCode } from '../abi';
import { fail } from './fault';

const SMALLEST_CLASS: u32 = 6;
const LARGEST_BLOCK: u64 = 1 << 30;
const WASM_PAGE_SHIFT: u64 = 16;
/**
 * Each growth can make a JavaScript engine collect all its garbage, and what is never touched is not resident. So memory
 * doubles and, once the first steps have not been enough, makes for the size that it is expected to reach, in steps of
 * at most 256 MiB.
 */
const LEAST_GROWTH_PAGES: i32 = 256;
const MOST_GROWTH_PAGES: i32 = 4096;
const MODEST_PAGES: i32 = 2 * LEAST_GROWTH_PAGES;

/** Short runs of bytes are read a word at a time, so memory never ends where a block does. */
const READ_SLACK: u64 = 64;

const freeLists: usize = memory.data(32 * 4, 4);
let unused: u64 = 0;
let expectedPages: i32 = 0;

export function expectToUse(size: u32): void {
  expectedPages = <i32>(size >> <u32>WASM_PAGE_SHIFT);
}

function growthPages(): i32 {
  const present = memory.size();
  const awaited = present > MODEST_PAGES ? max(expectedPages - present, 0) : 0;
  return min(max(present, LEAST_GROWTH_PAGES) + awaited, MOST_GROWTH_PAGES);
}

function classOf(size: usize): u32 {
  return size <= 1 << SMALLEST_CLASS ? SMALLEST_CLASS : 32 - clz<u32>(size - 1);
}

function exhausted(size: u64): usize {
  fail(ErrorCode.OutOfMemory, 'there is no memory for # more bytes', size);
  return 0;
}

/** Returns a block with arbitrary contents, or 0 after a fault. */
export function allocate(size: u64): usize {
  if (size > LARGEST_BLOCK) return exhausted(size);
  const sizeClass = classOf(<usize>size);
  const list = freeLists + (sizeClass << 2);
  const reused = load<usize>(list);
  if (reused !== 0) {
    store<usize>(list, load<usize>(reused));
    return reused;
  }
  const limit = (<u64>memory.size()) << WASM_PAGE_SHIFT;
  if (unused === 0) unused = limit;
  const end = unused + ((<u64>1) << sizeClass);
  if (end + READ_SLACK > limit) {
    const pages = <i32>((end + READ_SLACK - limit) >> WASM_PAGE_SHIFT) + 1;
    if (memory.grow(max(pages, growthPages())) < 0 && memory.grow(pages) < 0) {
      return exhausted(size);
    }
  }
  const block = <usize>unused;
  unused = end;
  return block;
}

export function allocateZeroed(size: u64): usize {
  const block = allocate(size);
  if (block !== 0) memory.fill(block, 0, <usize>size);
  return block;
}

/** `size` is the size that the block was asked for with. Releasing 0 does nothing. */
export function release(block: usize, size: usize): void {
  if (block === 0) return;
  const list = freeLists + (classOf(size) << 2);
  store<usize>(block, load<usize>(list));
  store<usize>(list, block);
}

// Spreads the tuples of a heap page and its two neighbours evenly over as many pages as they need: one more when a
// tuple has outgrown its page, fewer when deletions have thinned them out. Serials keep their order, and their values.

import { Fault } from '../../os/fault';
import { Relation } from '../../relation/relation';
import { allocatePage, freePage } from '../../storage/free-space';
import { PAGE_SIZE } from '../../storage/identity';
import { PageKind } from '../../storage/page';
import { Pager } from '../../storage/pager';
import { HeapMap } from './heap-map';
import { HEAP_CAPACITY, HEAP_SLOT_SIZE, HeapPage, MAX_SERIAL_SPAN } from './heap-page';

const MAX_SOURCES: u32 = 3;
const FILL_TARGET: u32 = (HEAP_CAPACITY * 15) / 16;

/** A new cell for one of the tuples. */
@unmanaged
export class Replacement {
  serial: u64;
  cell: usize;
  size: u32;
  isStub: bool;
}

const sources: usize = memory.data(MAX_SOURCES * 4, 4);
const copies: usize = memory.data(MAX_SOURCES * PAGE_SIZE, 16);
/** Of one repacking, which `gather` begins. Nothing outside this file sees them. */
let sourceCount: u32 = 0;
let reusedCount: u32 = 0;
let liveBytes: u32 = 0;

function source(index: u32): HeapPage {
  return load<HeapPage>(sources + (index << 2));
}

function addSource(page: HeapPage | null): void {
  if (!page) return;
  store<HeapPage>(sources + (sourceCount++ << 2), page);
  liveBytes += page.liveBytes;
}

function gather(relation: Relation, page: HeapPage): bool {
  sourceCount = 0;
  liveBytes = 0;
  addSource(HeapMap.pageAtOrBefore(relation, page.base - 1));
  addSource(page);
  addSource(HeapMap.pageAfter(relation, page.base));
  return !Fault.raised;
}

function pagesNeeded(): u32 {
  return max<u32>(1, (liveBytes + FILL_TARGET - 1) / FILL_TARGET);
}

function startPage(relation: Relation, base: u64): HeapPage | null {
  const page =
    reusedCount < sourceCount
      ? changetype<HeapPage | null>(Pager.format(source(reusedCount++).number, PageKind.Heap, relation.rid))
      : allocatePage<HeapPage>(PageKind.Heap, relation.rid);
  if (!page) return null;
  page.base = base;
  return HeapMap.add(relation, page) ? page : null;
}

function rewrite(relation: Relation, replacement: Replacement | null): bool {
  const anchor = relation.writableAnchor();
  if (!anchor) return false;
  const hadTail = source(sourceCount - 1).number === anchor.tailPage;
  for (let index: u32 = 0; index < sourceCount; index++) {
    memory.copy(copies + index * PAGE_SIZE, source(index).start, PAGE_SIZE);
    if (!HeapMap.remove(relation, source(index))) return false;
  }
  const share = liveBytes / pagesNeeded() + 1;
  let target: HeapPage | null = null;
  reusedCount = 0;
  for (let copyIndex: u32 = 0; copyIndex < sourceCount; copyIndex++) {
    const copy = changetype<HeapPage>(copies + copyIndex * PAGE_SIZE);
    for (let index: u32 = 0; index < copy.count; index++) {
      if (copy.isDeleted(index)) continue;
      const serial = copy.serialAt(index);
      const changed = replacement && replacement.serial === serial ? replacement : null;
      const size = changed ? changed.size : copy.cellSize(index);
      if (
        !target ||
        target.liveBytes >= share ||
        size + HEAP_SLOT_SIZE > target.freeBytes ||
        serial - target.base > MAX_SERIAL_SPAN
      ) {
        target = startPage(relation, serial);
      }
      if (!target) return false;
      target.append(
        serial,
        changed ? changed.cell : copy.cell(index),
        size,
        changed ? changed.isStub : copy.isStub(index),
      );
    }
  }
  if (hadTail) anchor.tailPage = target ? target.number : 0;
  while (reusedCount < sourceCount) if (!freePage(source(reusedCount++).number)) return false;
  return true;
}

export class Repack {
  /** Makes room for a tuple of the page that has grown by `growth` bytes, and replaces it. */
  static forGrowth(relation: Relation, page: HeapPage, replacement: Replacement, growth: u32): bool {
    if (!gather(relation, page)) return false;
    liveBytes += growth;
    return rewrite(relation, replacement);
  }

  static ifSparse(relation: Relation, page: HeapPage): bool {
    return gather(relation, page) && (pagesNeeded() >= sourceCount || rewrite(relation, null));
  }
}

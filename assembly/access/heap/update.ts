// Changes to the heap. Each has a `prepare` that comes before any byte of the call changes; see `Transaction`.

import { ErrorCode } from '../../abi';
import { damaged, Fault, fail } from '../../os/fault';
import { Anchor, Relation, SERIAL_LIMIT } from '../../relation/relation';
import { allocatePage, freePage, PageVisitor } from '../../storage/free-space';
import { PAGE_SIZE } from '../../storage/identity';
import { PageKind } from '../../storage/page';
import { Pager } from '../../storage/pager';
import { Pool } from '../../storage/pool';
import { Transaction } from '../../storage/transaction';
import { TreeWalk } from '../tree/walk';
import { Heap, Position, SERIAL_BLOCK_SHIFT } from './heap';
import { HeapMap } from './heap-map';
import { HEAP_CAPACITY, HEAP_SLOT_SIZE, HeapPage, MAX_CELL_SIZE, MAX_SERIAL_SPAN } from './heap-page';
import { Overflow } from './overflow';
import { Repack, Replacement } from './repack';

/** Appends leave this much of a page for its tuples to grow into. */
const GROWTH_ROOM: u32 = 48;
const SPARSE_BYTES: u32 = (HEAP_CAPACITY * 5) / 8;
/** A sparse page looks to its neighbours each time it loses 2 to this power bytes. */
const REPACK_INTERVAL_SHIFT: u32 = 8;

const stub: usize = memory.data(PAGE_SIZE, 8);
const cell = changetype<Replacement>(memory.data(offsetof<Replacement>(), 8));

@final
class Tail {
  @inline static nextSerial(relation: Relation, anchor: Anchor): u64 {
    return max(anchor.nextSerial, relation.issuedSerials);
  }

  /** The tail page if it can take the cell, perhaps after a purge. */
  @inline static withRoom(relation: Relation, anchor: Anchor, size: u32): HeapPage | null {
    const page = anchor.tailPage !== 0 ? HeapPage.fetch(anchor.tailPage, relation.rid) : null;
    if (!page || Tail.nextSerial(relation, anchor) - page.base > MAX_SERIAL_SPAN) return null;
    const isWorthPurging = page.deletedBytes >= HEAP_CAPACITY / 8;
    return size + HEAP_SLOT_SIZE + GROWTH_ROOM <= page.freeBytes + (isWorthPurging ? page.deletedBytes : 0)
      ? page
      : null;
  }

  static start(relation: Relation, anchor: Anchor): HeapPage | null {
    const old = anchor.tailPage !== 0 ? HeapPage.fetch(anchor.tailPage, relation.rid) : null;
    if (Fault.raised || (old && old.liveBytes === 0 && !dropPage(relation, old))) return null;
    const next = min(Tail.nextSerial(relation, anchor), SERIAL_LIMIT);
    const base = (((max<u64>(next, 1) - 1) >> SERIAL_BLOCK_SHIFT) + 1) << SERIAL_BLOCK_SHIFT;
    if (base >= SERIAL_LIMIT - 2 * MAX_SERIAL_SPAN) {
      fail(ErrorCode.RelationFull, 'the relation has used up its TIDs; reopen the database and compact it');
      return null;
    }
    const page = allocatePage<HeapPage>(PageKind.Heap, relation.rid);
    if (!page) return null;
    page.base = base;
    anchor.tailPage = page.number;
    anchor.nextSerial = base;
    Heap.remember(page, base);
    return HeapMap.add(relation, page) ? page : null;
  }
}

function dropPage(relation: Relation, page: HeapPage): bool {
  return HeapMap.remove(relation, page) && freePage(page.number);
}

function makeCell(relation: Relation, record: usize, length: u32): bool {
  cell.isStub = length > MAX_CELL_SIZE;
  cell.cell = cell.isStub ? stub : record;
  cell.size = cell.isStub ? Overflow.store(relation.rid, record, length, stub) : length;
  return cell.size !== 0;
}

function walkOverflow(page: HeapPage, index: u32, visit: PageVisitor): bool {
  return !page.isStub(index) || Overflow.walk(page.owner, page.cell(index), page.cellSize(index), visit);
}

function wantsRepack(page: HeapPage, index: u32): bool {
  const remaining = page.liveBytes - page.cellSize(index) - HEAP_SLOT_SIZE;
  return (
    remaining === 0 ||
    (remaining < SPARSE_BYTES && remaining >> REPACK_INTERVAL_SHIFT !== page.liveBytes >> REPACK_INTERVAL_SHIFT)
  );
}

export class HeapUpdate {
  static prepareAppend(relation: Relation, length: u32): bool {
    const anchor = relation.writableAnchor();
    if (!anchor) return false;
    const page = Tail.withRoom(relation, anchor, length);
    return page ? Pager.write(page) : !Fault.raised && Transaction.guard();
  }

  /** Returns the tuple's serial, or 0 after a fault. */
  static append(relation: Relation, record: usize, length: u32): u64 {
    const anchor = relation.writableAnchor();
    if (!anchor || !makeCell(relation, record, length)) return 0;
    let page = Tail.withRoom(relation, anchor, cell.size);
    if (!page) page = Tail.start(relation, anchor);
    if (!page || !Pager.write(page)) return 0;
    const serial = Tail.nextSerial(relation, anchor);
    if (page.count > 0 && page.serialAt(page.count - 1) >= serial)
      return <u64>damaged('page # has a TID from the future', page.number);
    if (cell.size + HEAP_SLOT_SIZE > page.freeBytes) page.purge();
    page.append(serial, cell.cell, cell.size, cell.isStub);
    anchor.tupleCount++;
    anchor.changeCount++;
    anchor.nextSerial = serial + 1;
    relation.issuedSerials = serial + 1;
    return serial;
  }

  /** It changes nothing but the heap, so it prepares for itself. */
  static replace(relation: Relation, at: Position, record: usize, length: u32): bool {
    const page = Heap.pageOf(at);
    const index = Heap.indexOf(at);
    const room = page.cellSize(index) + page.freeBytes;
    if ((length > room + page.deletedBytes || page.isStub(index)) && !Transaction.guard()) return false;
    const anchor = relation.writableAnchor();
    if (!anchor || !Pager.write(page) || !walkOverflow(page, index, freePage) || !makeCell(relation, record, length))
      return false;
    anchor.changeCount++;
    cell.serial = page.serialAt(index);
    if (cell.size > room + page.deletedBytes)
      return Repack.forGrowth(relation, page, cell, cell.size - page.cellSize(index));
    if (cell.size > room) page.purge();
    page.replace(page.search(cell.serial), cell.cell, cell.size, cell.isStub);
    return true;
  }

  static prepareRemove(relation: Relation, at: Position): bool {
    const page = Heap.pageOf(at);
    const index = Heap.indexOf(at);
    if (page.isStub(index) || wantsRepack(page, index)) return Transaction.guard();
    return relation.writableAnchor() !== null && Pager.write(page);
  }

  static remove(relation: Relation, at: Position): bool {
    const page = Heap.pageOf(at);
    const index = Heap.indexOf(at);
    const anchor = relation.writableAnchor();
    if (!anchor || !Pager.write(page) || !walkOverflow(page, index, freePage)) return false;
    const repacks = wantsRepack(page, index);
    page.markDeleted(index);
    anchor.tupleCount--;
    anchor.changeCount++;
    if (!repacks || page.number === anchor.tailPage) return true;
    return page.liveBytes === 0 ? dropPage(relation, page) : Repack.ifSparse(relation, page);
  }

  /** Visits every page of the heap: overflow pages, heap pages and the map. Ends the step. */
  static walk(relation: Relation, visit: PageVisitor): bool {
    let pageCount: u64 = 0;
    for (let page = HeapMap.pageAfter(relation, 0); page; pageCount++) {
      const base = page.base;
      for (let index: u32 = 0; index < page.count; index++)
        if (!page.isDeleted(index) && !walkOverflow(page, index, visit)) return false;
      if (!visit(page.number)) return false;
      Pool.nextStep();
      page = HeapMap.pageAfter(relation, base);
    }
    const anchor = relation.anchor();
    const entryCount: i64 = !Fault.raised && anchor ? TreeWalk.walk(anchor.heapMap, relation.rid, visit) : -1;
    return (
      entryCount >= 0 &&
      (<u64>entryCount === pageCount || damaged('the heap map has # entries for # pages', entryCount, pageCount))
    );
  }
}

// Large objects. An object's bytes lie in pages of their own, found by position through a page array; a stretch that
// was never written has no page and reads as zeros. Bytes past the end of an object are always zeros. The calls that
// change anything are guarded, and each call ends the step. An open object is a copy of its tuple, which the caller owns.

import { ErrorCode, Limit, MasterRid } from '../abi';
import { Heap, Position } from '../access/heap/heap';
import { Tuples } from '../access/tuples';
import { damaged, Fault, fail } from '../os/fault';
import { Relation } from '../relation/relation';
import { allocatePage, freePage, PageVisitor } from '../storage/free-space';
import { PAGE_SIZE } from '../storage/identity';
import { PAGE_HEADER_SIZE, Page, PageKind } from '../storage/page';
import { PageArray } from '../storage/page-array';
import { hasNoOffsets, Pager } from '../storage/pager';
import { Pool } from '../storage/pool';
import { Catalog } from './catalog';
import { OBJECT_TUPLE_LENGTH, ObjectTuple } from './master-tuples';

export const OBJECT_CHUNK: u32 = PAGE_SIZE - PAGE_HEADER_SIZE;
const MAX_SIZE: u64 = (<u64>Limit.ObjectGibibytes) << 30;
const OWNER: u32 = MasterRid.Objects;

/** Above every OID that `create` has given out since the database was opened, those rolled back too. */
let issuedOids: i64 = 0;
/** From `walk` to its visitor, since a function cannot capture them. */
let walkedSize: i64 = 0;
let chunkVisitor: PageVisitor = freePage;

function fetchChunk(number: u32): Page | null {
  return Pager.fetch<Page>(number, PageKind.ObjectChunk, OWNER, hasNoOffsets);
}

/** Null if the chunk has no page, or after a fault. */
function chunkAt(object: ObjectTuple, offset: u64): Page | null {
  Pool.nextStep();
  const number = PageArray.get(<u32>object.rootPage, OWNER, <u32>(offset / OBJECT_CHUNK));
  return number !== 0 ? fetchChunk(number) : null;
}

function isWithinLimit(end: u64): bool {
  return end <= MAX_SIZE || fail(ErrorCode.InvalidArgument, 'an object has from 0 to # bytes', MAX_SIZE);
}

function setSize(object: ObjectTuple, size: u64): bool {
  object.size = size;
  return Catalog.replace(MasterRid.Objects, changetype<usize>(object), OBJECT_TUPLE_LENGTH);
}

export class Objects {
  static forgetIssued(): void {
    issuedOids = 0;
  }

  /** Makes and opens an empty object. `oid` is 0 for a new one. */
  static create(object: ObjectTuple, oid: i64): bool {
    const master = Catalog.relation(MasterRid.Objects);
    const anchor = master ? master.anchor() : null;
    if (!master || !anchor) return false;
    object.oid = oid !== 0 ? oid : max(anchor.greatestKey, issuedOids) + 1;
    object.size = 0;
    object.rootPage = PageArray.create(OWNER);
    issuedOids = max(issuedOids, object.oid);
    return !Fault.raised && Tuples.insert(master, changetype<usize>(object), OBJECT_TUPLE_LENGTH) !== 0;
  }

  static open(object: ObjectTuple, oid: i64): bool {
    object.oid = oid;
    const master = Catalog.relation(MasterRid.Objects);
    if (!master) return false;
    const at = Catalog.locate(master, changetype<usize>(object), OBJECT_TUPLE_LENGTH);
    return at !== 0 ? Objects.openAt(object, master, at) : fail(ErrorCode.InvalidObject, 'no object has this OID');
  }

  /** Opens each object in turn. Returns false after a fault. */
  static every(object: ObjectTuple, visit: () => bool): bool {
    const master = Catalog.relation(MasterRid.Objects);
    if (!master) return false;
    for (let at = Heap.seek(master, 1); at !== 0; ) {
      const serial = Heap.serialAt(at);
      if (!Objects.openAt(object, master, at) || !visit()) return false;
      Pool.nextStep();
      at = Heap.seek(master, serial + 1);
    }
    return !Fault.raised;
  }

  /** The bytes must lie within the object. */
  static read(object: ObjectTuple, offset: u64, target: usize, size: u32): bool {
    while (size > 0 && !Fault.raised) {
      const within = <u32>(offset % OBJECT_CHUNK);
      const count = min(size, OBJECT_CHUNK - within);
      const page = chunkAt(object, offset);
      if (page) memory.copy(target, page.start + PAGE_HEADER_SIZE + within, count);
      else memory.fill(target, 0, count);
      offset += count;
      target += count;
      size -= count;
    }
    return !Fault.raised;
  }

  static write(object: ObjectTuple, offset: u64, source: usize, size: u32): bool {
    if (!isWithinLimit(offset) || !isWithinLimit(offset + size)) return false;
    if (size > 0 && offset + size > <u64>object.size && !setSize(object, offset + size)) return false;
    while (size > 0) {
      const within = <u32>(offset % OBJECT_CHUNK);
      const count = min(size, OBJECT_CHUNK - within);
      let page = chunkAt(object, offset);
      if (!page && !Fault.raised) {
        page = allocatePage<Page>(PageKind.ObjectChunk, OWNER);
        if (page && !PageArray.set(<u32>object.rootPage, OWNER, <u32>(offset / OBJECT_CHUNK), page.number))
          return false;
      }
      if (!page || !Pager.write(page)) return false;
      memory.copy(page.start + PAGE_HEADER_SIZE + within, source, count);
      offset += count;
      source += count;
      size -= count;
    }
    return true;
  }

  static truncate(object: ObjectTuple, size: u64): bool {
    if (!isWithinLimit(size)) return false;
    if (size < <u64>object.size) {
      const kept = <u32>(size % OBJECT_CHUNK);
      const page = kept > 0 ? chunkAt(object, size) : null;
      if (page && Pager.write(page)) memory.fill(page.start + PAGE_HEADER_SIZE + kept, 0, OBJECT_CHUNK - kept);
      if (!Fault.raised) PageArray.cut(<u32>object.rootPage, OWNER, <u32>((size + OBJECT_CHUNK - 1) / OBJECT_CHUNK));
    }
    return !Fault.raised && setSize(object, size);
  }

  static destroy(object: ObjectTuple): bool {
    return (
      Objects.walk(object, freePage) &&
      Catalog.remove(MasterRid.Objects, changetype<usize>(object), OBJECT_TUPLE_LENGTH)
    );
  }

  /** Gives the index and page number of each chunk that has a page. */
  static forEachChunk(object: ObjectTuple, visit: (index: u32, number: u32) => bool): bool {
    return !Fault.raised && PageArray.walk(<u32>object.rootPage, OWNER, visit, (): bool => true);
  }

  /** Visits every page of the object. */
  static walk(object: ObjectTuple, visit: PageVisitor): bool {
    walkedSize = object.size;
    chunkVisitor = visit;
    return PageArray.walk(
      <u32>object.rootPage,
      OWNER,
      (index: u32, number: u32): bool =>
        <i64>index * OBJECT_CHUNK < walkedSize
          ? chunkVisitor(number)
          : damaged('page # lies past the end of its object', number),
      visit,
    );
  }

  /** Whether every chunk's page is one. */
  static verify(object: ObjectTuple): bool {
    return Objects.forEachChunk(object, (_index: u32, number: u32): bool => fetchChunk(number) !== null);
  }

  private static openAt(object: ObjectTuple, master: Relation, at: Position): bool {
    if (Tuples.read(master, at, changetype<usize>(object), OBJECT_TUPLE_LENGTH) === 0) return false;
    return <u64>object.size <= MAX_SIZE || damaged('object # has an impossible size', object.oid);
  }
}

// A record too large for a heap page leaves a stub there, and goes on in a chain of overflow pages:
//
//   stub: | u32 the record's length | u32 first page | the record's first bytes |
//
// The stub takes what would not fill a page, so that no overflow page is left nearly empty.

import { ErrorCode, Limit } from '../../abi';
import { Buffer } from '../../os/buffer';
import { damaged, fail } from '../../os/fault';
import { MAX_RECORD_SIZE } from '../../relation/record';
import { allocatePage, PageVisitor } from '../../storage/free-space';
import { PAGE_SIZE } from '../../storage/identity';
import { Page, PageKind } from '../../storage/page';
import { hasNoOffsets, Pager } from '../../storage/pager';
import { Pool } from '../../storage/pool';

export const STUB_HEADER_SIZE: u32 = offsetof<Stub>();
const CHUNK_SIZE: u32 = PAGE_SIZE - offsetof<OverflowPage>();
const MAX_STUB_BYTES: u32 = 3072;

@unmanaged
class Stub {
  length: u32;
  firstPage: u32;
}

@unmanaged
class OverflowPage extends Page {
  next: u32;

  get chunk(): usize {
    return this.start + offsetof<OverflowPage>();
  }
}

/** The chain may be longer than the pool, so its pages are let go at once. The address holds until the next fetch. */
function glance(number: u32, owner: u32): OverflowPage | null {
  const page = Pager.fetch<OverflowPage>(number, PageKind.Overflow, owner, hasNoOffsets);
  if (page) Pool.unpin(page);
  return page;
}

function isSound(stub: Stub, size: u32): bool {
  return (
    (stub.length > size && stub.length <= MAX_RECORD_SIZE) ||
    damaged('a large tuple has the impossible length #', stub.length)
  );
}

export class Overflow {
  /** Stores the record, writes its stub at `cell` and returns the stub's size, or 0 after a fault. */
  static store(owner: u32, record: usize, length: u32, cell: usize): u32 {
    // Such a record could not be read back. Only a rewrite makes one, since a caller's tuple has been measured.
    if (length > MAX_RECORD_SIZE)
      return <u32>fail(ErrorCode.TupleTooLong, 'added domains have taken a tuple past # bytes', Limit.TupleBytes);
    const stub = changetype<Stub>(cell);
    const kept = length % CHUNK_SIZE <= MAX_STUB_BYTES ? length % CHUNK_SIZE : 0;
    stub.length = length;
    memory.copy(cell + STUB_HEADER_SIZE, record, kept);
    let previous: OverflowPage | null = null;
    for (let done = kept; done < length; done += CHUNK_SIZE) {
      const page = allocatePage<OverflowPage>(PageKind.Overflow, owner);
      if (!page) return 0;
      memory.copy(page.chunk, record + done, min(CHUNK_SIZE, length - done));
      if (previous) {
        previous.next = page.number;
        Pool.unpin(previous);
      } else {
        stub.firstPage = page.number;
      }
      previous = page;
    }
    return STUB_HEADER_SIZE + kept;
  }

  /** Reads the record into `target`: all of it, or at least its first `wanted` bytes. */
  static read(owner: u32, cell: usize, size: u32, wanted: u32, target: Buffer): bool {
    const stub = changetype<Stub>(cell);
    const kept = size - STUB_HEADER_SIZE;
    const length = max(kept, min(stub.length, wanted));
    target.length = 0;
    if (!isSound(stub, size) || target.extend(length) === 0) return false;
    memory.copy(target.start, cell + STUB_HEADER_SIZE, kept);
    for (let done = kept, number = stub.firstPage; done < length; done += CHUNK_SIZE) {
      const page = glance(number, owner);
      if (!page) return false;
      memory.copy(target.start + done, page.chunk, min(CHUNK_SIZE, length - done));
      number = page.next;
    }
    return true;
  }

  static walk(owner: u32, cell: usize, size: u32, visit: PageVisitor): bool {
    const stub = changetype<Stub>(cell);
    if (!isSound(stub, size)) return false;
    let number = stub.firstPage;
    for (let done = size - STUB_HEADER_SIZE; done < stub.length; done += CHUNK_SIZE) {
      const page = glance(number, owner);
      if (!page) return false;
      const next = page.next;
      if (!visit(number)) return false;
      number = next;
    }
    return number === 0 || damaged('the pages of a large tuple run on to page #', number);
  }
}

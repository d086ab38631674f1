import { Relation } from '../../relation/relation';
import { Heap, Position } from '../heap/heap';

/** The highest bit in the traversal code of a scan in a directory. */
export const DIRECTORY_MARK: u64 = (<u64>1) << 52;

/**
 * A traversal scheme: an order of all the tuples of a relation. It keeps nothing for a scan that it could not find
 * again from the scan's present tuple. Each method returns a serial, or 0 if there is none or after a fault.
 */
export abstract class Ordering {
  /** @param code this scheme's byte in a traversal code or, with `DIRECTORY_MARK`, a whole traversal code */
  constructor(public code: u64) {}

  @inline static isOfDirectory(code: u64): bool {
    return code >> 52 === DIRECTORY_MARK >> 52;
  }

  abstract first(relation: Relation): u64;
  abstract last(relation: Relation): u64;
  abstract next(relation: Relation, at: Position): u64;
}

function serialOrNone(at: Position): u64 {
  return at !== 0 ? Heap.serialAt(at) : 0;
}

/** The order in which tuples were stored, which is that of their TIDs and of the heap's pages. */
@final
class StoredOrder extends Ordering {
  first(relation: Relation): u64 {
    return serialOrNone(Heap.seek(relation, 0));
  }

  last(relation: Relation): u64 {
    return serialOrNone(Heap.last(relation));
  }

  next(relation: Relation, at: Position): u64 {
    return serialOrNone(Heap.next(relation, at));
  }
}

export const storedOrder: Ordering = new StoredOrder(0x35);

/** The stretch of an ordering that holds every match of a search criterion. Both ends are 0 if it is empty. */
@final
export class Candidates {
  first: u64 = 0;
  last: u64 = 0;

  set(first: u64, last: u64): void {
    const isEmpty = first === 0 || last === 0;
    this.first = isEmpty ? 0 : first;
    this.last = isEmpty ? 0 : last;
  }

  setAll(relation: Relation, ordering: Ordering): void {
    this.set(ordering.first(relation), ordering.last(relation));
  }
}

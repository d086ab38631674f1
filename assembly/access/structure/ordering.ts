import { Relation } from '../../relation/relation';
import { Heap } from '../heap/heap';

/**
 * A traversal scheme: an order of all the tuples of a relation. It keeps nothing for a scan that it could not find
 * again from the scan's present tuple. Each method returns a serial, or 0 if there is none or after a fault.
 */
export abstract class Ordering {
  /** Tells this scheme from the others in a traversal code. */
  constructor(readonly code: u32) {}

  abstract first(relation: Relation): u64;
  abstract last(relation: Relation): u64;
  /** The tuple after the one at the heap's position, which this may move. */
  abstract next(relation: Relation): u64;
}

/** The order in which tuples were stored, which is that of their TIDs and of the heap's pages. */
@final
class StoredOrder extends Ordering {
  first(relation: Relation): u64 {
    return Heap.seek(relation, 0) ? Heap.serial : 0;
  }

  last(relation: Relation): u64 {
    return Heap.seekLast(relation) ? Heap.serial : 0;
  }

  next(relation: Relation): u64 {
    return Heap.advance(relation) ? Heap.serial : 0;
  }
}

export const storedOrder: Ordering = new StoredOrder(0x35);

/** The stretch of an ordering that holds every match of a search criterion. Both ends are 0 if it is empty. */
export class Candidates {
  static first: u64 = 0;
  static last: u64 = 0;

  static set(first: u64, last: u64): void {
    const isEmpty = first === 0 || last === 0;
    Candidates.first = isEmpty ? 0 : first;
    Candidates.last = isEmpty ? 0 : last;
  }

  static setAll(relation: Relation, ordering: Ordering): void {
    Candidates.set(ordering.first(relation), ordering.last(relation));
  }
}

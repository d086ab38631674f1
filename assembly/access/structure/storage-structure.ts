import { Compare } from '../../abi';
import { damaged } from '../../os/fault';
import { Key } from '../../relation/key';
import { Relation } from '../../relation/relation';
import { PageVisitor } from '../../storage/free-space';
import { Candidates, Ordering } from './ordering';

/**
 * How a relation finds a tuple by its key. The tuples themselves are in the heap, whatever the structure. A new one
 * implements this and gets a number in `structureOf`; no routine knows one from another.
 */
export abstract class StorageStructure {
  /**
   * @param ordering the order of its scans
   * @param prefersSortedKeys whether bulk work should come to it in key order
   */
  constructor(
    readonly ordering: Ordering,
    readonly prefersSortedKeys: bool,
  ) {}

  /** Makes the structure for the tuples that the heap has. Ends the step. */
  abstract build(relation: Relation): bool;

  /** The serial of the tuple with the key, or 0 if there is none or after a fault. */
  abstract find(relation: Relation, key: Key): u64;

  /** Like `find`, straight after the `add` of a key that is not greater. */
  findAhead(relation: Relation, key: Key): u64 {
    return this.find(relation, key);
  }

  /** After a `find` that found nothing, in the same step; see `Transaction`. */
  abstract prepareAdd(relation: Relation, key: Key): bool;

  /** The tuple is in the heap already. May end the step. */
  abstract add(relation: Relation, key: Key, serial: u64): bool;

  abstract prepareRemove(relation: Relation, key: Key, serial: u64): bool;

  abstract remove(relation: Relation): bool;

  /** Sets `into` for a comparison with the whole key, or with its first domain. May change `key`. */
  abstract narrow(relation: Relation, compare: Compare, key: Key, isWholeKey: bool, into: Candidates): void;

  /** Visits the structure's pages, and sees that it has an entry for each of `tupleCount` tuples. Ends the step. */
  abstract walk(relation: Relation, tupleCount: u64, visit: PageVisitor): bool;
}

export function missingEntry(relation: Relation, serial: u64): bool {
  return damaged('the tuple with TID # cannot be found by its key', relation.tidOf(serial));
}

export function danglingEntry(relation: Relation, serial: u64): bool {
  return damaged('a key leads to TID #, which has no tuple', relation.tidOf(serial));
}

/** `entryCount` is -1 after a fault. */
export function verifyEntryCount(entryCount: i64, tupleCount: u64): bool {
  if (entryCount < 0) return false;
  return <u64>entryCount === tupleCount || damaged('there are # keys for # tuples', entryCount, tupleCount);
}

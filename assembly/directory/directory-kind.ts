import { Compare, ErrorCode, Limit, RuleFlag, ValueType } from '../abi';
import { Position } from '../access/heap/heap';
import { Candidates, Ordering } from '../access/structure/ordering';
import { RuleTuple } from '../catalog/master-tuples';
import { Rule } from '../expression/rule';
import { Fault, fail } from '../os/fault';
import { KeySorter } from '../relation/key-sorter';
import { Domain } from '../relation/schema';
import { PageVisitor } from '../storage/free-space';
import { ScratchStream } from '../storage/scratch';
import { Entries } from './entries';
import { DirectoryKey } from './key';

const key = new DirectoryKey();

/**
 * What entries a tuple has in a directory, what tree holds them, and how it can be read. A new kind implements this, or
 * extends `Ordered` if a B+tree will do, and is listed in `kinds`. Every method that takes a sorted list ends the step.
 */
export abstract class DirectoryKind {
  /** How many numbers it can sum. */
  maxSums: u32 = 0;
  /** Whether an entry's key is the rule's keys as `ordered-key` writes them, so that a query can read them back. */
  holdsValues: bool = true;

  /** @param flag the `RuleFlag` that asks for this kind */
  constructor(readonly flag: u32) {}

  /** Raises a fault unless the rule's keys suit this kind. */
  acceptsKeys(rule: Rule): bool {
    return (
      rule.keys.count - 1 < <u32>Limit.KeyDomains ||
      fail(ErrorCode.InvalidRule, 'a directory has from 1 to # keys', Limit.KeyDomains)
    );
  }

  /** Adds a tuple's entries to a list. `_given` has any keys that the host gave for it. May end the step. */
  list(rule: Rule, tuple: usize, serial: u64, _given: ScratchStream | null, into: KeySorter): bool {
    if (!rule.evaluate(tuple)) return !Fault.raised;
    let isKnown = true;
    key.clear();
    for (let index: u32 = 0; index < rule.keys.count; index++) {
      const values = rule.keys.at(index);
      isKnown = isKnown && !values.isUnknown(0);
      this.appendValue(key, values.type, values.cell(0), values.isNull(0));
    }
    return this.listKey(rule, serial, isKnown, into);
  }

  /** These two make the start of a key, for an entry and for a search alike. */
  appendValue(into: DirectoryKey, type: ValueType, cell: u64, isNull: bool): bool {
    return into.appendValue(type, cell, isNull);
  }

  endValues(_into: DirectoryKey, _stored: RuleTuple): bool {
    return true;
  }

  /** Returns the root page of a new tree, or 0 after a fault. */
  abstract create(owner: u32): u32;

  /** Makes a new tree ready for the rule's entries. */
  abstract prepare(rule: Rule): bool;

  /** Refuses a unique key that is taken. `isFirst` says that the tree is empty. */
  abstract add(rule: Rule, sorted: KeySorter, isFirst: bool): bool;

  abstract remove(rule: Rule, sorted: KeySorter): bool;

  /** Does whatever `add` and `remove` have put off, before the call ends. Ends the step. */
  settle(_rule: Rule): bool {
    return true;
  }

  /** Visits the tree's pages. Returns the count of entries, or -1 after a fault. Ends the step. */
  abstract walk(stored: RuleTuple, visit: PageVisitor): i64;

  /** Sees that the tree has the entries, and returns how many different ones there are. */
  abstract verifyEntries(rule: Rule, sorted: KeySorter): u32;

  /** Sees that whatever else the tree holds is right. Ends the step. */
  verifyTree(_rule: Rule): bool {
    return true;
  }

  /** Whether a query's `KeyRange`, which reads a B+tree, can have so many equal values and bounds. */
  abstract servesRange(equalCount: u32, boundCount: u32): bool;

  /** Whether `SETSCAN` can use it to compare its first key, if it has all tuples and its keys are domains. */
  abstract servesScan(rule: Rule, compare: Compare): bool;

  /** Sets `into`, and returns the ordering that they are in. `value` has been measured, and is known. */
  abstract beginScan(rule: Rule, domain: Domain, compare: Compare, value: usize, into: Candidates): Ordering;

  /** The ordering of the scan that is at the tuple, or null if the traversal code is not of this directory. */
  abstract resumeScan(rule: Rule, at: Position, code: u64): Ordering | null;

  /** Lists an entry whose key is one string. */
  protected listString(rule: Rule, serial: u64, cell: u64, into: KeySorter): bool {
    key.clear();
    return this.appendValue(key, ValueType.String, cell, false) && this.listKey(rule, serial, true, into);
  }

  /** As in SQL, a key with a null in it is unlike any other. */
  private listKey(rule: Rule, serial: u64, isKnown: bool, into: KeySorter): bool {
    if (Fault.raised || !this.endValues(key, rule.tuple)) return false;
    if (key.length > <u32>Limit.DirectoryKeyBytes)
      return rule.refuse(ErrorCode.KeyTooLong, 'the key is too long for the directory ', serial);
    return key.appendSerial(serial) && Entries.add(rule, key, isKnown && rule.tuple.has(RuleFlag.Unique), into);
  }
}

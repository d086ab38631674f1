// The way of sorted lists of entries in and out of a directory's B+tree. Each method ends the step.

import { ErrorCode } from '../abi';
import { Cursor } from '../access/tree/cursor';
import { TreeInsert } from '../access/tree/insert';
import { TreeRemove } from '../access/tree/remove';
import { Rule } from '../expression/rule';
import { Bytes } from '../os/bytes';
import { damaged, Fault } from '../os/fault';
import { KeySorter, SortEntry } from '../relation/key-sorter';
import { SERIAL_SIZE } from '../relation/relation';
import { Pool } from '../storage/pool';
import { Entries } from './entries';
import { DirectoryKey } from './key';
import { PrefixReader } from './prefix-reader';
import { Summaries } from './summary';

const rivals = new PrefixReader();

function hasRival(rule: Rule, entry: SortEntry): bool {
  if (!rivals.seek(rule, entry.key, entry.length - SERIAL_SIZE)) return false;
  return Bytes.compare(rivals.key.start, rivals.key.length, entry.key, entry.length) !== 0 || rivals.next();
}

function sharesKey(left: SortEntry, right: SortEntry): bool {
  return Bytes.compare(left.key, left.length - SERIAL_SIZE, right.key, right.length - SERIAL_SIZE) === 0;
}

function mismatch(rule: Rule): bool {
  return damaged('the directory at page # disagrees with its tuples', rule.tuple.rootPage);
}

export class DirectoryTree {
  /** `isFirst` says that the tree is empty, so that only the list itself can hold a key twice. */
  static add(tree: Summaries, rule: Rule, entries: KeySorter, isFirst: bool): bool {
    const cursor = tree.cursor;
    let pathHolds = false;
    for (let index: u32 = 0; index < entries.count; index++) {
      entries.warm(index);
      const entry = entries.at(index);
      if (Entries.isRepeat(entries, index)) continue;
      if (
        Entries.isUnique(entry) &&
        (isFirst ? index > 0 && sharesKey(entry, entries.at(index - 1)) : hasRival(rule, entry))
      ) {
        return rule.refuse(
          ErrorCode.UniqueViolation,
          'another tuple has the same key in ',
          DirectoryKey.serialIn(entry.key, entry.length),
        );
      }
      Pool.nextStep();
      if (
        Fault.raised ||
        !(pathHolds ? cursor.seekAhead(entry.key, entry.length) : cursor.seek(entry.key, entry.length))
      )
        return false;
      if (cursor.found) return mismatch(rule);
      pathHolds = TreeInsert.isSimple(cursor, entry.key, entry.length);
      if (!tree.markPath() || !TreeInsert.insert(cursor, entry.key, entry.length, Entries.valueIn(entry))) return false;
    }
    return true;
  }

  static remove(tree: Summaries, rule: Rule, entries: KeySorter): bool {
    const cursor = tree.cursor;
    for (let index: u32 = 0; index < entries.count; index++) {
      if (Entries.isRepeat(entries, index)) continue;
      Pool.nextStep();
      if (!cursor.seek(entries.at(index).key, entries.at(index).length) || !cursor.found) return mismatch(rule);
      if (!tree.markPath() || !TreeRemove.remove(cursor)) return false;
    }
    return true;
  }

  /** Sees that the tree has the entries, and returns how many different ones there are. */
  static verify(cursor: Cursor, rule: Rule, entries: KeySorter): u32 {
    const size = Entries.valueSize(rule);
    let count: u32 = 0;
    for (let index: u32 = 0; index < entries.count && !Fault.raised; index++) {
      const entry = entries.at(index);
      Pool.nextStep();
      const isThere =
        cursor.seek(entry.key, entry.length) &&
        cursor.found &&
        Bytes.sharedLength(cursor.payload, Entries.valueIn(entry), size) === size;
      if (!isThere || (Entries.isUnique(entry) && hasRival(rule, entry))) mismatch(rule);
      count += <u32>!Entries.isRepeat(entries, index);
    }
    return count;
  }
}

// The entries that tuples have in a directory, and their way in and out of its tree. Each is listed with whether its
// key must be unique, and then with what its leaf holds.

import { ErrorCode, Limit, RuleFlag, ValueType } from '../abi';
import { Cursor } from '../access/tree/cursor';
import { TreeInsert } from '../access/tree/insert';
import { TreeRemove } from '../access/tree/remove';
import { Rule } from '../expression/rule';
import { Buffer } from '../os/buffer';
import { Bytes } from '../os/bytes';
import { damaged, Fault } from '../os/fault';
import { Key } from '../relation/key';
import { KeySorter, SortEntry } from '../relation/key-sorter';
import { SERIAL_SIZE } from '../relation/relation';
import { Pool } from '../storage/pool';
import { ScratchStream } from '../storage/scratch';
import { firstWord, wordAfter } from '../vector/characters';
import { Cell } from '../vector/vector';
import { appendItem } from './host-functions';
import { DirectoryKey, directoryKey, REVERSE_PREFIX_SIZE } from './key';
import { SUMMED_VALUE_SIZE, Summaries } from './summary';

export const tree = new Summaries();
const reader = new Cursor();
const found = new Key();
/** The keys that a function gave for one tuple. */
export const keyList = new Buffer();

function leafSize(rule: Rule): u32 {
  return rule.sums.count * SUMMED_VALUE_SIZE;
}

function listKey(rule: Rule, isUnique: bool, into: KeySorter): bool {
  const payload = into.add(directoryKey.start, directoryKey.length, 1 + leafSize(rule));
  if (payload === 0) return false;
  store<bool>(payload, isUnique);
  for (let index: u32 = 0; index < rule.sums.count; index++) {
    const sum = rule.sums.at(index);
    store<u64>(
      payload + 1 + index * SUMMED_VALUE_SIZE,
      sum.type === ValueType.Real ? Cell.canonicalReal(sum.cell(0)) : sum.cell(0),
    );
    store<bool>(payload + 1 + index * SUMMED_VALUE_SIZE, sum.isNull(0), 8);
  }
  return true;
}

/** The values have been appended. As in SQL, a key with a null in it is unlike any other. */
function listEntry(rule: Rule, serial: u64, isKnown: bool, into: KeySorter): bool {
  if (Fault.raised || !DirectoryKey.endValues(rule.tuple)) return false;
  if (directoryKey.length > <u32>Limit.DirectoryKeyBytes)
    return rule.refuse(ErrorCode.KeyTooLong, 'the key is too long for the directory ', serial);
  return DirectoryKey.appendSerial(serial) && listKey(rule, isKnown && rule.tuple.has(RuleFlag.Unique), into);
}

function listString(rule: Rule, serial: u64, cell: u64, into: KeySorter): bool {
  DirectoryKey.begin();
  return DirectoryKey.append(rule.tuple, ValueType.String, cell, false) && listEntry(rule, serial, true, into);
}

/** Goes to the first entry from `key` on, and says whether it begins with those bytes. */
function seekPrefix(rule: Rule, key: usize, length: u32): bool {
  return (
    reader.on(<u32>rule.tuple.rootPage, rule.relation.rid).seek(key, length) &&
    reader.settle() &&
    isAtPrefix(key, length)
  );
}

function isAtPrefix(key: usize, length: u32): bool {
  return reader.readKey(found) && found.length >= length && Bytes.sharedLength(found.start, key, length) === length;
}

/** Goes on from an entry that `seekPrefix` found, in a new step. */
function nextWithPrefix(key: usize, length: u32): bool {
  Pool.nextStep();
  return reader.resume() && reader.next() && isAtPrefix(key, length);
}

function isRepeat(entries: KeySorter, index: u32): bool {
  return index > 0 && entries.at(index).compare(entries.at(index - 1)) === 0;
}

function hasRival(rule: Rule, entry: SortEntry): bool {
  const length = entry.length - SERIAL_SIZE;
  if (!seekPrefix(rule, entry.key, length)) return false;
  return Bytes.compare(found.start, found.length, entry.key, entry.length) !== 0 || nextWithPrefix(entry.key, length);
}

function sharesKey(left: SortEntry, right: SortEntry): bool {
  return Bytes.compare(left.key, left.length - SERIAL_SIZE, right.key, right.length - SERIAL_SIZE) === 0;
}

function mismatch(rule: Rule): bool {
  return damaged('the directory at page # disagrees with its tuples', rule.tuple.rootPage);
}

export class Entries {
  /** Adds a tuple's entries to a list. A function's keys come from `lists` or, if that is null, from the directory. */
  static list(rule: Rule, tuple: usize, serial: u64, lists: ScratchStream | null, into: KeySorter): bool {
    const isFunction = rule.tuple.has(RuleFlag.Function);
    if (isFunction && !(lists ? lists.readInto(keyList) : Entries.readStoredKeys(rule, serial))) return false;
    if (!rule.evaluate(tuple)) return !Fault.raised;
    const keys = rule.keys;
    if (isFunction) {
      for (let at = keyList.start; at < keyList.end; at += 4 + load<u32>(at)) {
        if (!listString(rule, serial, Cell.ofString(at + 4, load<u32>(at)), into)) return false;
        if (
          !DirectoryKey.beginReverse(serial) ||
          !directoryKey.append(at + 4, load<u32>(at)) ||
          !listKey(rule, false, into)
        )
          return false;
      }
    } else if (rule.tuple.has(RuleFlag.Words)) {
      const text = keys.at(0).cell(0);
      for (let word = firstWord(text); word !== 0; word = wordAfter(text, word)) {
        if (!listString(rule, serial, word, into)) return false;
      }
    } else {
      let isKnown = true;
      DirectoryKey.begin();
      for (let index: u32 = 0; index < keys.count; index++) {
        const key = keys.at(index);
        isKnown = isKnown && !key.isUnknown(0);
        DirectoryKey.append(rule.tuple, key.type, key.cell(0), key.isNull(0));
      }
      return listEntry(rule, serial, isKnown, into);
    }
    return true;
  }

  /** Sets `keyList` to the keys that a function's directory has for a tuple. Ends the step. */
  static readStoredKeys(rule: Rule, serial: u64): bool {
    keyList.length = 0;
    Pool.nextStep();
    let more = DirectoryKey.beginReverse(serial) && seekPrefix(rule, directoryKey.start, REVERSE_PREFIX_SIZE);
    while (more && appendItem(keyList, found.start + REVERSE_PREFIX_SIZE, found.length - REVERSE_PREFIX_SIZE))
      more = nextWithPrefix(directoryKey.start, REVERSE_PREFIX_SIZE);
    return !Fault.raised;
  }

  /** Gives `visit` the serial of each entry that begins with `directoryKey`. Ends the step. */
  static forEachMatch(rule: Rule, visit: (rule: Rule, serial: u64) => bool): bool {
    Pool.nextStep();
    let more = seekPrefix(rule, directoryKey.start, directoryKey.length);
    while (more && visit(rule, DirectoryKey.serialAt(reader)))
      more = nextWithPrefix(directoryKey.start, directoryKey.length);
    return !Fault.raised;
  }

  /** The rest take sorted lists, and end the step. */
  static areSame(rule: Rule, left: KeySorter, right: KeySorter): bool {
    for (let index: u32 = 0; index < min(left.count, right.count); index++) {
      const one = left.at(index);
      const other = right.at(index);
      if (Bytes.compare(one.key, one.length + 1 + leafSize(rule), other.key, other.length + 1 + leafSize(rule)) !== 0)
        return false;
    }
    return left.count === right.count;
  }

  /** `isFirst` says that the tree is empty, so that only the list itself can hold a key twice. */
  static add(rule: Rule, entries: KeySorter, isFirst: bool): bool {
    const cursor = rule.openTree(tree).cursor;
    let pathHolds = false;
    for (let index: u32 = 0; index < entries.count; index++) {
      entries.warm(index);
      const entry = entries.at(index);
      if (isRepeat(entries, index)) continue;
      if (
        load<bool>(entry.payload) &&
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
      if (!tree.markPath() || !TreeInsert.insert(cursor, entry.key, entry.length, entry.payload + 1)) return false;
    }
    return true;
  }

  static remove(rule: Rule, entries: KeySorter): bool {
    const cursor = rule.openTree(tree).cursor;
    for (let index: u32 = 0; index < entries.count; index++) {
      if (isRepeat(entries, index)) continue;
      Pool.nextStep();
      if (!cursor.seek(entries.at(index).key, entries.at(index).length) || !cursor.found) return mismatch(rule);
      if (!tree.markPath() || !TreeRemove.remove(cursor)) return false;
    }
    return true;
  }

  /** Sees that the tree has the entries, and returns how many different ones there are. */
  static verify(rule: Rule, entries: KeySorter): u32 {
    const cursor = rule.openTree(tree).cursor;
    const size = leafSize(rule);
    let count: u32 = 0;
    for (let index: u32 = 0; index < entries.count && !Fault.raised; index++) {
      const entry = entries.at(index);
      Pool.nextStep();
      const isThere =
        cursor.seek(entry.key, entry.length) &&
        cursor.found &&
        Bytes.sharedLength(cursor.payload, entry.payload + 1, size) === size;
      if (!isThere || (load<bool>(entry.payload) && hasRival(rule, entry))) mismatch(rule);
      count += <u32>!isRepeat(entries, index);
    }
    return count;
  }
}

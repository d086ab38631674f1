// The indexed structure: a B+tree from each key to its tuple's serial.

import { Compare } from '../../abi';
import { Bytes } from '../../os/bytes';
import { damaged, Fault } from '../../os/fault';
import { Key } from '../../relation/key';
import { KeyBatch } from '../../relation/key-batch';
import { Relation, SERIAL_SIZE } from '../../relation/relation';
import { PageVisitor } from '../../storage/free-space';
import { Pool } from '../../storage/pool';
import { Heap } from '../heap/heap';
import { Cursor } from '../tree/cursor';
import { TreeInsert } from '../tree/insert';
import { MAX_PAYLOAD } from '../tree/node';
import { TreeRemove } from '../tree/remove';
import { TreeWalk } from '../tree/walk';
import { keyOrder, openKeyTree, serialAt } from './key-order';
import { Candidates } from './ordering';
import { missingEntry, StorageStructure, verifyEntryCount } from './storage-structure';

/** It stays where `find` or `prepareRemove` left it, for the change that follows in the same step. */
const cursor = new Cursor();
const builtKey = new Key();
const value: usize = memory.data(MAX_PAYLOAD, 8);
/** Whether the last `add` left the cursor's path as it was. Only `add` and `addBatch` set it. */
let pathHolds: bool = false;

/** The first tuple whose key is not less than `key`. */
function firstFrom(key: Key): u64 {
  return cursor.seek(key.start, key.length) && cursor.settle() ? serialAt(cursor) : 0;
}

/** The last tuple whose key is less than `key`. */
function lastBefore(key: Key): u64 {
  return cursor.seek(key.start, key.length) && cursor.previous() ? serialAt(cursor) : 0;
}

/** Moves the key above all that match it. Returns false if no key can be there. */
function stepPast(key: Key, isWholeKey: bool): bool {
  if (isWholeKey) key.stepPast();
  return isWholeKey || key.stepPastPrefix();
}

@final
export class Indexed extends StorageStructure {
  constructor() {
    super(keyOrder, true);
  }

  build(relation: Relation): bool {
    const anchor = relation.writableAnchor();
    if (!anchor) return false;
    anchor.keyRoot = TreeInsert.createTree(relation.rid, SERIAL_SIZE);
    for (let next: u64 = 0; !Fault.raised; ) {
      let at = Heap.seek(relation, next);
      if (at === 0) break;
      KeyBatch.clear();
      for (; at !== 0; at = KeyBatch.isFull ? 0 : Heap.next(relation, at)) {
        Heap.nextStep(at);
        const serial = Heap.serialAt(at);
        if (!Heap.loadKey(relation, at, builtKey) || !KeyBatch.add(builtKey, serial)) return false;
        next = serial + 1;
      }
      if (Fault.raised || !this.addBatch(relation)) return false;
    }
    return !Fault.raised;
  }

  find(relation: Relation, key: Key): u64 {
    return openKeyTree(cursor, relation) && cursor.seek(key.start, key.length) && cursor.found ? serialAt(cursor) : 0;
  }

  findAhead(relation: Relation, key: Key): u64 {
    if (!pathHolds) return this.find(relation, key);
    return cursor.seekAhead(key.start, key.length) && cursor.found ? serialAt(cursor) : 0;
  }

  prepareAdd(_relation: Relation, key: Key): bool {
    return TreeInsert.prepare(cursor, key.start, key.length);
  }

  add(_relation: Relation, key: Key, serial: u64): bool {
    pathHolds = TreeInsert.isSimple(cursor, key.start, key.length);
    Bytes.store48(value, serial);
    return TreeInsert.insert(cursor, key.start, key.length, value);
  }

  prepareRemove(relation: Relation, key: Key, serial: u64): bool {
    return this.find(relation, key) === serial ? TreeRemove.prepare(cursor) : missingEntry(relation, serial);
  }

  remove(_relation: Relation): bool {
    return TreeRemove.remove(cursor);
  }

  narrow(relation: Relation, compare: Compare, key: Key, isWholeKey: bool, into: Candidates): void {
    if (!openKeyTree(cursor, relation)) return;
    if (compare === Compare.Less) {
      into.set(keyOrder.first(relation), lastBefore(key));
    } else if (compare === Compare.GreaterOrEqual) {
      into.set(firstFrom(key), keyOrder.last(relation));
    } else if (compare === Compare.Greater) {
      into.set(stepPast(key, isWholeKey) ? firstFrom(key) : 0, keyOrder.last(relation));
    } else if (compare === Compare.Equal && isWholeKey) {
      const serial = this.find(relation, key);
      into.set(serial, serial);
    } else {
      const first = compare === Compare.Equal ? firstFrom(key) : keyOrder.first(relation);
      const hasEnd = stepPast(key, isWholeKey);
      const isEmpty = hasEnd && firstFrom(key) === first;
      into.set(isEmpty ? 0 : first, hasEnd ? lastBefore(key) : keyOrder.last(relation));
    }
  }

  walk(relation: Relation, tupleCount: u64, visit: PageVisitor): bool {
    const anchor = relation.anchor();
    return anchor !== null && verifyEntryCount(TreeWalk.walk(anchor.keyRoot, relation.rid, visit), tupleCount);
  }

  private addBatch(relation: Relation): bool {
    if (!KeyBatch.sort()) return false;
    pathHolds = false;
    for (let index: u32 = 0; index < KeyBatch.count; index++) {
      Pool.nextStep();
      const serial = KeyBatch.take(index, builtKey);
      if (this.findAhead(relation, builtKey) !== 0) return damaged('two tuples have one key');
      if (Fault.raised || !this.add(relation, builtKey, serial)) return false;
    }
    return true;
  }
}

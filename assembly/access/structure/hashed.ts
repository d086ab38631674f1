// The hashed structure: a hash table from each key's hash to its tuple's serial. The key itself is only in the tuple.

import { Compare } from '../../abi';
import { Fault } from '../../os/fault';
import { Key } from '../../relation/key';
import { Relation } from '../../relation/relation';
import { PageVisitor } from '../../storage/free-space';
import { HashCursor, HashTable } from '../hash/hash-table';
import { hashKey } from '../hash/siphash';
import { Heap, Position } from '../heap/heap';
import { Candidates, storedOrder } from './ordering';
import { danglingEntry, missingEntry, StorageStructure, verifyEntryCount } from './storage-structure';

/** It stays where `find` or `prepareRemove` left it, for the change that follows in the same step. */
const cursor = new HashCursor();
const storedKey = new Key();

function seek(relation: Relation, key: Key): bool {
  const anchor = relation.anchor();
  return anchor !== null && cursor.seek(anchor, hashKey(key.start, key.length));
}

export function hasKey(relation: Relation, at: Position, key: Key): bool {
  return Heap.loadKey(relation, at, storedKey) && storedKey.equals(key);
}

export class Hashed extends StorageStructure {
  constructor() {
    super(storedOrder, false);
  }

  build(relation: Relation): bool {
    const anchor = relation.writableAnchor();
    if (!anchor || !HashTable.create(anchor)) return false;
    for (let at = Heap.seek(relation, 0); at !== 0; at = Heap.next(relation, at)) {
      Heap.nextStep(at);
      if (!Heap.loadKey(relation, at, storedKey) || !seek(relation, storedKey) || !cursor.add(Heap.serialAt(at)))
        return false;
    }
    return !Fault.raised;
  }

  find(relation: Relation, key: Key): u64 {
    if (!seek(relation, key)) return 0;
    for (let serial = cursor.nextMatch(); serial !== 0 && !Fault.raised; serial = cursor.nextMatch()) {
      const at = Heap.locate(relation, serial);
      if (at === 0) danglingEntry(relation, serial);
      else if (hasKey(relation, at, key)) return serial;
    }
    return 0;
  }

  prepareAdd(_relation: Relation, _key: Key): bool {
    return cursor.prepareAdd();
  }

  add(_relation: Relation, _key: Key, serial: u64): bool {
    return cursor.add(serial);
  }

  prepareRemove(relation: Relation, key: Key, serial: u64): bool {
    if (!seek(relation, key)) return false;
    for (let match = cursor.nextMatch(); match !== 0; match = cursor.nextMatch()) {
      if (match === serial) return cursor.prepareRemove();
    }
    return missingEntry(relation, serial);
  }

  remove(_relation: Relation): bool {
    return cursor.remove();
  }

  narrow(relation: Relation, compare: Compare, key: Key, isWholeKey: bool, into: Candidates): void {
    if (compare === Compare.Equal && isWholeKey) {
      const serial = this.find(relation, key);
      into.set(serial, serial);
    } else {
      into.setAll(relation, storedOrder);
    }
  }

  walk(relation: Relation, tupleCount: u64, visit: PageVisitor): bool {
    const anchor = relation.anchor();
    return anchor !== null && verifyEntryCount(HashTable.walk(anchor.keyRoot, relation.rid, visit), tupleCount);
  }
}

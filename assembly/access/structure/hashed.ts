// The hashed structure: a hash table from each key's hash to its tuple's serial. The key itself is only in the tuple.

import { Compare } from '../../abi';
import { Fault } from '../../os/fault';
import { Key } from '../../relation/key';
import { Relation } from '../../relation/relation';
import { PageVisitor } from '../../storage/free-space';
import { HashTable } from '../hash/hash-table';
import { hashKey } from '../hash/siphash';
import { Heap } from '../heap/heap';
import { Candidates, storedOrder } from './ordering';
import { danglingEntry, missingEntry, StorageStructure, verifyEntryCount } from './storage-structure';

const storedKey = new Key();

function seek(relation: Relation, key: Key): bool {
  const anchor = relation.anchor();
  return anchor !== null && HashTable.seek(anchor, hashKey(key.start, key.length));
}

/** Whether the tuple at the heap's position has the key. */
export function hasKey(relation: Relation, key: Key): bool {
  return Heap.loadKey(relation, storedKey) && storedKey.equals(key);
}

export class Hashed extends StorageStructure {
  constructor() {
    super(storedOrder, false);
  }

  build(relation: Relation): bool {
    const anchor = relation.writableAnchor();
    if (!anchor || !HashTable.create(anchor)) return false;
    for (let more = Heap.seek(relation, 0); more; more = Heap.advance(relation)) {
      Heap.nextStep();
      if (!Heap.loadKey(relation, storedKey) || !seek(relation, storedKey) || !HashTable.add(Heap.serial)) return false;
    }
    return !Fault.raised;
  }

  find(relation: Relation, key: Key): u64 {
    if (!seek(relation, key)) return 0;
    for (let serial = HashTable.nextMatch(); serial !== 0 && !Fault.raised; serial = HashTable.nextMatch()) {
      if (!Heap.locate(relation, serial)) danglingEntry(relation, serial);
      else if (hasKey(relation, key)) return serial;
    }
    return 0;
  }

  prepareAdd(_relation: Relation, _key: Key): bool {
    return HashTable.prepareAdd();
  }

  add(_relation: Relation, _key: Key, serial: u64): bool {
    return HashTable.add(serial);
  }

  prepareRemove(relation: Relation, key: Key, serial: u64): bool {
    if (!seek(relation, key)) return false;
    for (let match = HashTable.nextMatch(); match !== 0; match = HashTable.nextMatch()) {
      if (match === serial) return HashTable.prepareRemove();
    }
    return missingEntry(relation, serial);
  }

  remove(_relation: Relation): bool {
    return HashTable.remove();
  }

  narrow(relation: Relation, compare: Compare, key: Key, isWholeKey: bool): void {
    if (compare === Compare.Equal && isWholeKey) {
      const serial = this.find(relation, key);
      Candidates.set(serial, serial);
    } else {
      Candidates.setAll(relation, storedOrder);
    }
  }

  walk(relation: Relation, tupleCount: u64, visit: PageVisitor): bool {
    const anchor = relation.anchor();
    return (
      anchor !== null &&
      HashTable.walk(anchor.keyRoot, relation.rid, visit) &&
      verifyEntryCount(HashTable.entryCount, tupleCount)
    );
  }
}

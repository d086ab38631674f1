// The unordered structure: the heap and nothing else, while the relation is small enough to search by reading it.
// Past that it must still refuse a duplicate without a scan, so it gains a hash table, and keeps it.

import { Fault } from '../../os/fault';
import { Key } from '../../relation/key';
import { Relation } from '../../relation/relation';
import { PageVisitor } from '../../storage/free-space';
import { Transaction } from '../../storage/transaction';
import { Heap } from '../heap/heap';
import { Hashed, hasKey } from './hashed';

const MAX_UNKEYED_TUPLES: u64 = 32;

/** True after a fault too, which the hash table's code then meets. */
function hasTable(relation: Relation): bool {
  const anchor = relation.anchor();
  return !anchor || anchor.keyRoot !== 0;
}

function needsTable(relation: Relation, addedCount: u64): bool {
  const anchor = relation.anchor();
  return !anchor || anchor.tupleCount + addedCount > MAX_UNKEYED_TUPLES;
}

@final
export class Unordered extends Hashed {
  build(relation: Relation): bool {
    return !needsTable(relation, 0) || super.build(relation);
  }

  find(relation: Relation, key: Key): u64 {
    if (hasTable(relation)) return super.find(relation, key);
    for (let at = Heap.seek(relation, 0); at !== 0 && !Fault.raised; at = Heap.next(relation, at)) {
      if (hasKey(relation, at, key)) return Heap.serialAt(at);
    }
    return 0;
  }

  prepareAdd(relation: Relation, key: Key): bool {
    return hasTable(relation) ? super.prepareAdd(relation, key) : !needsTable(relation, 1) || Transaction.guard();
  }

  add(relation: Relation, key: Key, serial: u64): bool {
    return hasTable(relation) ? super.add(relation, key, serial) : this.build(relation);
  }

  prepareRemove(relation: Relation, key: Key, serial: u64): bool {
    return !hasTable(relation) || super.prepareRemove(relation, key, serial);
  }

  remove(relation: Relation): bool {
    return !hasTable(relation) || super.remove(relation);
  }

  walk(relation: Relation, tupleCount: u64, visit: PageVisitor): bool {
    return !hasTable(relation) || super.walk(relation, tupleCount, visit);
  }
}

// Loads a batch of tuples. For a structure that prefers it, they are first sorted by key: the tree is then built from
// left to right with full nodes, and the heap gets the tuples in the order that scans will ask for them.

import { ErrorCode, ReportField } from '../abi';
import { Fault, REPORT_ADDRESS, tooSmall } from '../os/fault';
import { keepWarm, WARMED_RUN } from '../os/warmth';
import { Key } from '../relation/key';
import { KeyBatch } from '../relation/key-batch';
import { Record } from '../relation/record';
import { Relation } from '../relation/relation';
import { Span } from '../relation/span';
import { Tuple } from '../relation/tuple';
import { Pool } from '../storage/pool';
import { structureOf } from './structure';
import { Tuples } from './tuples';

const key = new Key();

/** Touches each tuple at its start, and where its varying values begin. */
function warmTuples(first: u32, tupleLength: u32): void {
  let sum: u32 = 0;
  for (let index = first, end = min(first + WARMED_RUN, KeyBatch.count); index < end; index++) {
    const tuple = <usize>KeyBatch.tagAt(index);
    sum += load<u8>(tuple) + load<u8>(tuple + tupleLength, 16);
  }
  keepWarm(sum);
}

/** Each key's tag holds its tuple's index, and below that its address. */
function storeKeyBatch(relation: Relation): bool {
  const isSorted = structureOf(relation.structure).prefersSortedKeys;
  if (isSorted && !KeyBatch.sort()) return false;
  for (let index: u32 = 0; index < KeyBatch.count; index++) {
    Pool.nextStep();
    const tag = KeyBatch.take(index, key);
    if (index % WARMED_RUN === 0) warmTuples(index, relation.schema.tupleLength);
    const record = Record.pack(relation.schema, <usize>tag);
    const isStored =
      record !== 0 && Tuples.store(relation, key, Span.start(record), Span.length(record), isSorted && index > 0) !== 0;
    if (!isStored) return Fault.blame(<i32>(tag >> 32));
  }
  KeyBatch.clear();
  return true;
}

/** If the tuple was cut short, the size that the caller needs to know is the batch's. */
function refuseTuple(index: u32, offset: u32, capacity: u32): bool {
  if (Fault.code === ErrorCode.BufferTooSmall) {
    Fault.clear();
    tooSmall(offset + load<u32>(REPORT_ADDRESS + ReportField.Size), capacity);
  }
  return Fault.blame(index);
}

/** The call is guarded. */
export function loadTuples(relation: Relation, tuples: usize, capacity: u32, count: u32): bool {
  KeyBatch.clear();
  let offset: u32 = 0;
  for (let index: u32 = 0; index < count; index++) {
    const size = Tuples.admit(relation, tuples + offset, capacity - min(offset, capacity), key);
    if (size === 0) return refuseTuple(index, offset, capacity);
    if (!KeyBatch.add(key, ((<u64>index) << 32) | (tuples + offset))) return false;
    if (KeyBatch.isFull && !storeKeyBatch(relation)) return false;
    offset += Tuple.stride(relation.schema, size);
  }
  return storeKeyBatch(relation);
}

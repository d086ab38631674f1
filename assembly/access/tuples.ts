// The operations on single tuples, which keep a relation's heap and its structure in step.

import { DomainType, ErrorCode, Limit } from '../abi';
import { Buffer } from '../os/buffer';
import { Fault, fail } from '../os/fault';
import { Key } from '../relation/key';
import { Record } from '../relation/record';
import { Relation } from '../relation/relation';
import { Span } from '../relation/span';
import { Tuple } from '../relation/tuple';
import { Heap, Position } from './heap/heap';
import { HeapUpdate } from './heap/update';
import { structureOf } from './structure';

const givenKey = new Key();
const storedKey = new Key();

function isNotBlank(key: Key): bool {
  return !(key.isUnknown || key.hasBlanks) || fail(ErrorCode.BlankKey, 'a key domain is blank, null or NaN');
}

/** The anchor has been announced. */
function noteKey(relation: Relation, key: Key): void {
  if (relation.schema.keyCount !== 1 || relation.schema.keyDomain(0).type !== DomainType.Integer) return;
  const anchor = relation.anchor();
  if (anchor) anchor.greatestKey = max(anchor.greatestKey, key.integer);
}

export class Tuples {
  /** Checks a tuple that is to be stored and sets `key` from it. Returns its size, or 0 after a fault. */
  static admit(relation: Relation, tuple: usize, capacity: u32, key: Key): u32 {
    const size = Tuple.measure(relation.schema, tuple, capacity, false);
    if (size === 0 || !Tuple.validate(relation.schema, tuple)) return 0;
    key.setFromTuple(relation.schema, tuple);
    if (key.isTooLong) return <u32>fail(ErrorCode.KeyTooLong, 'the key is longer than # bytes', Limit.KeyBytes);
    return isNotBlank(key) ? size : 0;
  }

  /** Returns the new tuple's serial, or 0 after a fault. */
  static insert(relation: Relation, tuple: usize, capacity: u32): u64 {
    if (Tuples.admit(relation, tuple, capacity, givenKey) === 0) return 0;
    const record = Record.pack(relation.schema, tuple);
    return record !== 0 ? Tuples.store(relation, givenKey, Span.start(record), Span.length(record), false) : 0;
  }

  /** `isAhead` says that the last thing done was to store a key that is not greater. */
  static store(relation: Relation, key: Key, record: usize, length: u32, isAhead: bool): u64 {
    const structure = structureOf(relation.structure);
    const existing = isAhead ? structure.findAhead(relation, key) : structure.find(relation, key);
    if (existing !== 0) fail(ErrorCode.DuplicateKey, 'a tuple with this key exists');
    if (Fault.raised || !HeapUpdate.prepareAppend(relation, length) || !structure.prepareAdd(relation, key)) return 0;
    const serial = HeapUpdate.append(relation, record, length);
    if (serial !== 0) noteKey(relation, key);
    return serial !== 0 && structure.add(relation, key, serial) ? serial : 0;
  }

  /** The serial of the tuple that has the key of `tuple`, or 0 if there is none or after a fault. */
  static find(relation: Relation, tuple: usize, capacity: u32): u64 {
    if (Tuple.measure(relation.schema, tuple, capacity, true) === 0) return 0;
    givenKey.setFromTuple(relation.schema, tuple);
    return isNotBlank(givenKey) ? structureOf(relation.structure).find(relation, givenKey) : 0;
  }

  /** Returns the tuple's size, or 0 after a fault. */
  @inline static read(relation: Relation, at: Position, tuple: usize, capacity: u32): u32 {
    const record = Heap.load(relation.schema, at);
    return record !== 0 ? Record.unpack(relation.schema, Span.start(record), Span.length(record), tuple, capacity) : 0;
  }

  static appendTo(relation: Relation, at: Position, batch: Buffer): bool {
    const schema = relation.schema;
    const record = Heap.load(schema, at);
    const size = record !== 0 ? Record.unpackedSize(schema, Span.start(record), Span.length(record)) : 0;
    const stride = Tuple.stride(schema, size);
    const tuple: usize = size === 0 ? 0 : batch.extend(stride);
    if (tuple === 0) return false;
    if (stride > size) store<u64>(tuple + stride - 8, 0);
    Record.unpackInto(schema, Span.start(record), Span.length(record), tuple);
    return true;
  }

  /** Makes `buffer` hold the tuple, and nothing else. */
  static copyTo(relation: Relation, at: Position, buffer: Buffer): bool {
    buffer.length = 0;
    return Tuples.appendTo(relation, at, buffer);
  }

  static replace(relation: Relation, at: Position, tuple: usize, capacity: u32): bool {
    const schema = relation.schema;
    if (Tuple.measure(schema, tuple, capacity, false) === 0 || !Tuple.validate(schema, tuple)) return false;
    givenKey.setFromTuple(schema, tuple);
    if (!Heap.loadKey(relation, at, storedKey)) return false;
    if (givenKey.isUnknown || !givenKey.equals(storedKey))
      return fail(ErrorCode.KeyChanged, 'a key domain would change');
    const record = Record.pack(schema, tuple);
    return record !== 0 && HeapUpdate.replace(relation, at, Span.start(record), Span.length(record));
  }

  static remove(relation: Relation, at: Position): bool {
    const structure = structureOf(relation.structure);

    if (!Heap.loadKey(relation, at, storedKey) || !structure.prepareRemove(relation, storedKey, Heap.serialAt(at)))
      return false;
    return HeapUpdate.prepareRemove(relation, at) && structure.remove(relation) && HeapUpdate.remove(relation, at);
  }
}

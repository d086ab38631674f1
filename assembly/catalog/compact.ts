// Rewrites the whole database as one ordinary transaction, so it is as safe as any other: every relation is copied
// to a temporary stream, the database is cut back to its meta page, and they are loaded again.

import { ErrorCode } from '../abi';
import { Heap } from '../access/heap/heap';
import { Key } from '../access/key';
import { Relation, SERIAL_LIMIT } from '../access/relation';
import { structureOf } from '../access/structure';
import { danglingEntry, verifyEntryCount } from '../access/structure/storage-structure';
import { Tuples } from '../access/tuples';
import { Buffer } from '../os/buffer';
import { damaged, Fault } from '../os/fault';
import { FIRST_DATA_PAGE } from '../storage/meta';
import { Pager } from '../storage/pager';
import { Pool } from '../storage/pool';
import { dropPagesFrom } from '../storage/savepoints';
import { ScratchStream } from '../storage/scratch';
import { Catalog } from './catalog';
import { createMasters, installRelation } from './changes';
import { RelationTuple } from './master-tuples';
import { Definition } from './masters';

const stream = new ScratchStream();
const listing = new Buffer();
const definition = new Definition();
const record = new Buffer();
const key = new Key();
const word: usize = memory.data(4, 4);

function writeItem(bytes: usize, length: u32): bool {
  store<u32>(word, length);
  return stream.write(word, 4) && stream.write(bytes, length);
}

function readItem(into: Buffer): bool {
  into.length = 0;
  if (!stream.read(word, 4) || !into.reserve(load<u32>(word))) return false;
  into.length = load<u32>(word);
  return stream.read(into.start, into.length);
}

/** The definition, the records in the order of the relation's scans, and an empty item. */
function unload(rid: u32): bool {
  const relation = Catalog.relation(rid);
  if (!relation || !Catalog.read(rid, definition)) return false;
  if (!writeItem(definition.relationBytes.start, definition.relationBytes.length)) return false;
  if (!writeItem(definition.domains.start, definition.domains.length)) return false;
  const ordering = structureOf(relation.structure).ordering;
  let count: u64 = 0;
  for (let serial = ordering.first(relation); serial !== 0; serial = ordering.next(relation), count++) {
    Pool.nextStep();
    if (!Heap.locate(relation, serial)) return danglingEntry(relation, serial);
    if (!Heap.load() || !writeItem(Heap.record, Heap.recordLength)) return false;
  }
  const anchor = relation.anchor();
  if (Fault.raised || !anchor) return false;
  // New serials start above the old, so that no TID which the caller holds names another tuple, unless they run short.
  if (anchor.nextSerial < SERIAL_LIMIT / 2) relation.issuedSerials = max(relation.issuedSerials, anchor.nextSerial);
  return verifyEntryCount(count, anchor.tupleCount) && writeItem(0, 0);
}

function reloadTuples(relation: Relation): bool {
  while (readItem(record) && record.length > 0) {
    Pool.nextStep();
    if (!key.setFromRecord(relation.schema, record.start, record.length)) return false;
    if (Tuples.store(relation, key, record.start, record.length, false) === 0) return false;
  }
  return !Fault.raised;
}

function rewrite(): bool {
  const count = Catalog.listUserRelations(listing);
  let tuple = changetype<RelationTuple>(listing.start);
  for (let index: u32 = 0; index < count && !Fault.raised; index++, tuple = tuple.next) unload(tuple.rid);
  const meta = !Fault.raised && stream.rewind() ? Pager.writableMeta() : null;
  if (!meta) return false;
  meta.freeListHead = 0;
  meta.freePageCount = 0;
  dropPagesFrom(FIRST_DATA_PAGE);
  Catalog.closeAll();
  if (!createMasters()) return false;
  for (let index: u32 = 0; index < count; index++) {
    const relation =
      readItem(definition.relationBytes) && readItem(definition.domains) ? installRelation(definition) : null;
    if (!relation || !reloadTuples(relation)) return false;
  }
  return true;
}

/** No transaction is open. */
export function compactDatabase(): void {
  if (stream.open()) rewrite();
  if (Fault.code === ErrorCode.DuplicateKey || Fault.code === ErrorCode.InvalidRid) {
    Fault.clear();
    damaged('the keys of a relation disagree with its tuples');
  }
  stream.close();
  record.dispose();
}

// Rewrites the whole database as one ordinary transaction, so it is as safe as any other: every relation and object is
// copied to a temporary stream, the database is cut back to its meta page, and they are loaded again.

import { ErrorCode, MasterRid, RuleFlag } from '../abi';
import { Heap } from '../access/heap/heap';
import { structureOf } from '../access/structure';
import { danglingEntry, verifyEntryCount } from '../access/structure/storage-structure';
import { Tuples } from '../access/tuples';
import { Catalog } from '../catalog/catalog';
import { createMasters, installRelation } from '../catalog/changes';
import { ObjectTuple, RelationTuple, RuleTuple } from '../catalog/master-tuples';
import { Definition, LAST_MASTER } from '../catalog/masters';
import { OBJECT_CHUNK, Objects } from '../catalog/objects';
import { readStoredKeys } from '../directory/function';
import { Rule } from '../expression/rule';
import { Buffer } from '../os/buffer';
import { blameFile, Fault } from '../os/fault';
import { Key } from '../relation/key';
import { Relation, SERIAL_LIMIT } from '../relation/relation';
import { Span } from '../relation/span';
import { RuleSet } from '../rules/rule-set';
import { allocateRuleTree, buildDirectory } from '../rules/whole';
import { FIRST_DATA_PAGE } from '../storage/meta';
import { Pager } from '../storage/pager';
import { Pool } from '../storage/pool';
import { dropPagesFrom } from '../storage/savepoints';
import { ScratchStream } from '../storage/scratch';

const stream = new ScratchStream();
const listing = new Buffer();
const definition = new Definition();
const item = new Buffer();
const key = new Key();
const object = changetype<ObjectTuple>(memory.data(offsetof<ObjectTuple>(), 8));
/** A number, which a chunk of an object may follow. */
const numbered: usize = memory.data(8 + OBJECT_CHUNK, 8);

function writeNumber(number: u64, extraSize: u32 = 0): bool {
  store<u64>(numbered, number);
  return stream.write(numbered, 8 + extraSize);
}

/** Leaves what followed the number in `item`. */
function readNumber(): u64 {
  return !Fault.raised && stream.readInto(item) ? load<u64>(item.start) : 0;
}

/** What must never fall back, though the tuples that it came from are gone. */
function unloadCounters(relation: Relation): bool {
  const anchor = relation.anchor();
  if (!anchor) return false;
  // New serials start above the old, so that no TID which the caller holds names another tuple, unless they run short.
  if (anchor.nextSerial < SERIAL_LIMIT / 2) relation.issuedSerials = max(relation.issuedSerials, anchor.nextSerial);
  return writeNumber(anchor.changeCount) && writeNumber(anchor.greatestKey);
}

function reloadCounters(relation: Relation): bool {
  const anchor = relation.writableAnchor();
  if (!anchor) return false;
  anchor.changeCount = readNumber();
  anchor.greatestKey = readNumber();
  return !Fault.raised;
}

function writeRecord(record: u64): bool {
  return record !== 0 && stream.write(Span.start(record), Span.length(record));
}

/** An item for each tuple, in the order of the relation's scans: its record or, with a rule, its keys in that. */
function unloadTuples(relation: Relation, tupleCount: u64, rule: Rule | null): bool {
  const ordering = structureOf(relation.structure).ordering;
  let count: u64 = 0;
  for (let serial = ordering.first(relation); serial !== 0 && count <= tupleCount; count++) {
    Pool.nextStep();
    if (rule && !(readStoredKeys(rule, serial, item) && stream.write(item.start, item.length))) return false;
    const at = Heap.locate(relation, serial);
    if (at === 0) return danglingEntry(relation, serial);
    if (!rule && !writeRecord(Heap.load(relation.schema, at))) return false;
    serial = ordering.next(relation, at);
  }
  return !Fault.raised && verifyEntryCount(count, tupleCount);
}

function moveDefinition(isUnloading: bool): bool {
  for (let master = MasterRid.Relations; master <= LAST_MASTER; master++) {
    const batch = definition.batchFor(master);
    if (batch && !(isUnloading ? stream.write(batch.start, batch.length) : stream.readInto(batch))) return false;
  }
  return true;
}

function unload(rid: u32): bool {
  const relation = Catalog.relation(rid);
  const rules = relation ? RuleSet.of(relation) : null;
  const anchor = relation && rules && Catalog.read(rid, definition) ? relation.anchor() : null;
  if (!relation || !rules || !anchor) return false;
  const tupleCount = anchor.tupleCount;
  if (!moveDefinition(true) || !writeNumber(tupleCount) || !unloadTuples(relation, tupleCount, null)) return false;
  for (let rule = rules.first; rule; rule = Rule.after(rule))
    if (rule.tuple.has(RuleFlag.Function) && !unloadTuples(relation, tupleCount, rule)) return false;
  return unloadCounters(relation);
}

function allocateTrees(rules: Buffer): bool {
  for (let rule = RuleTuple.first(rules); rule; rule = RuleTuple.after(rule, rules))
    if (!allocateRuleTree(rule)) return false;
  return true;
}

function reload(): bool {
  const relation = moveDefinition(false) && allocateTrees(definition.rules) ? installRelation(definition) : null;
  const rules = relation ? RuleSet.of(relation) : null;
  if (!relation || !rules) return false;
  for (let left = readNumber(); left > 0; left--) {
    Pool.nextStep();
    if (!stream.readInto(item) || !key.setFromRecord(relation.schema, item.start, item.length)) return false;
    if (Tuples.store(relation, key, item.start, item.length, false) === 0) return false;
  }
  for (let rule = rules.first; rule; rule = Rule.after(rule))
    if (rule.isDirectory && !buildDirectory(rule, stream)) return false;
  return reloadCounters(relation);
}

function unloadChunk(index: u32, _number: u32): bool {
  const offset = <u64>index * OBJECT_CHUNK;
  const size = <u32>min<u64>(OBJECT_CHUNK, object.size - offset);
  return Objects.read(object, offset, numbered + 8, size) && writeNumber(offset, size);
}

/** For each object: its OID, its chunks with their offsets, and its size. Then 0. */
function unloadObjects(): bool {
  const master = Catalog.relation(MasterRid.Objects);
  const areUnloaded = Objects.every(
    object,
    (): bool => writeNumber(object.oid) && Objects.forEachChunk(object, unloadChunk) && writeNumber(object.size),
  );
  return master !== null && areUnloaded && writeNumber(0) && unloadCounters(master);
}

function reloadObjects(): bool {
  for (let oid = readNumber(); oid !== 0 && Objects.create(object, oid); oid = readNumber()) {
    let number = readNumber();
    for (; item.length > 8 && !Fault.raised; number = readNumber())
      Objects.write(object, number, item.start + 8, item.length - 8);
    if (!Fault.raised) Objects.truncate(object, number);
  }
  const master = !Fault.raised ? Catalog.relation(MasterRid.Objects) : null;
  return master !== null && reloadCounters(master);
}

function rewrite(): bool {
  const count = Catalog.listUserRelations(listing);
  let tuple = changetype<RelationTuple>(listing.start);
  for (let index: u32 = 0; index < count && !Fault.raised; index++, tuple = tuple.next) unload(tuple.rid);
  const meta = !Fault.raised && unloadObjects() && stream.rewind() ? Pager.writableMeta() : null;
  if (!meta) return false;
  meta.freeListHead = 0;
  meta.freePageCount = 0;
  dropPagesFrom(FIRST_DATA_PAGE);
  Catalog.closeAll();
  createMasters();
  for (let index: u32 = 0; index < count && !Fault.raised; index++) reload();
  // A relation's rules were made ready before all that refer to it were there.
  Catalog.closeAll();
  return !Fault.raised && reloadObjects();
}

/** No transaction is open. */
export function compactDatabase(): void {
  rewrite();
  if (Fault.code !== ErrorCode.TupleTooLong) blameFile('the keys or the rules of a relation disagree with its tuples');
  stream.clear();
  item.dispose();
}

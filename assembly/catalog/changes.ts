// Creating, destroying and restructuring relations. The master relations change by the same operations as any other,
// so a definition is committed and rolled back with the pages that it describes. The calls here are guarded.

import { ErrorCode, Limit, MasterRid, Structure } from '../abi';
import { allocateAnchor, allocateStorage, changeStructure, walkRelation } from '../access/lifecycle';
import { Tuples } from '../access/tuples';
import { Buffer } from '../os/buffer';
import { damaged, Fault, fail } from '../os/fault';
import { Relation } from '../relation/relation';
import { Tuple } from '../relation/tuple';
import { freePage } from '../storage/free-space';
import { Pager } from '../storage/pager';
import { Pool } from '../storage/pool';
import { Catalog } from './catalog';
import { Definition, defineMaster, LAST_MASTER } from './masters';

const working = new Definition();
const allRules = new Buffer();
/** Above every RID that `createRelation` has given out since the database was opened, those rolled back too. */
let issuedRids: u32 = 0;

function missingDefinition(): bool {
  return damaged('a definition is missing from the master relations');
}

/** Inserts a master tuple, or removes the one with its key. */
export function enter(rid: MasterRid, tuple: usize, capacity: u32, isAdded: bool): bool {
  Pool.nextStep();
  if (!isAdded) return Catalog.remove(rid, tuple, capacity) || missingDefinition();
  const master = Catalog.relation(rid);
  return master !== null && Tuples.insert(master, tuple, capacity) !== 0;
}

/** Puts a definition into the master relations, or takes it out. */
export function enterDefinition(definition: Definition, isAdded: bool): bool {
  const relation = definition.relation;
  const name = Catalog.nameTuple(relation.name, relation.nameLength, relation.rid);
  Catalog.isChanged = true;
  if (!name || !enter(MasterRid.Names, name.start, name.length, isAdded)) return false;
  for (let rid = MasterRid.Relations; rid <= LAST_MASTER; rid++) {
    const batch = definition.batchFor(rid);
    const master = Catalog.relation(rid);
    if (!master) return false;
    for (let tuple: usize = batch ? batch.start : 0, end: usize = batch ? batch.end : 0; tuple < end; ) {
      store<i32>(tuple, relation.rid);
      if (!enter(rid, tuple, end - tuple, isAdded)) return false;
      tuple += Tuple.stride(master.schema, Tuple.measure(master.schema, tuple, end - tuple, false));
    }
  }
  return true;
}

export function forgetIssuedRids(): void {
  issuedRids = 0;
}

/** Fills a database that has only its meta page. The anchors come first, on the pages where `defineMaster` has them. */
export function createMasters(): bool {
  Catalog.isChanged = true;
  for (let rid = MasterRid.Relations; rid <= LAST_MASTER; rid++) {
    const master = Catalog.relation(rid);
    if (!master || !allocateAnchor(master)) return false;
  }
  for (let rid = MasterRid.Relations; rid <= LAST_MASTER; rid++) {
    const master = Catalog.relation(rid);
    if (!master || !allocateStorage(master)) return false;
  }
  for (let rid = MasterRid.Relations; rid <= LAST_MASTER; rid++)
    if (!defineMaster(rid, working) || !enterDefinition(working, true)) return false;
  return true;
}

/** Makes an empty relation from a definition that has its RID, and whose directories have their trees. Returns null after a fault. */
export function installRelation(definition: Definition): Relation | null {
  Catalog.isChanged = true;

  const relation = Catalog.open(definition);
  if (!relation || !allocateAnchor(relation) || !allocateStorage(relation)) return null;
  definition.relation.anchorPage = relation.anchorPage;
  return enterDefinition(definition, true) ? relation : null;
}

export function isNameFree(name: usize, nameLength: u32): bool {
  return Catalog.ridOf(name, nameLength) === 0
    ? !Fault.raised
    : fail(ErrorCode.RelationExists, 'a relation has this name');
}

/** Whether there is room for one more relation, and the name is free. */
export function canCreate(name: usize, nameLength: u32): bool {
  const relations = Catalog.relation(MasterRid.Relations);
  const anchor = relations ? relations.anchor() : null;
  if (!anchor) return false;
  if (anchor.tupleCount >= <u64>(Limit.Relations + LAST_MASTER))
    return fail(ErrorCode.TooManyRelations, 'a database holds at most # relations', Limit.Relations);
  return isNameFree(name, nameLength);
}

export function createRelation(definition: Definition): Relation | null {
  const meta = Pager.writableMeta();
  if (!meta) return null;
  const rid = max(max(meta.nextRid, issuedRids), <u32>MasterRid.FirstUser);
  if (rid >= <u32>i32.MAX_VALUE) {
    fail(ErrorCode.TooManyRelations, 'the database has used up its RIDs');
    return null;
  }
  meta.nextRid = rid + 1;
  definition.relation.rid = rid;
  const relation = installRelation(definition);
  if (relation) issuedRids = rid + 1;
  return relation;
}

/** The rules of all relations, until they are next asked for. Ends the step. */
export function listAllRules(): Buffer {
  Catalog.list(MasterRid.Rules, MasterRid.FirstUser, i32.MAX_VALUE, allRules);
  return allRules;
}

/** Its directories' trees have been freed. */
export function destroyRelation(relation: Relation): bool {
  if (!Catalog.read(relation.rid, working) || !walkRelation(relation, freePage)) return false;
  Catalog.closeAll();
  return enterDefinition(working, false);
}

export function restructureRelation(relation: Relation, structure: Structure): bool {
  Catalog.isChanged = true;
  if (!Catalog.read(relation.rid, working) || !changeStructure(relation, structure)) return false;
  Catalog.closeAll();
  working.relation.structure = structure;
  const tuple = working.relationBytes;
  return Catalog.replace(MasterRid.Relations, tuple.start, tuple.length) || missingDefinition();
}

// Creating, destroying and restructuring relations. The master relations change by the same operations as any other,
// so a definition is committed and rolled back with the pages that it describes. The calls here are guarded.

import { ErrorCode, Limit, MasterRid, Structure } from '../abi';
import { allocateAnchor, allocateStorage, changeStructure, walkRelation } from '../access/lifecycle';
import { Relation } from '../access/relation';
import { Tuples } from '../access/tuples';
import { Buffer } from '../os/buffer';
import { damaged, Fault, fail } from '../os/fault';
import { freePage } from '../storage/free-space';
import { Pager } from '../storage/pager';
import { Pool } from '../storage/pool';
import { Catalog } from './catalog';
import { appendNamedTuple, DomainTuple, NAME_TUPLE_LENGTH, NameTuple } from './master-tuples';
import { Definition, defineMaster } from './masters';

const MASTER_COUNT: u64 = MasterRid.Names;

const working = new Definition();
const named = new Buffer();
/** Above every RID given out since the database was opened, those that were rolled back too. */
let issuedRids: u32 = 0;

function insertInto(rid: MasterRid, tuple: usize, capacity: u32): bool {
  Pool.nextStep();
  const master = Catalog.relation(rid);
  return master !== null && Tuples.insert(master, tuple, capacity) !== 0;
}

function record(definition: Definition): bool {
  const relation = definition.relation;
  named.length = 0;
  const name = appendNamedTuple(
    named,
    NAME_TUPLE_LENGTH,
    offsetof<NameTuple>('nameOffset'),
    relation.name,
    relation.nameLength,
  );
  if (name === 0) return false;
  changetype<NameTuple>(name).rid = relation.rid;
  if (!insertInto(MasterRid.Names, name, named.length)) return false;
  if (!insertInto(MasterRid.Relations, changetype<usize>(relation), definition.relationBytes.length)) return false;
  const end = definition.domains.start + definition.domains.length;
  for (
    let domain = changetype<DomainTuple>(definition.domains.start);
    changetype<usize>(domain) < end;
    domain = domain.next
  ) {
    domain.rid = relation.rid;
    if (!insertInto(MasterRid.Domains, changetype<usize>(domain), end - changetype<usize>(domain))) return false;
  }
  return true;
}

function removeLocated(master: Relation | null): bool {
  const isRemoved = master ? Tuples.remove(master) : damaged("a relation's name is missing from the master relations");
  Pool.nextStep();
  return isRemoved;
}

export function forgetIssuedRids(): void {
  issuedRids = 0;
}

/** Fills a database that has only its meta page. The anchors come first, on the pages where `defineMaster` has them. */
export function createMasters(): bool {
  Catalog.isChanged = true;
  for (let rid = MasterRid.Relations; rid <= MasterRid.Names; rid++) {
    const master = Catalog.relation(rid);
    if (!master || !allocateAnchor(master)) return false;
  }
  for (let rid = MasterRid.Relations; rid <= MasterRid.Names; rid++) {
    const master = Catalog.relation(rid);
    if (!master || !allocateStorage(master)) return false;
  }
  for (let rid = MasterRid.Relations; rid <= MasterRid.Names; rid++)
    if (!defineMaster(rid, working) || !record(working)) return false;
  return true;
}

/** Makes an empty relation from a definition that has its RID. Returns null after a fault. */
export function installRelation(definition: Definition): Relation | null {
  const relation = Catalog.open(definition);
  if (!relation) return null;
  Catalog.isChanged = true;
  if (!allocateAnchor(relation) || !allocateStorage(relation)) return null;
  definition.relation.anchorPage = relation.anchorPage;
  return record(definition) ? relation : null;
}

/** Whether there is room for one more relation, and the name is free. */
export function canCreate(name: usize, nameLength: u32): bool {
  const relations = Catalog.relation(MasterRid.Relations);
  const anchor = relations ? relations.anchor() : null;
  if (!anchor) return false;
  if (anchor.tupleCount >= Limit.Relations + MASTER_COUNT)
    return fail(ErrorCode.TooManyRelations, 'a database holds at most # relations', Limit.Relations);
  return Catalog.ridOf(name, nameLength) === 0
    ? !Fault.raised
    : fail(ErrorCode.RelationExists, 'a relation has this name');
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

export function destroyRelation(relation: Relation): bool {
  const rid = relation.rid;
  Catalog.isChanged = true;
  if (!Catalog.read(rid, working) || !walkRelation(relation, freePage)) return false;
  Catalog.close(relation);
  if (!removeLocated(Catalog.locateName(working.relation.name, working.relation.nameLength))) return false;
  for (let did = working.relation.domainCount; did >= 0; did--)
    if (!removeLocated(Catalog.locateEntry(rid, did))) return false;
  return true;
}

export function restructureRelation(relation: Relation, structure: Structure): bool {
  Catalog.isChanged = true;
  if (!Catalog.read(relation.rid, working) || !changeStructure(relation, structure)) return false;
  working.relation.structure = structure;
  const relations = Catalog.locateEntry(relation.rid, 0);
  return relations !== null && Tuples.replace(relations, working.relationBytes.start, working.relationBytes.length);
}

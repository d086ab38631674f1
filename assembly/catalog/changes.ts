// Creating, destroying and restructuring relations. The master relations change by the same operations as any other,
// so a definition is committed and rolled back with the pages that it describes. The calls here are guarded.

import { ErrorCode, Limit, MasterRid, RuleKind, Structure } from '../abi';
import { allocateAnchor, allocateStorage, changeStructure, walkRelation } from '../access/lifecycle';
import { TreeInsert } from '../access/tree/insert';
import { TreeWalk } from '../access/tree/walk';
import { Tuples } from '../access/tuples';
import { Buffer } from '../os/buffer';
import { damaged, Fault, fail, failNamed } from '../os/fault';
import { Relation } from '../relation/relation';
import { Tuple } from '../relation/tuple';
import { freePage, PageVisitor } from '../storage/free-space';
import { Pager } from '../storage/pager';
import { Pool } from '../storage/pool';
import { Catalog } from './catalog';
import { RuleTuple } from './master-tuples';
import { Definition, defineMaster, LAST_MASTER } from './masters';

const working = new Definition();
const allRules = new Buffer();
/** Above every RID given out since the database was opened, those that were rolled back too. */
let issuedRids: u32 = 0;

/** Inserts a master tuple, or removes the one with its key. */
export function enter(rid: MasterRid, tuple: usize, capacity: u32, isAdded: bool): bool {
  Pool.nextStep();
  const master = isAdded ? Catalog.relation(rid) : Catalog.locate(rid, tuple, capacity);
  if (!master) return damaged('a definition is missing from the master relations');
  return isAdded ? Tuples.insert(master, tuple, capacity) !== 0 : Tuples.remove(master);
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

/** Gives a rule an empty tree, if its kind has one. */
export function allocateRuleTree(rule: RuleTuple): bool {
  Pool.nextStep();
  if (rule.kind !== RuleKind.Check) rule.rootPage = TreeInsert.createTree(rule.rid, 0);
  return !Fault.raised;
}

/** Ends the step. */
export function walkRuleTree(rule: RuleTuple, visit: PageVisitor): bool {
  return rule.kind === RuleKind.Check || TreeWalk.walk(<u32>rule.rootPage, rule.rid, visit);
}

/** Makes an empty relation from a definition that has its RID. Returns null after a fault. */
export function installRelation(definition: Definition): Relation | null {
  Catalog.isChanged = true;
  for (let rule = RuleTuple.first(definition.rules); rule; rule = RuleTuple.after(rule, definition.rules))
    if (!allocateRuleTree(rule)) return null;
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

export function destroyRelation(relation: Relation): bool {
  const rid = <i32>relation.rid;
  for (let rule = RuleTuple.first(listAllRules()); rule && !Fault.raised; rule = RuleTuple.after(rule, allRules)) {
    if (rule.rid === rid) walkRuleTree(rule, freePage);
    else if (rule.target === rid)
      failNamed(ErrorCode.InUse, 'another relation refers to it by ', rule.name, rule.nameLength, rule.rid, 0);
  }
  if (Fault.raised || !Catalog.read(rid, working) || !walkRelation(relation, freePage)) return false;
  Catalog.closeAll();
  return enterDefinition(working, false);
}

export function restructureRelation(relation: Relation, structure: Structure): bool {
  Catalog.isChanged = true;
  if (!Catalog.read(relation.rid, working) || !changeStructure(relation, structure)) return false;
  Catalog.closeAll();
  working.relation.structure = structure;
  const tuple = working.relationBytes;
  const relations = Catalog.locate(MasterRid.Relations, tuple.start, tuple.length);
  return relations
    ? Tuples.replace(relations, tuple.start, tuple.length)
    : damaged('a definition is missing from the master relations');
}

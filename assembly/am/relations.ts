// The routines on relations. Definitions go in and come out as tuples of the master relations.

import { ErrorCode, MasterRid, Routine, Structure } from '../abi';
import { isStructure } from '../access/structure';
import { Catalog } from '../catalog/catalog';
import { canCreate, createRelation, destroyRelation, restructureRelation } from '../catalog/changes';
import { checkName, checkSize, defineSchema } from '../catalog/definition';
import { DomainTuple } from '../catalog/master-tuples';
import { Definition } from '../catalog/masters';
import { Buffer } from '../os/buffer';
import { damaged, Fault, fail } from '../os/fault';
import { releaseRules } from '../rules/whole';
import { Transaction } from '../storage/transaction';
import { Call } from './call';
import { CallerMemory } from './caller-memory';

const MAX_SAFE_INTEGER: i64 = ((<i64>1) << 53) - 1;

const definition = new Definition();
const listing = new Buffer();

function checkStructure(structure: Structure): bool {
  return isStructure(structure) || fail(ErrorCode.InvalidStructure, 'there is no such storage structure');
}

/** Checks the caller's domains and copies them into `definition`, with nothing else that was in its buffer. */
function copyDomains(tupleLength: i32, count: i32, domains: usize, size: u32): bool {
  const schema = defineSchema(tupleLength, count, domains, size);
  if (!schema) return false;
  schema.dispose();
  for (let given = changetype<DomainTuple>(domains); count > 0; count--, given = given.next) {
    if (!definition.copyDomain(given, given.name, given.nameLength)) return false;
  }
  return true;
}

/** `domains` is a batch of `domainCount` tuples of `relam_domains`, whose RIDs and DIDs are ignored. */
export function CREATE(
  name: usize,
  nameLength: u32,
  tupleLength: i32,
  domains: usize,
  domainsSize: u32,
  domainCount: i32,
  maxTuples: i64,
  structure: Structure,
  out: usize,
): i32 {
  const isDefined =
    Call.enterToChange() &&
    CallerMemory.holds(name, nameLength) &&
    CallerMemory.holds(domains, domainsSize) &&
    CallerMemory.holdsSlots(out, 1) &&
    checkName(name, nameLength) &&
    canCreate(name, nameLength) &&
    checkSize(tupleLength, domainCount) &&
    checkStructure(structure) &&
    ((maxTuples >= 0 && maxTuples <= MAX_SAFE_INTEGER) ||
      fail(ErrorCode.InvalidArgument, 'maxTuples is not from 0 to 2^53 - 1')) &&
    definition.begin(name, nameLength) &&
    copyDomains(tupleLength, domainCount, domains, domainsSize);
  if (isDefined && Transaction.guard()) {
    definition.relation.structure = structure;
    definition.relation.tupleLength = tupleLength;
    definition.relation.maxTuples = maxTuples;
    createRelation(definition);
  }
  const status = Call.finish(Routine.CREATE);
  if (status === 0) store<i64>(out, definition.relation.rid);
  return status;
}

export function DESTROY(rid: i32): i32 {
  const relation = Call.relationToChange(rid);
  if (relation && Transaction.guard() && releaseRules(relation)) destroyRelation(relation);
  return Call.finish(Routine.DESTROY);
}

export function RESTRUCTURE(rid: i32, structure: Structure): i32 {
  const relation = Call.relationToChange(rid);
  if (relation && checkStructure(structure) && Transaction.guard()) restructureRelation(relation, structure);
  return Call.finish(Routine.RESTRUCTURE);
}

export function FINDRID(name: usize, nameLength: u32, out: usize): i32 {
  if (
    Call.enter() &&
    CallerMemory.holds(name, nameLength) &&
    CallerMemory.holdsSlots(out, 1) &&
    checkName(name, nameLength)
  ) {
    const rid = Catalog.ridOf(name, nameLength);
    if (rid === 0) fail(ErrorCode.NotFound, 'no relation has this name');
    else store<i64>(out, rid);
  }
  return Call.status(Routine.FINDRID);
}

/** Gives the relation's tuple of `relam_relations`. `out` gets its anchor's count of tuples, count of changes and greatest key. */
export function RTRV_REL_INFO(rid: i32, tuple: usize, capacity: u32, out: usize): i32 {
  const relation = Call.relation(rid);
  if (relation && CallerMemory.holds(tuple, capacity) && CallerMemory.holdsSlots(out, 3)) {
    if (Catalog.list(MasterRid.Relations, rid, rid, listing) !== 1) damaged('relation # has no definition', rid);
    const anchor = !Fault.raised ? relation.anchor() : null;
    if (anchor && Call.give(listing.start, listing.length, tuple, capacity)) {
      store<i64>(out, anchor.tupleCount);
      store<i64>(out, anchor.changeCount, 8);
      store<i64>(out, anchor.greatestKey, 16);
    }
  }
  return Call.status(Routine.RTRV_REL_INFO);
}

/** Gives a batch of the relation's tuples of `relam_domains`. `out[0]` is their count. */
export function RTRV_DOM_INFO(rid: i32, tuples: usize, capacity: u32, out: usize): i32 {
  const isRead =
    Call.relation(rid) !== null &&
    CallerMemory.holds(tuples, capacity) &&
    CallerMemory.holdsSlots(out, 1) &&
    Catalog.read(rid, definition);
  if (isRead && Call.give(definition.domains.start, definition.domains.length, tuples, capacity))
    store<i64>(out, definition.relation.domainCount);
  return Call.status(Routine.RTRV_DOM_INFO);
}

/** Gives a batch of the user relations' tuples of `relam_relations`. `out[0]` is their count. */
export function RTRV_REL(tuples: usize, capacity: u32, out: usize): i32 {
  if (Call.enter() && CallerMemory.holds(tuples, capacity) && CallerMemory.holdsSlots(out, 1)) {
    const count = Catalog.listUserRelations(listing);
    if (!Fault.raised && Call.give(listing.start, listing.length, tuples, capacity)) store<i64>(out, count);
  }
  return Call.status(Routine.RTRV_REL);
}

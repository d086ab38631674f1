// Finds relations in the master relations, and keeps those that are in use open. The open ones are only a cache:
// a rollback that may have undone a definition empties it.

import { ErrorCode, MasterRid } from '../abi';
import { Heap } from '../access/heap/heap';
import { Record } from '../access/record';
import { Relation } from '../access/relation';
import { isStructure } from '../access/structure';
import { danglingEntry } from '../access/structure/storage-structure';
import { Tuple } from '../access/tuple';
import { Tuples } from '../access/tuples';
import { Buffer } from '../os/buffer';
import { damaged, Fault, fail } from '../os/fault';
import { IntMap } from '../os/int-map';
import { allocateZeroed, release } from '../os/memory';
import { Pool } from '../storage/pool';
import { defineSchema } from './definition';
import {
  appendNamedTuple,
  DOMAIN_TUPLE_LENGTH,
  DomainTuple,
  NAME_TUPLE_LENGTH,
  NameTuple,
  RelationTuple,
} from './master-tuples';
import { Definition, defineMaster } from './masters';

const opened = new IntMap();
const loading = new Definition();
const builtIn = new Definition();
const named = new Buffer();
const probe = changetype<DomainTuple>(memory.data(DOMAIN_TUPLE_LENGTH, 8));

let latest: Relation | null = null;
/** Above the serials given out by every relation that has been closed, so that reopening one repeats none. */
let issuedSerials: u64 = 0;

/** Moves the heap to the master tuple with the key of `tuple`. Returns null if there is none or after a fault. */
function locate(rid: MasterRid, tuple: usize, size: u32): Relation | null {
  const master = Catalog.relation(rid);
  if (!master) return null;
  const serial = Tuples.find(master, tuple, size);
  return serial !== 0 && (Heap.locate(master, serial) || danglingEntry(master, serial)) ? master : null;
}

function loadRelation(rid: u32): Relation | null {
  if (rid >= <u32>MasterRid.Relations && rid <= <u32>MasterRid.Names)
    return defineMaster(rid, builtIn) ? Catalog.open(builtIn) : null;
  if (!Catalog.read(rid, loading)) return null;
  const relation = Catalog.open(loading);
  if (!relation && Fault.code !== ErrorCode.OutOfMemory) {
    Fault.clear();
    damaged('the stored definition of relation # is not valid', rid);
  }
  return relation;
}

export class Catalog {
  /** Whether the open transaction has changed a definition. */
  static isChanged: bool = false;

  /** Returns null after a fault; an unknown RID is one. May end the step. */
  static relation(rid: u32): Relation | null {
    const relation = latest;
    return relation && relation.rid === rid ? relation : Catalog.lookUp(rid);
  }

  /** Opens a relation from its definition. Returns null after a fault. */
  static open(definition: Definition): Relation | null {
    const tuple = definition.relation;
    if (!isStructure(tuple.structure)) {
      fail(ErrorCode.InvalidStructure, 'there is no such storage structure');
      return null;
    }
    const schema = defineSchema(
      tuple.tupleLength,
      tuple.domainCount,
      definition.domains.start,
      definition.domains.length,
    );
    if (!schema) return null;
    const relation = opened.reserve(1) ? changetype<Relation | null>(allocateZeroed(offsetof<Relation>())) : null;
    if (!relation) {
      schema.dispose();
      return null;
    }
    relation.rid = tuple.rid;
    relation.structure = tuple.structure;
    relation.anchorPage = <u32>tuple.anchorPage;
    relation.schema = schema;
    relation.issuedSerials = issuedSerials;
    opened.set(relation.rid, changetype<u32>(relation));
    return relation;
  }

  static close(relation: Relation): void {
    issuedSerials = max(issuedSerials, relation.issuedSerials);
    latest = null;
    opened.set(relation.rid, 0);
    relation.schema.dispose();
    release(changetype<usize>(relation), offsetof<Relation>());
  }

  static closeAll(): void {
    for (let position: u32 = 0; position < opened.capacity; position++) {
      if (opened.valueAt(position) !== 0) Catalog.close(changetype<Relation>(opened.valueAt(position)));
    }
    opened.clear();
  }

  static reset(): void {
    Catalog.closeAll();
    Catalog.isChanged = false;
    issuedSerials = 0;
  }

  /** Moves the heap to the relation's master tuple, or to that of its domain if `did` is not 0. Returns the master. */
  static locateEntry(rid: u32, did: u32): Relation | null {
    probe.rid = rid;
    probe.did = did;
    const master = locate(
      did === 0 ? MasterRid.Relations : MasterRid.Domains,
      changetype<usize>(probe),
      DOMAIN_TUPLE_LENGTH,
    );
    if (!master && did === 0) fail(ErrorCode.InvalidRid, 'no relation has this RID');
    if (!master) damaged('the definition of relation # lacks domain #', rid, did);
    return master;
  }

  /** Moves the heap to the name's master tuple and returns the master. Null if there is none or after a fault. */
  static locateName(name: usize, length: u32): Relation | null {
    named.length = 0;
    const tuple = appendNamedTuple(named, NAME_TUPLE_LENGTH, offsetof<NameTuple>('nameOffset'), name, length);
    return tuple === 0 ? null : locate(MasterRid.Names, tuple, named.length);
  }

  /** 0 if no relation has the name, or after a fault. */
  static ridOf(name: usize, length: u32): u32 {
    const master = Catalog.locateName(name, length);
    named.length = 0;
    return master && Catalog.appendTuple(master, named) ? changetype<NameTuple>(named.start).rid : 0;
  }

  /** Ends the step. */
  static read(rid: u32, into: Definition): bool {
    into.relationBytes.length = 0;
    into.domains.length = 0;
    const relations = Catalog.locateEntry(rid, 0);
    if (!relations || !Catalog.appendTuple(relations, into.relationBytes)) return false;
    if (into.relation.rid !== rid) return damaged('the definition of relation # is that of another', rid);
    for (let did = 1; did <= into.relation.domainCount; did++) {
      Pool.nextStep();
      const domains = Catalog.locateEntry(rid, did);
      if (!domains || !Catalog.appendTuple(domains, into.domains)) return false;
    }
    return true;
  }

  /** Adds the master tuples of the user relations to `batch`, in RID order, and returns their count. Ends the step. */
  static listUserRelations(batch: Buffer): u32 {
    const relations = Catalog.relation(MasterRid.Relations);
    batch.length = 0;
    if (!relations) return 0;
    let count: u32 = 0;
    // RIDs only grow, so the heap has them in order.
    for (let more = Heap.seek(relations, 0); more; more = Heap.advance(relations)) {
      Heap.nextStep();
      const start = batch.length;
      if (!Catalog.appendTuple(relations, batch)) break;
      if (changetype<RelationTuple>(batch.start + start).rid >= MasterRid.FirstUser) count++;
      else batch.length = start;
    }
    return count;
  }

  /** Adds the tuple at the heap's position to a batch. */
  static appendTuple(relation: Relation, batch: Buffer): bool {
    const size = Heap.load() ? Record.unpackedSize(relation.schema, Heap.record, Heap.recordLength) : 0;
    const stride = Tuple.stride(relation.schema, size);
    const tuple: usize = size === 0 ? 0 : batch.extend(stride);
    if (tuple === 0) return false;
    memory.fill(tuple + size, 0, stride - size);
    Record.unpackMeasured(relation.schema, Heap.record, tuple);
    return true;
  }

  private static lookUp(rid: u32): Relation | null {
    const cached = <i32>rid > 0 ? changetype<Relation | null>(opened.get(rid)) : null;
    const relation = cached ? cached : loadRelation(rid);
    latest = relation;
    return relation;
  }
}

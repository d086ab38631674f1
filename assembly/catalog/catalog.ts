// Finds relations in the master relations, and keeps those that are in use open. The open ones are only a cache:
// a change to a definition, or a rollback that may have undone one, empties it.

import { ErrorCode, MasterRid } from '../abi';
import { Heap, Position } from '../access/heap/heap';
import { isStructure } from '../access/structure';
import { openKeyTree, serialAt } from '../access/structure/key-order';
import { danglingEntry } from '../access/structure/storage-structure';
import { Cursor } from '../access/tree/cursor';
import { Tuples } from '../access/tuples';
import { Buffer } from '../os/buffer';
import { blameFile, damaged, Fault, fail } from '../os/fault';
import { IntMap } from '../os/int-map';
import { Key } from '../relation/key';
import { Relation } from '../relation/relation';
import { checksum } from '../storage/checksum';
import { Pool } from '../storage/pool';
import { Workspace } from '../storage/workspace';
import { defineSchema } from './definition';
import { loadFillers } from './fillers';
import { appendNamedTuple, NAME_TUPLE_LENGTH, NameTuple } from './master-tuples';
import { Definition, defineMaster, LAST_MASTER } from './masters';

const opened = new IntMap();
const loading = new Definition();
const builtIn = new Definition();
const named = new Buffer();
const cursor = new Cursor();
const key = new Key();
const word: usize = memory.data(8, 8);

/** Only `lookUp`, `closeAll` and `reset` change these two. */
let latest: Relation | null = null;
/** Above the serials given out by every relation that has been closed, so that reopening one repeats none. */
let issuedSerials: u64 = 0;

function loadRelation(rid: u32): Relation | null {
  if (rid >= <u32>MasterRid.Relations && rid <= <u32>LAST_MASTER)
    return defineMaster(rid, builtIn) ? Catalog.open(builtIn) : null;
  if (!Catalog.read(rid, loading)) return null;
  const relation = Catalog.open(loading);
  blameFile('the stored definition of relation # is not valid', rid);
  return relation;
}

function locateSerial(master: Relation, serial: u64): Position {
  const at = Heap.locate(master, serial);
  if (at === 0) danglingEntry(master, serial);
  return at;
}

export class Catalog {
  /** Whether the open transaction has changed a definition. Whatever does so sets it; only `am` and `reset` clear it. */
  static isChanged: bool = false;
  /** Grows whenever the open relations are closed. While it does not, they keep their addresses and definitions. */
  static version: u64 = 0;

  /** Returns null after a fault; an unknown RID is one. May end the step. */
  static relation(rid: u32): Relation | null {
    const relation = latest;
    return relation && relation.rid === rid ? relation : Catalog.lookUp(rid);
  }

  /** Opens a relation from its definition. Returns null after a fault. */
  static open(definition: Definition): Relation | null {
    const relation = opened.reserve(1) ? Catalog.interpret(definition) : null;
    if (relation) opened.set(relation.rid, changetype<u32>(relation));
    return relation;
  }

  /** Like `open`, for a relation that the catalog does not keep: give it to `discard`. */
  static interpret(definition: Definition): Relation | null {
    const tuple = definition.relation;
    const domains = definition.domains;
    if (!isStructure(tuple.structure)) fail(ErrorCode.InvalidStructure, 'there is no such storage structure');
    const schema = !Fault.raised
      ? defineSchema(tuple.tupleLength, tuple.domainCount, domains.start, domains.length)
      : null;
    if (!schema) return null;
    const space = Workspace.create();
    if (space) {
      const relation = space.make<Relation>();
      const rules = space.buffer();
      if (!Fault.raised && rules.assign(definition.rules.start, definition.rules.length)) {
        relation.rid = tuple.rid;
        relation.structure = tuple.structure;
        relation.anchorPage = <u32>tuple.anchorPage;
        relation.schema = schema;
        relation.issuedSerials = issuedSerials;
        relation.fingerprint = checksum(
          rules.start,
          rules.length,
          checksum(domains.start, domains.length, tuple.structure),
        );
        relation.rules = rules;
        relation.space = space;
        if (loadFillers(relation, definition.attributes)) return relation;
      }
      space.dispose();
    }
    schema.dispose();
    return null;
  }

  static discard(relation: Relation): void {
    relation.schema.dispose();
    relation.space.dispose();
  }

  /** Each is forgotten before it is freed, so this can be taken up again if it is cut short. */
  static closeAll(): void {
    Catalog.version++;
    latest = null;
    for (let position: u32 = 0; position < opened.capacity; position++) {
      const relation = changetype<Relation | null>(opened.valueAt(position));
      if (!relation) continue;
      issuedSerials = max(issuedSerials, relation.issuedSerials);
      opened.removeAt(position);
      Catalog.discard(relation);
    }
    opened.clear();
  }

  static reset(): void {
    Catalog.closeAll();
    Catalog.isChanged = false;
    issuedSerials = 0;
  }

  /** Where the master's tuple with the key of `tuple` is: 0 if there is none or after a fault. */
  static locate(master: Relation, tuple: usize, size: u32): Position {
    const serial = Tuples.find(master, tuple, size);
    return serial !== 0 ? locateSerial(master, serial) : 0;
  }

  /** These two act on the master tuple with the key of `tuple`. They return false if there is none or after a fault. */
  static replace(rid: MasterRid, tuple: usize, size: u32): bool {
    const master = Catalog.relation(rid);
    if (!master) return false;
    const at = Catalog.locate(master, tuple, size);
    return at !== 0 && Tuples.replace(master, at, tuple, size);
  }

  static remove(rid: MasterRid, tuple: usize, size: u32): bool {
    const master = Catalog.relation(rid);
    if (!master) return false;
    const at = Catalog.locate(master, tuple, size);
    return at !== 0 && Tuples.remove(master, at);
  }

  /** A tuple of `relam_names`, until the next is asked for. Returns null after a fault. */
  static nameTuple(name: usize, length: u32, rid: u32): Buffer | null {
    named.length = 0;
    const tuple = appendNamedTuple(named, NAME_TUPLE_LENGTH, offsetof<NameTuple>('nameOffset'), name, length);
    if (tuple === 0) return null;
    changetype<NameTuple>(tuple).rid = rid;
    return named;
  }

  /** 0 if no relation has the name, or after a fault. */
  static ridOf(name: usize, length: u32): u32 {
    const master = Catalog.nameTuple(name, length, 0) ? Catalog.relation(MasterRid.Names) : null;
    if (!master) return 0;
    const at = Catalog.locate(master, named.start, named.length);
    return at !== 0 && Tuples.copyTo(master, at, named) ? changetype<NameTuple>(named.start).rid : 0;
  }

  /** Ends the step. */
  static read(rid: u32, into: Definition): bool {
    if (Catalog.list(MasterRid.Relations, rid, rid, into.relationBytes) !== 1)
      return fail(ErrorCode.InvalidRid, 'no relation has this RID');
    const domainCount = Catalog.list(MasterRid.Domains, rid, rid, into.domains);
    if (domainCount !== into.relation.domainCount) return damaged('the definition of relation # lacks a domain', rid);
    Catalog.list(MasterRid.Attributes, rid, rid, into.attributes);
    Catalog.list(MasterRid.Rules, rid, rid, into.rules);
    return !Fault.raised;
  }

  /** Fills a batch with a master's tuples for the RIDs from `least` to `most`, in key order, and returns their count. Ends the step. */
  static list(masterRid: MasterRid, least: i32, most: i32, batch: Buffer): u32 {
    const master = Catalog.relation(masterRid);
    batch.length = 0;
    if (!master || Fault.raised) return 0;
    store<i32>(word, least);
    key.clear();
    key.appendFixed(master.schema.keyDomain(0), word);
    let count: u32 = 0;
    for (
      let more = openKeyTree(cursor, master) && cursor.seek(key.start, key.length) && cursor.settle();
      more;
      count++
    ) {
      const at = locateSerial(master, serialAt(cursor));
      const start = batch.length;
      if (at === 0 || !Tuples.appendTo(master, at, batch)) break;
      const rid = load<i32>(batch.start + start);
      if (rid < least) damaged('the master tuples of relation # are out of order', rid);
      if (rid < least || rid > most) {
        batch.length = start;
        break;
      }
      Pool.nextStep();
      more = cursor.resume() && cursor.next();
    }
    return count;
  }

  static listUserRelations(batch: Buffer): u32 {
    return Catalog.list(MasterRid.Relations, MasterRid.FirstUser, i32.MAX_VALUE, batch);
  }

  private static lookUp(rid: u32): Relation | null {
    const cached = <i32>rid > 0 ? changetype<Relation | null>(opened.get(rid)) : null;
    const relation = cached ? cached : loadRelation(rid);
    latest = relation;
    return relation;
  }
}

// Changes to a relation's definition. Each makes the new definition from the old, and puts it in the other's place.
// The calls here are guarded, and close every relation.

import { ErrorCode, MasterRid } from '../abi';
import { Heap } from '../access/heap/heap';
import { HeapUpdate } from '../access/heap/update';
import { Tuples } from '../access/tuples';
import { Buffer } from '../os/buffer';
import { Fault, fail, failNamed } from '../os/fault';
import { Record } from '../relation/record';
import { Relation } from '../relation/relation';
import { Domain, Schema } from '../relation/schema';
import { Span } from '../relation/span';
import { Descriptor, Tuple } from '../relation/tuple';
import { Pool } from '../storage/pool';
import { Catalog } from './catalog';
import { enter, enterDefinition } from './changes';
import { appendFiller, isFiller } from './fillers';
import { ATTRIBUTE_TUPLE_LENGTH, DomainTuple, NamedValue, RuleTuple } from './master-tuples';
import { Definition } from './masters';

const before = new Definition();
const after = new Definition();
const tuple = new Buffer();

/** Reads `before`, and makes `after` a copy of it with no domains yet. `name` is 0 to keep the relation's name. */
function begin(rid: u32, name: usize, nameLength: u32): bool {
  if (!Catalog.read(rid, before)) return false;
  const old = before.relation;
  if (!after.begin(name !== 0 ? name : old.name, name !== 0 ? nameLength : old.nameLength)) return false;
  const relation = after.relation;
  relation.rid = old.rid;
  relation.structure = old.structure;
  relation.tupleLength = old.tupleLength;
  relation.maxTuples = old.maxTuples;
  relation.anchorPage = old.anchorPage;
  return (
    after.attributes.assign(before.attributes.start, before.attributes.length) &&
    after.rules.assign(before.rules.start, before.rules.length)
  );
}

/** Copies the domains. The one with `did`, if any, gets `name` or, if it is `dropped`, is left out and its gap closed. */
function copyDomains(did: u32, name: usize, nameLength: u32, dropped: Domain | null): bool {
  let domain = changetype<DomainTuple>(before.domains.start);
  for (let index: u32 = 1; index <= <u32>before.relation.domainCount; index++, domain = domain.next) {
    if (index === did && dropped) continue;
    const copy = after.copyDomain(
      domain,
      index === did ? name : domain.name,
      index === did ? nameLength : domain.nameLength,
    );
    if (!copy) return false;
    if (dropped && <u32>copy.offset > dropped.offset) copy.offset -= dropped.width;
  }
  return true;
}

/** `adapt` is given the relation as it is and as it will be. */
function finish(relation: Relation, adapt: (old: Relation, altered: Relation) => bool): bool {
  const altered = Catalog.interpret(after);
  if (!altered) return false;
  const isAdapted = adapt(relation, altered);
  Catalog.discard(altered);
  Catalog.closeAll();
  return isAdapted && enterDefinition(before, false) && enterDefinition(after, true);
}

export function rename(relation: Relation, did: u32, name: usize, nameLength: u32): bool {
  return (
    begin(relation.rid, did === 0 ? name : 0, nameLength) &&
    copyDomains(did, name, nameLength, null) &&
    finish(relation, (): bool => true)
  );
}

/** Sets `into` to a tuple whose added domains, from `firstOffset` on, hold their fillers, and whose others are zeros. */
export function makeFilledTuple(schema: Schema, firstOffset: u32, into: Buffer): bool {
  into.length = 0;
  if (into.extend(schema.tupleLength) === 0) return false;
  memory.fill(into.start, 0, schema.tupleLength);
  for (let index: u32 = 0; index < schema.domainCount; index++) {
    const domain = schema.domain(index);
    if (domain.filler === 0 || domain.offset < firstOffset) continue;
    memory.copy(into.start + domain.offset, domain.filler, domain.width);
    if (!domain.isVarying) continue;
    changetype<Descriptor>(into.start + domain.offset).offset = into.length;
    if (!into.append(domain.filler + domain.width, changetype<Descriptor>(domain.filler).length)) return false;
  }
  return true;
}

/** No tuple is rewritten. `filler` is the domain's bytes as in a tuple, and then any varying ones. */
export function addDomain(relation: Relation, model: DomainTuple, filler: usize, fillerSize: u32): bool {
  if (!begin(relation.rid, 0, 0) || !copyDomains(0, 0, 0, null)) return false;
  const domain = after.copyDomain(model, model.name, model.nameLength);
  if (!domain) return false;
  domain.key = 0;
  domain.offset = after.relation.tupleLength;
  after.relation.tupleLength = <i32>min<u64>(i32.MAX_VALUE, <u64>domain.offset + <u32>domain.length + domain.nullable);
  return (
    appendFiller(after.attributes, domain.did, filler, fillerSize) &&
    finish(relation, (old: Relation, altered: Relation): bool => {
      return (
        makeFilledTuple(altered.schema, old.schema.tupleLength, tuple) && Tuple.validate(altered.schema, tuple.start)
      );
    })
  );
}

/** From `dropDomain` to `closeGaps`, since a function cannot capture it. */
let gapOffset: u32 = 0;

function closeGaps(old: Relation, altered: Relation): bool {
  const width = old.schema.tupleLength - altered.schema.tupleLength;
  for (let at = Heap.seek(old, 1); at !== 0; ) {
    const serial = Heap.serialAt(at);
    if (!Tuples.copyTo(old, at, tuple)) return false;
    // The varying values stay where their descriptors point.
    memory.copy(tuple.start + gapOffset, tuple.start + gapOffset + width, altered.schema.tupleLength - gapOffset);
    const record = Record.pack(altered.schema, tuple.start);
    if (record === 0 || !HeapUpdate.replace(old, at, Span.start(record), Span.length(record))) return false;
    Pool.nextStep();
    at = Heap.seek(old, serial + 1);
  }
  return !Fault.raised;
}

function renumberRules(did: u32): bool {
  for (let rule = RuleTuple.first(after.rules); rule; rule = RuleTuple.after(rule, after.rules)) {
    for (let index: u32 = 0; index < rule.didCount; index++) {
      const used = load<u32>(rule.didAddress(index));
      if (used === did)
        return failNamed(ErrorCode.InUse, 'the domain is used by ', rule.name, rule.nameLength, rule.rid, 0);
      store<u32>(rule.didAddress(index), used - <u32>(used > did));
    }
  }
  return true;
}

/** Every tuple is rewritten, so none needs a filler afterwards. TIDs stay, and later DIDs fall by one. */
export function dropDomain(relation: Relation, did: u32): bool {
  const dropped = relation.schema.domain(did - 1);
  if (dropped.key !== 0) return fail(ErrorCode.InUse, 'the domain is in the key');
  if (!begin(relation.rid, 0, 0) || !copyDomains(did, 0, 0, dropped) || !renumberRules(did)) return false;
  after.relation.tupleLength -= dropped.width;
  after.attributes.length = 0;
  for (let at = before.attributes.start; at < before.attributes.end; at += changetype<NamedValue>(at).stride) {
    const attribute = changetype<NamedValue>(at);
    if (<u32>attribute.did === did || isFiller(attribute)) continue;
    // The batch had room for all of them.
    const copy = after.attributes.extend(attribute.stride);
    memory.copy(copy, at, attribute.stride);
    changetype<NamedValue>(copy).did -= <i32>(<u32>attribute.did > did);
  }
  gapOffset = dropped.offset;
  return finish(relation, closeGaps);
}

/** An empty value removes the attribute. */
export function setAttribute(rid: u32, did: u32, name: usize, nameLength: u32, value: usize, size: u32): bool {
  tuple.length = 0;
  const attribute = NamedValue.append(tuple, ATTRIBUTE_TUPLE_LENGTH, name, nameLength, value, size);
  if (!attribute) return false;
  if (isFiller(attribute)) return fail(ErrorCode.InvalidName, "this attribute is the core's own");
  attribute.rid = rid;
  attribute.did = did;
  if (!Catalog.remove(MasterRid.Attributes, tuple.start, tuple.length) && Fault.raised) return false;
  return size === 0 || enter(MasterRid.Attributes, tuple.start, tuple.length, true);
}

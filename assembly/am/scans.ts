// Scans. All that a scan is, the caller holds: a TID and a traversal code, which names an ordering of one relation.

import { Compare, DomainType, ErrorCode, Limit, Routine } from '../abi';
import { Heap, Position } from '../access/heap/heap';
import { structureOf } from '../access/structure';
import { Candidates, Ordering, storedOrder } from '../access/structure/ordering';
import { danglingEntry } from '../access/structure/storage-structure';
import { kindOf } from '../directory';
import { DirectoryScans } from '../directory/scans';
import { Fault, fail, reportSize, tooSmall } from '../os/fault';
import { Key } from '../relation/key';
import { Record } from '../relation/record';
import { Relation } from '../relation/relation';
import { Domain } from '../relation/schema';
import { Span } from '../relation/span';
import { Descriptor, Tuple } from '../relation/tuple';
import { RuleSet } from '../rules/rule-set';
import { Pool } from '../storage/pool';
import { Field } from '../vector/field';
import { Cell } from '../vector/vector';
import { Call } from './call';
import { CallerMemory } from './caller-memory';
import { OlderLayout } from './older-layouts';

const WHOLE_KEY: i32 = -1;

const key = new Key();
const candidates = new Candidates();

/** The RID is scattered, so that neither another relation's code nor a made-up number is likely to pass. */
function markOf(relation: Relation): u32 {
  return (((relation.rid * 0x9e3779b1) >> 12) | (1 << 20)) << 8;
}

function traversalCode(relation: Relation, ordering: Ordering): i64 {
  return Ordering.isOfDirectory(ordering.code) ? ordering.code : ordering.code | markOf(relation);
}

/** Of a scan that is in no directory, whose code never changes. Returns null after a fault. */
function orderingOf(relation: Relation, code: i64): Ordering | null {
  const own = structureOf(relation.structure).ordering;
  const named = <u64>code ^ markOf(relation);
  if (named === own.code) return own;
  if (named === storedOrder.code) return storedOrder;
  fail(ErrorCode.InvalidTraversalCode, 'the traversal code did not come from a scan of this relation');
  return null;
}

function operandDomain(relation: Relation, did: i32, index: u32): Domain {
  return did === WHOLE_KEY ? relation.schema.keyDomain(index) : relation.schema.domain(did - 1);
}

/** Whether the value's domains, and the varying bytes that they point to, lie within its buffer. */
function holdsValue(relation: Relation, did: i32, count: u32, value: usize, capacity: u32): bool {
  let extent: u64 = 0;
  for (let index: u32 = 0; index < count; index++) extent += operandDomain(relation, did, index).width;
  if (extent > capacity) return tooSmall(<u32>extent, capacity);
  for (let index: u32 = 0, field = value; index < count; field += operandDomain(relation, did, index++).width) {
    const domain = operandDomain(relation, did, index);
    const descriptor = changetype<Descriptor>(field);
    if (domain.isVarying && !domain.isNullAt(field) && descriptor.length > 0)
      extent = max(extent, <u64>descriptor.offset + descriptor.length);
  }
  if (extent > <u64>Limit.TupleBytes)
    return fail(ErrorCode.TupleTooLong, 'the value has more than # bytes', Limit.TupleBytes);
  return extent <= capacity || tooSmall(<u32>extent, capacity);
}

function isCriterion(relation: Relation, compare: Compare, did1: i32, did2: i32): bool {
  const count = relation.schema.domainCount;
  if (compare < Compare.Equal || compare > Compare.All)
    return fail(ErrorCode.InvalidCompare, 'the comparison is not from 1 to 7');
  if (compare === Compare.All) return true;
  if (did1 !== WHOLE_KEY && <u32>(did1 - 1) >= count)
    return fail(ErrorCode.InvalidDid1, 'the first DID is not -1, nor from 1 to #', count);
  return <u32>did2 <= count || fail(ErrorCode.InvalidDid2, 'the second DID is not from 0 to #', count);
}

/** Sets `candidates` for a comparison with a measured value, and returns the ordering that they are in. */
function narrow(relation: Relation, compare: Compare, did: i32, count: u32, value: usize): Ordering {
  const schema = relation.schema;
  const structure = structureOf(relation.structure);
  const domain = operandDomain(relation, did, 0);
  const isOnKey = domain === schema.keyDomain(0);
  const isWholeKey = isOnKey && count === schema.keyCount;
  if (isOnKey) key.setFromValue(schema, value, count);
  const isKeyBest = isOnKey && (structure.prefersSortedKeys || (isWholeKey && compare === Compare.Equal));
  const rules = !isKeyBest && count === 1 && relation.rules.length > 0 ? RuleSet.of(relation) : null;
  const directory = rules ? DirectoryScans.choose(rules.first, schema.indexOf(domain) + 1, compare) : null;
  if (directory) {
    const isUnordered = domain.type === DomainType.Real && Cell.isNaN(Field.read(domain.type, domain.length, value));
    candidates.set(0, 0);
    if (isUnordered || domain.isNullAt(value)) return structure.ordering;
    const ordering = kindOf(directory.tuple).beginScan(directory, domain, compare, value, candidates);
    return candidates.first !== 0 ? ordering : structure.ordering;
  }
  if (!isOnKey) candidates.setAll(relation, structure.ordering);
  else if (key.isUnknown) candidates.set(0, 0);
  else structure.narrow(relation, compare, key, isWholeKey, candidates);
  return structure.ordering;
}

/** Returns null after a fault. */
function findCandidates(
  relation: Relation,
  compare: Compare,
  did1: i32,
  did2: i32,
  value: usize,
  capacity: u32,
): Ordering | null {
  if (!isCriterion(relation, compare, did1, did2)) return null;
  const count = did1 === WHOLE_KEY ? relation.schema.keyCount : 1;
  const usesValue = compare !== Compare.All && did2 === 0;
  if (usesValue && !(CallerMemory.holds(value, capacity) && holdsValue(relation, did1, count, value, capacity)))
    return null;
  let ordering = structureOf(relation.structure).ordering;
  if (usesValue && compare !== Compare.NotEqual) ordering = narrow(relation, compare, did1, count, value);
  else candidates.setAll(relation, ordering);
  return !Fault.raised ? ordering : null;
}

export function SETSCAN(
  rid: i32,
  compare: Compare,
  did1: i32,
  did2: i32,
  value: usize,
  capacity: u32,
  out: usize,
): i32 {
  const relation = Call.relation(rid);
  const ordering = relation ? findCandidates(relation, compare, did1, did2, value, capacity) : null;
  if (relation && ordering && CallerMemory.holdsSlots(out, 3)) {
    store<i64>(out, relation.tidOf(candidates.first));
    store<i64>(out, relation.tidOf(candidates.last), 8);
    store<i64>(out, traversalCode(relation, ordering), 16);
  }
  return Call.status(Routine.SETSCAN);
}

export function GETNEXT(rid: i32, tid: i64, code: i64, tuple: usize, capacity: u32, out: usize): i32 {
  const relation = Call.relation(rid);
  // Making the rules ready may end the step, so it comes before the position is found.
  const rules = relation && Ordering.isOfDirectory(code) ? RuleSet.of(relation) : null;
  const at: Position = relation && !Fault.raised ? Call.locateInScan(relation, tid) : 0;
  if (!relation || at === 0) return Call.status(Routine.GETNEXT);
  const ordering = rules ? DirectoryScans.resume(rules.first, at, code) : orderingOf(relation, code);
  if (ordering && CallerMemory.holds(tuple, capacity) && CallerMemory.holdsSlots(out, 2)) {
    const size = OlderLayout.read(relation, at, tuple, capacity);
    const next: u64 = size === 0 ? 0 : ordering.next(relation, at);
    if (!Fault.raised) {
      reportSize(size);
      store<i64>(out, relation.tidOf(next));
      store<i64>(out, rules ? ordering.code : code, 8);
    }
  }
  return Call.status(Routine.GETNEXT);
}

function copyOut(
  relation: Relation,
  ordering: Ordering,
  at: Position,
  last: u64,
  tuples: usize,
  capacity: u32,
  out: usize,
): bool {
  const schema = relation.schema;
  let serial = Heap.serialAt(at);
  let used: u32 = 0;
  let count: u32 = 0;
  while (true) {
    const record = Heap.load(schema, at);
    const size = record !== 0 ? Record.unpackedSize(schema, Span.start(record), Span.length(record)) : 0;
    const stride = Tuple.stride(schema, size);
    if (size === 0) return false;
    if (stride > capacity && count === 0) return tooSmall(stride, capacity);
    if (stride > capacity - used) break;
    // The padding must not show what the module's memory held before.
    if (stride > size) store<u64>(tuples + used + stride - 8, 0);
    Record.unpackInto(schema, Span.start(record), Span.length(record), tuples + used);
    used += stride;
    count++;
    serial = serial === last ? 0 : ordering.next(relation, at);
    Pool.nextStep();
    if (serial === 0) break;
    at = Heap.locate(relation, serial);
    if (at === 0) return danglingEntry(relation, serial);
  }
  if (Fault.raised) return false;

  reportSize(used);
  store<i64>(out, count);
  store<i64>(out, relation.tidOf(serial), 8);
  return true;
}

/**
 * Fills a batch with the tuples from `tid` on, until the buffer is full or `lastTid` (0 for none) has been copied.
 * `out[0]` is their count, `out[1]` the TID to go on from, or 0 at the end, and `out[2]` the traversal code.
 */
export function COPYOUT(rid: i32, tid: i64, lastTid: i64, code: i64, tuples: usize, capacity: u32, out: usize): i32 {
  const relation = Call.relation(rid);
  const rules = relation && Ordering.isOfDirectory(code) ? RuleSet.of(relation) : null;
  const at: Position = relation && !Fault.raised ? Call.locateInScan(relation, tid) : 0;
  if (!relation || at === 0) return Call.status(Routine.COPYOUT);
  const ordering = rules ? DirectoryScans.resume(rules.first, at, code) : orderingOf(relation, code);
  if (ordering && CallerMemory.holds(tuples, capacity) && CallerMemory.holdsSlots(out, 3)) {
    const last = relation.serialOf(lastTid);
    if (last === 0 && lastTid !== 0) fail(ErrorCode.InvalidTid, 'the last TID is not of this relation');
    else if (copyOut(relation, ordering, at, last, tuples, capacity, out))
      store<i64>(out, rules ? ordering.code : code, 16);
  }
  return Call.status(Routine.COPYOUT);
}

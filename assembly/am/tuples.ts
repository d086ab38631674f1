// The routines on tuples. `capacity` is the size of the caller's buffer, which may be more than the tuple's.

import { ErrorCode, Routine } from '../abi';
import { loadTuples } from '../access/bulk';
import { Position } from '../access/heap/heap';
import { Tuples } from '../access/tuples';
import { fail, reportSize } from '../os/fault';
import { Relation } from '../relation/relation';
import { Span } from '../relation/span';
import { RuleSet } from '../rules/rule-set';
import { RuledUpdates } from '../rules/updates';
import { Transaction } from '../storage/transaction';
import { Call } from './call';
import { CallerMemory } from './caller-memory';
import { OlderLayout } from './older-layouts';

function insert(relation: Relation, rules: RuleSet, tuple: usize, capacity: u32): u64 {
  if (OlderLayout.has(relation, capacity)) {
    const widened = OlderLayout.widen(relation, tuple, capacity, 0);
    return widened !== 0 ? insert(relation, rules, Span.start(widened), Span.length(widened)) : 0;
  }
  return rules.first
    ? RuledUpdates.insert(relation, rules, tuple, capacity, 1, false)
    : Tuples.insert(relation, tuple, capacity);
}

function replace(relation: Relation, rules: RuleSet, at: Position, tuple: usize, capacity: u32): void {
  if (OlderLayout.has(relation, capacity)) {
    const widened = OlderLayout.widen(relation, tuple, capacity, at);
    if (widened !== 0) replace(relation, rules, at, Span.start(widened), Span.length(widened));
  } else if (rules.first) {
    RuledUpdates.replace(relation, rules, at, tuple, capacity);
  } else {
    Tuples.replace(relation, at, tuple, capacity);
  }
}

function find(relation: Relation, tuple: usize, capacity: u32): u64 {
  if (!OlderLayout.has(relation, capacity)) return Tuples.find(relation, tuple, capacity);
  const widened = OlderLayout.widen(relation, tuple, capacity, 0);
  return widened !== 0 ? find(relation, Span.start(widened), Span.length(widened)) : 0;
}

export function INSERT(rid: i32, tuple: usize, capacity: u32, out: usize): i32 {
  const relation = Call.relationToChange(rid);
  const rules =
    relation && CallerMemory.holds(tuple, capacity) && CallerMemory.holdsSlots(out, 1) ? RuleSet.of(relation) : null;
  const tid = relation && rules ? relation.tidOf(insert(relation, rules, tuple, capacity)) : 0;
  const status = Call.finish(Routine.INSERT);
  if (status === 0) store<i64>(out, tid);
  return status;
}

/** Inserts a batch of `count` tuples, all or none. */
export function COPYIN(rid: i32, tuples: usize, capacity: u32, count: i32): i32 {
  const relation = Call.relationToChange(rid);
  if (count < 0) fail(ErrorCode.InvalidArgument, 'the count is not a whole number from 0 up');
  const rules = relation && count >= 0 && CallerMemory.holds(tuples, capacity) ? RuleSet.of(relation) : null;
  if (relation && rules) {
    if (rules.first) RuledUpdates.insert(relation, rules, tuples, capacity, count, true);
    else if (Transaction.guard()) loadTuples(relation, tuples, capacity, count);
  }
  return Call.finish(Routine.COPYIN);
}

export function DELETE(rid: i32, tid: i64): i32 {
  const relation = Call.relationToChange(rid);
  const rules = relation ? RuleSet.of(relation) : null;
  const at: Position = relation && rules ? Call.locate(relation, tid) : 0;
  if (relation && rules && at !== 0) {
    if (rules.first || rules.referrers.length > 0) RuledUpdates.remove(relation, rules, at);
    else Tuples.remove(relation, at);
  }
  return Call.finish(Routine.DELETE);
}

export function REPLACE(rid: i32, tid: i64, tuple: usize, capacity: u32): i32 {
  const relation = Call.relationToChange(rid);
  const rules = relation ? RuleSet.of(relation) : null;
  const at: Position = relation && rules ? Call.locate(relation, tid) : 0;
  if (relation && rules && at !== 0 && CallerMemory.holds(tuple, capacity))
    replace(relation, rules, at, tuple, capacity);
  return Call.finish(Routine.REPLACE);
}

export function GET(rid: i32, tid: i64, tuple: usize, capacity: u32): i32 {
  const relation = Call.relation(rid);
  const at: Position = relation ? Call.locate(relation, tid) : 0;
  if (relation && at !== 0 && CallerMemory.holds(tuple, capacity)) {
    const size = OlderLayout.read(relation, at, tuple, capacity);
    if (size !== 0) reportSize(size);
  }
  return Call.status(Routine.GET);
}

export function FINDTID(rid: i32, tuple: usize, capacity: u32, out: usize): i32 {
  const relation = Call.relation(rid);
  if (relation && CallerMemory.holds(tuple, capacity) && CallerMemory.holdsSlots(out, 1)) {
    const serial = find(relation, tuple, capacity);
    if (serial === 0) fail(ErrorCode.NotFound, 'no tuple has this key');
    else store<i64>(out, relation.tidOf(serial));
  }
  return Call.status(Routine.FINDTID);
}

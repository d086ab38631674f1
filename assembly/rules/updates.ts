// Updates of a relation that has rules, or that others refer to. Each is guarded, makes its change and only then sees
// whether the rules allow it: a violation is a fault like any other, and the guard undoes the call.

import { ErrorCode, RuleKind } from '../abi';
import { Heap, Position } from '../access/heap/heap';
import { Tuples } from '../access/tuples';
import { Catalog } from '../catalog/catalog';
import { kindOf } from '../directory';
import { Entries } from '../directory/entries';
import { Functions, stagedLists } from '../directory/host-functions';
import { Rule } from '../expression/rule';
import { Buffer } from '../os/buffer';
import { Fault } from '../os/fault';
import { KeySorter } from '../relation/key-sorter';
import { Relation } from '../relation/relation';
import { Tuple } from '../relation/tuple';
import { Pool } from '../storage/pool';
import { Transaction } from '../storage/transaction';
import { doomed, Note, References } from './references';
import { RuleSet } from './rule-set';

const oldTuple = new Buffer();
const oldEntries = new KeySorter();
const newEntries = new KeySorter();

export function requireCheck(rule: Rule, tuple: usize, serial: u64): bool {
  return rule.evaluate(tuple) || rule.refuse(ErrorCode.CheckViolation, 'the tuple fails the check ', serial);
}

function begin(rules: RuleSet, tupleCount: u64): bool {
  for (let rule = rules.first; rule; rule = Rule.after(rule))
    if (!Functions.serve(rule, tupleCount * rules.functionCount)) return false;
  return Transaction.guard();
}

function settleDirectories(rules: RuleSet): void {
  for (let rule = rules.first; rule && !Fault.raised; rule = Rule.after(rule))
    if (rule.isDirectory) kindOf(rule.tuple).settle(rule);
}

function end(rules: RuleSet): void {
  settleDirectories(rules);
  References.endCall();
  // The host may try again with more of its tuple.
  if (Fault.code !== ErrorCode.BufferTooSmall) stagedLists.clear();
}

/** Brings the rules up to date with a tuple that was `before` and is `after`; 0 stands for none. */
function apply(rules: RuleSet, serial: u64, before: usize, after: usize, index: i32): bool {
  for (let rule = rules.first; rule; rule = Rule.after(rule)) {
    if (before !== 0 && after !== 0 && rule.seesAlike(before, after)) continue;
    if (!rule.isDirectory) {
      if (after !== 0 && !requireCheck(rule, after, serial)) return false;
      continue;
    }
    const kind = kindOf(rule.tuple);
    oldEntries.clear();
    newEntries.clear();
    if (before !== 0 && !(kind.list(rule, before, serial, null, oldEntries) && oldEntries.sort())) return false;
    if (after !== 0 && !(kind.list(rule, after, serial, stagedLists, newEntries) && newEntries.sort())) return false;
    if (Entries.areSame(rule, oldEntries, newEntries)) continue;
    if (!kind.remove(rule, oldEntries) || !kind.add(rule, newEntries, false)) return false;
    if (after !== 0 && rule.tuple.kind === RuleKind.Reference && !References.afterWrite(rule, after, serial, index))
      return false;
  }
  return true;
}

function isUnseen(rules: RuleSet, before: usize, after: usize): bool {
  for (let rule = rules.first; rule; rule = Rule.after(rule)) if (!rule.seesAlike(before, after)) return false;
  return true;
}

function removeOne(relation: Relation, rules: RuleSet, at: Position): bool {
  const serial = Heap.serialAt(at);
  return (
    begin(rules, 0) &&
    Tuples.copyTo(relation, at, oldTuple) &&
    Tuples.remove(relation, at) &&
    apply(rules, serial, oldTuple.start, 0, -1) &&
    References.afterDelete(relation, rules, oldTuple.start)
  );
}

export class RuledUpdates {
  /** Inserts a batch, and returns the serial of its last tuple. */
  static insert(relation: Relation, rules: RuleSet, tuples: usize, capacity: u32, count: u32, isBatch: bool): u64 {
    let serial: u64 = 0;
    begin(rules, count);
    for (let index: u32 = 0, offset: u32 = 0; index < count && !Fault.raised; index++) {
      Pool.nextStep();
      const left = capacity - min(offset, capacity);
      const blamed = isBatch ? <i32>index : -1;
      serial = Tuples.insert(relation, tuples + offset, left);
      if (serial === 0 || !apply(rules, serial, 0, tuples + offset, blamed)) Fault.blame(blamed);
      else offset += Tuple.stride(relation.schema, Tuple.measure(relation.schema, tuples + offset, left, false));
    }
    end(rules);
    return serial;
  }

  static replace(relation: Relation, rules: RuleSet, at: Position, tuple: usize, capacity: u32): void {
    const serial = Heap.serialAt(at);
    if (Tuple.measure(relation.schema, tuple, capacity, false) !== 0 && Tuples.copyTo(relation, at, oldTuple)) {
      // A change that no rule sees cannot break one, and so needs no guard.
      if (isUnseen(rules, oldTuple.start, tuple)) Tuples.replace(relation, at, tuple, capacity);
      else if (begin(rules, 1) && Tuples.replace(relation, at, tuple, capacity))
        apply(rules, serial, oldTuple.start, tuple, -1);
    }
    end(rules);
  }

  /** Removes the tuple, and all that a cascade takes with it. */
  static remove(relation: Relation, rules: RuleSet, at: Position): void {
    removeOne(relation, rules, at);
    while (doomed.length > 0 && !Fault.raised) {
      Pool.nextStep();
      doomed.length -= offsetof<Note>();
      const next = changetype<Note>(doomed.end);
      const referrer = Catalog.relation(next.rid);
      const itsRules = referrer ? RuleSet.of(referrer) : null;
      if (!referrer || !itsRules) continue;
      const place = Heap.locate(referrer, next.serial);
      if (place !== 0 && removeOne(referrer, itsRules, place)) settleDirectories(itsRules);
    }
    end(rules);
  }
}

// References between relations. A tuple that may have lost what it refers to is only noted, and is looked at again when
// the call ends or, for a deferred reference, at the commit. That second look alone decides, so a note never needs
// undoing, and the order of the changes within a call does not matter.

import { DomainType, ErrorCode, RuleFlag, RuleKind } from '../abi';
import { Heap } from '../access/heap/heap';
import { structureOf } from '../access/structure';
import { Tuples } from '../access/tuples';
import { Catalog } from '../catalog/catalog';
import { DirectoryKey } from '../directory/key';
import { PrefixReader } from '../directory/prefix-reader';
import { Rule } from '../expression/rule';
import { Buffer } from '../os/buffer';
import { Fault, fail } from '../os/fault';
import { Key } from '../relation/key';
import { Relation } from '../relation/relation';
import { Domain } from '../relation/schema';
import { Pool } from '../storage/pool';
import { Transaction } from '../storage/transaction';
import { Field } from '../vector/field';
import { Cell } from '../vector/vector';
import { RuleSet } from './rule-set';

@unmanaged
export class Note {
  serial: u64;
  rid: u32;
  /** Of the tuple in the caller's batch, or -1. */
  index: i32;
}

const BLANK: u8 = 0x20;

const dueAtCallEnd = new Buffer();
const dueAtCommit = new Buffer();
/** Notes of the tuples that a cascade has yet to delete. This file adds them, and `RuledUpdates.remove` takes them. */
export const doomed = new Buffer();
const key = new Key();
const referredKey = new DirectoryKey();
const referring = new PrefixReader();
const noted = new Buffer();

function note(list: Buffer, rule: Rule, serial: u64, index: i32): bool {
  const added = changetype<Note | null>(list.extend(offsetof<Note>()));
  if (!added) return false;
  added.serial = serial;
  added.rid = rule.relation.rid;
  added.index = index;
  return true;
}

/** Fixed characters are their value without its padding, so none equals a string that ends in a blank. */
function endsAsPadding(domain: Domain, cell: u64): bool {
  const length = Cell.length(cell);
  return domain.type === DomainType.Chars && length > 0 && load<u8>(Cell.start(cell) + length - 1) === BLANK;
}

function isDeferred(rule: Rule): bool {
  return rule.tuple.has(RuleFlag.Deferred) && Transaction.depth > 0;
}

/** Notes the tuples that have the key in the reference's directory. Ends the step. */
function noteOrphans(rule: Rule, values: DirectoryKey): bool {
  const list = rule.tuple.has(RuleFlag.Cascade) ? doomed : isDeferred(rule) ? dueAtCommit : dueAtCallEnd;
  Pool.nextStep();
  let more = referring.seek(rule, values.start, values.length);
  while (more && note(list, rule, referring.serial, -1)) more = referring.next();
  return !Fault.raised;
}

function verifyNoted(due: Note, isCommit: bool): bool {
  Pool.nextStep();
  const relation = Catalog.relation(due.rid);
  if (Fault.code === ErrorCode.InvalidRid) Fault.clear();
  const rules = relation ? RuleSet.of(relation) : null;
  if (!relation || !rules) return !Fault.raised;
  const at = Heap.locate(relation, due.serial);
  if (at === 0 || !Tuples.copyTo(relation, at, noted)) return !Fault.raised;
  for (let rule = rules.first; rule; rule = Rule.after(rule)) {
    if (rule.tuple.kind !== RuleKind.Reference || (isDeferred(rule) && !isCommit)) continue;
    if (!References.require(rule, noted.start, due.serial)) return Fault.blame(isCommit ? -1 : due.index);
  }
  return true;
}

function verifyAll(list: Buffer, isCommit: bool): bool {
  for (let at = list.start; at < list.end; at += offsetof<Note>())
    if (!verifyNoted(changetype<Note>(at), isCommit)) return false;
  return true;
}

export class References {
  /** The relation that the rule refers to, if its key suits the rule. Null after a fault. May end the step. */
  static targetOf(rule: Rule): Relation | null {
    const target = Catalog.relation(rule.tuple.target);
    if (!target) return null;
    let suits = target.schema.keyCount === rule.keys.count;
    for (let index: u32 = 0; suits && index < rule.keys.count; index++)
      suits = rule.keys.at(index).type === Field.valueType(target.schema.keyDomain(index));
    return suits || fail(ErrorCode.InvalidRule, 'the domains of the reference do not match the key that it refers to')
      ? target
      : null;
  }

  /** Whether the tuple refers to one that exists, or has a null in the reference. Ends the step. */
  static holds(rule: Rule, tuple: usize): bool {
    Pool.nextStep();
    const target = References.targetOf(rule);
    if (!target || !rule.evaluate(tuple)) return false;
    const count = rule.keys.count;
    let isExact = true;
    key.clear();
    for (let index: u32 = 0; index < count; index++) {
      if (rule.keys.at(index).isNull(0)) return true;
      const domain = target.schema.keyDomain(index);
      const cell = rule.keys.at(index).cell(0);
      if (!Field.appendToKey(key, domain, cell, index + 1 === count) || endsAsPadding(domain, cell)) isExact = false;
    }
    return isExact && structureOf(target.structure).find(target, key) !== 0;
  }

  static require(rule: Rule, tuple: usize, serial: u64): bool {
    return (
      References.holds(rule, tuple) ||
      rule.refuse(ErrorCode.ReferenceViolation, 'a tuple would refer to nothing, by ', serial)
    );
  }

  static afterWrite(rule: Rule, tuple: usize, serial: u64, index: i32): bool {
    return (
      References.holds(rule, tuple) ||
      (!Fault.raised && note(isDeferred(rule) ? dueAtCommit : dueAtCallEnd, rule, serial, index))
    );
  }

  /** Notes the tuples that referred to one that has been deleted. Ends the step. */
  static afterDelete(relation: Relation, rules: RuleSet, tuple: usize): bool {
    const schema = relation.schema;
    for (let at = rules.referrers.start; at < rules.referrers.end; at += 4) {
      const referrer = Catalog.relation(load<u32>(at));
      const itsRules = referrer ? RuleSet.of(referrer) : null;
      if (!itsRules) return false;
      for (let rule = itsRules.first; rule; rule = Rule.after(rule)) {
        if (rule.tuple.target !== <i32>relation.rid) continue;
        referredKey.clear();
        for (let index: u32 = 0; index < schema.keyCount; index++) {
          const domain = schema.keyDomain(index);
          referredKey.appendValue(Field.valueType(domain), Field.inTuple(domain, tuple), false);
        }
        if (Fault.raised || !noteOrphans(rule, referredKey)) return false;
      }
    }
    return true;
  }

  /** At the end of every call that may have made a note, failed or not. */
  static endCall(): void {
    if (!Fault.raised) verifyAll(dueAtCallEnd, false);
    dueAtCallEnd.length = 0;
    doomed.length = 0;
  }

  static allowCommit(): bool {
    return verifyAll(dueAtCommit, true);
  }

  static endTransaction(): void {
    // A call that was cut short leaves its notes.
    dueAtCallEnd.length = 0;
    doomed.length = 0;
    dueAtCommit.dispose();
  }
}

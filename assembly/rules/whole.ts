// Work on a rule as a whole: adding and dropping it, building its directory and verifying it. Each ends the step.

import { ErrorCode, Limit, MasterRid, RuleFlag, RuleKind } from '../abi';
import { Heap } from '../access/heap/heap';
import { Tuples } from '../access/tuples';
import { Catalog } from '../catalog/catalog';
import { enter, listAllRules } from '../catalog/changes';
import { RuleTuple } from '../catalog/master-tuples';
import { kindOf } from '../directory';
import { Functions, stagedLists } from '../directory/host-functions';
import { Rule } from '../expression/rule';
import { Buffer } from '../os/buffer';
import { damaged, Fault, fail, failNamed } from '../os/fault';
import { KeySorter } from '../relation/key-sorter';
import { Relation } from '../relation/relation';
import { freePage, PageVisitor } from '../storage/free-space';
import { Pool } from '../storage/pool';
import { ScratchStream } from '../storage/scratch';
import { Transaction } from '../storage/transaction';
import { parseRule } from './parse';
import { References } from './references';
import { requireCheck } from './updates';

const SORTED_BYTES: u32 = 64 << 20;

const tuple = new Buffer();
const entries = new KeySorter();

/** Sets `tuple` to the next one after `serial`, and returns its serial: 0 at the end or after a fault. */
function readAfter(relation: Relation, serial: u64): u64 {
  Pool.nextStep();
  const at: u64 = Fault.raised ? 0 : Heap.seek(relation, serial + 1);
  return at !== 0 && Tuples.copyTo(relation, at, tuple) ? Heap.serialAt(at) : 0;
}

/** Gives a rule an empty tree, unless it is a check. */
export function allocateRuleTree(rule: RuleTuple): bool {
  Pool.nextStep();
  if (rule.kind !== RuleKind.Check) rule.rootPage = kindOf(rule).create(rule.rid);
  return !Fault.raised;
}

function freeRuleTree(rule: RuleTuple): bool {
  return rule.kind === RuleKind.Check || kindOf(rule).walk(rule, freePage) >= 0;
}

/** Fills an empty directory. A function's keys come from `lists`, one for each tuple in stored order. */
export function buildDirectory(rule: Rule, lists: ScratchStream): bool {
  const kind = kindOf(rule.tuple);
  if (!kind.prepare(rule)) return false;
  let serial = readAfter(rule.relation, 0);
  for (let isFirst = true; serial !== 0 && !Fault.raised; isFirst = false) {
    entries.clear();
    for (; serial !== 0 && entries.size < SORTED_BYTES; serial = readAfter(rule.relation, serial))
      kind.list(rule, tuple.start, serial, lists, entries);
    if (!Fault.raised && entries.sort()) kind.add(rule, entries, isFirst);
  }
  entries.dispose();
  return !Fault.raised && kind.settle(rule);
}

function validateTuples(rule: Rule): bool {
  const kind = rule.tuple.kind;
  if (kind === RuleKind.Directory) return true;
  for (let serial = readAfter(rule.relation, 0); serial !== 0; serial = readAfter(rule.relation, serial)) {
    if (kind === RuleKind.Check) requireCheck(rule, tuple.start, serial);
    else References.require(rule, tuple.start, serial);
  }
  return !Fault.raised;
}

function canAdd(relation: Relation, added: RuleTuple): bool {
  let count = 0;
  for (let rule = RuleTuple.first(relation.rules); rule; rule = RuleTuple.after(rule, relation.rules)) count++;
  if (count === Limit.Rules) return fail(ErrorCode.InvalidRule, 'a relation has at most # rules', Limit.Rules);
  if (RuleTuple.named(relation.rules, added.name, added.nameLength))
    return fail(ErrorCode.InvalidName, 'the relation has a rule of this name');
  return (
    added.target <= 0 ||
    added.target >= MasterRid.FirstUser ||
    fail(ErrorCode.MasterRelation, 'nothing may refer to a master relation')
  );
}

/** These two are guarded, and close every relation. */
export function addRule(relation: Relation, added: RuleTuple): void {
  const rule = canAdd(relation, added) ? parseRule(relation, added) : null;
  const anchor =
    rule && (added.kind !== RuleKind.Reference || References.targetOf(rule) !== null) ? relation.anchor() : null;
  if (rule && anchor && Functions.serve(rule, anchor.tupleCount) && validateTuples(rule) && allocateRuleTree(added)) {
    if (!rule.isDirectory || buildDirectory(rule, stagedLists))
      enter(MasterRid.Rules, changetype<usize>(added), added.stride, true);
  }
  stagedLists.clear();
  Catalog.isChanged = true;
  Catalog.closeAll();
}

export function dropRule(rule: RuleTuple): void {
  if (freeRuleTree(rule)) enter(MasterRid.Rules, changetype<usize>(rule), rule.stride, false);
  Catalog.isChanged = true;
  Catalog.closeAll();
}

/** Before a relation is destroyed: frees its directories' trees, and sees that no other relation refers to it. */
export function releaseRules(relation: Relation): bool {
  const rid = <i32>relation.rid;
  const all = listAllRules();
  for (let rule = RuleTuple.first(all); rule && !Fault.raised; rule = RuleTuple.after(rule, all)) {
    if (rule.rid === rid) freeRuleTree(rule);
    else if (rule.target === rid)
      failNamed(ErrorCode.InUse, 'another relation refers to it by ', rule.name, rule.nameLength, rule.rid, 0);
  }
  return !Fault.raised;
}

function verifyDirectory(rule: Rule, visit: PageVisitor): bool {
  const kind = kindOf(rule.tuple);
  let unclaimedCount = kind.walk(rule.tuple, visit);
  if (unclaimedCount < 0) return false;
  for (let serial = readAfter(rule.relation, 0); serial !== 0; serial = readAfter(rule.relation, serial)) {
    entries.clear();
    if (kind.list(rule, tuple.start, serial, null, entries) && entries.sort())
      unclaimedCount -= kind.verifyEntries(rule, entries);
  }
  if (Fault.raised || !kind.verifyTree(rule)) return false;
  return unclaimedCount === 0 || damaged('the directory at page # has entries for no tuple', rule.tuple.rootPage);
}

/** Visits the rule's pages, and sees that its directory has exactly the tuples' entries and that no tuple breaks it. */
export function verifyRule(rule: Rule, visit: PageVisitor): bool {
  if (rule.isDirectory && !verifyDirectory(rule, visit)) return false;
  return (rule.tuple.has(RuleFlag.Deferred) && Transaction.depth > 0) || validateTuples(rule);
}

// Work on a rule as a whole: adding and dropping it, building its directory and verifying it. Each ends the step.

import { ErrorCode, Limit, MasterRid, RuleFlag, RuleKind } from '../abi';
import { Heap } from '../access/heap/heap';
import { Node } from '../access/tree/node';
import { TreeWalk } from '../access/tree/walk';
import { Tuples } from '../access/tuples';
import { Catalog } from '../catalog/catalog';
import { allocateRuleTree, enter, walkRuleTree } from '../catalog/changes';
import { RuleTuple } from '../catalog/master-tuples';
import { Functions, stagedLists } from '../directory/host-functions';
import { SUMMED_VALUE_SIZE } from '../directory/summary';
import { Entries, tree } from '../directory/tree';
import { Rule } from '../expression/rule';
import { Buffer } from '../os/buffer';
import { damaged, Fault, fail } from '../os/fault';
import { KeySorter } from '../relation/key-sorter';
import { Relation } from '../relation/relation';
import { freePage, PageVisitor } from '../storage/free-space';
import { Pager } from '../storage/pager';
import { Pool } from '../storage/pool';
import { ScratchStream } from '../storage/scratch';
import { Transaction } from '../storage/transaction';
import { References } from './references';
import { requireCheck } from './updates';

const SORTED_BYTES: u32 = 64 << 20;

const tuple = new Buffer();
const entries = new KeySorter();

/** Sets `tuple` to the next one after `serial`, and returns its serial: 0 at the end or after a fault. */
function readAfter(relation: Relation, serial: u64): u64 {
  Pool.nextStep();
  return !Fault.raised && Heap.seek(relation, serial + 1) && Tuples.copyTo(relation, tuple) ? Heap.serial : 0;
}

/** Fills an empty directory. A function's keys come from `lists`, one for each tuple in stored order. */
export function buildDirectory(rule: Rule, lists: ScratchStream): bool {
  const root = Node.fetch(<u32>rule.tuple.rootPage, rule.relation.rid);
  if (!root || !Pager.write(root)) return false;
  root.reset(0, rule.sums.count * SUMMED_VALUE_SIZE, 0, 0);
  let serial = readAfter(rule.relation, 0);
  for (let isFirst = true; serial !== 0 && !Fault.raised; isFirst = false) {
    entries.clear();
    for (; serial !== 0 && entries.size < SORTED_BYTES; serial = readAfter(rule.relation, serial))
      Entries.list(rule, tuple.start, serial, lists, entries);
    if (!Fault.raised && entries.sort()) Entries.add(rule, entries, isFirst);
  }
  entries.dispose();
  return !Fault.raised && rule.openTree(tree).refresh(false);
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
  const rule = canAdd(relation, added) ? Rule.parse(relation, added) : null;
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
  if (walkRuleTree(rule, freePage)) enter(MasterRid.Rules, changetype<usize>(rule), rule.stride, false);
  Catalog.isChanged = true;
  Catalog.closeAll();
}

/** Visits the rule's pages, and sees that its directory has exactly the tuples' entries and that no tuple breaks it. */
export function verifyRule(rule: Rule, visit: PageVisitor): bool {
  if (!walkRuleTree(rule.tuple, visit)) return false;
  let unclaimedCount = TreeWalk.entryCount;
  for (
    let serial = readAfter(rule.relation, 0);
    serial !== 0 && rule.isDirectory;
    serial = readAfter(rule.relation, serial)
  ) {
    entries.clear();
    if (Entries.list(rule, tuple.start, serial, null, entries) && entries.sort())
      unclaimedCount -= Entries.verify(rule, entries);
  }
  if (Fault.raised || !rule.openTree(tree).refresh(true)) return false;
  if (rule.isDirectory && unclaimedCount !== 0)
    return damaged('the directory at page # has entries for no tuple', rule.tuple.rootPage);
  return (rule.tuple.has(RuleFlag.Deferred) && Transaction.depth > 0) || validateTuples(rule);
}

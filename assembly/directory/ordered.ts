// The ordered directory: a B+tree with an entry for each tuple, in the order of its values.

import { Compare } from '../abi';
import { Position } from '../access/heap/heap';
import { Candidates, Ordering } from '../access/structure/ordering';
import { TreeInsert } from '../access/tree/insert';
import { Node } from '../access/tree/node';
import { TreeWalk } from '../access/tree/walk';
import { RuleTuple } from '../catalog/master-tuples';
import { Rule } from '../expression/rule';
import { KeySorter } from '../relation/key-sorter';
import { Domain } from '../relation/schema';
import { PageVisitor } from '../storage/free-space';
import { Pager } from '../storage/pager';
import { DirectoryKind } from './directory-kind';
import { Entries } from './entries';
import { Summaries } from './summary';
import { DirectoryTree } from './tree';
import { TreeScan } from './tree-scan';

const tree = new Summaries();

export class Ordered extends DirectoryKind {
  create(owner: u32): u32 {
    return TreeInsert.createTree(owner, 0);
  }

  prepare(rule: Rule): bool {
    const root = Node.fetch(<u32>rule.tuple.rootPage, rule.relation.rid);
    if (!root || !Pager.write(root)) return false;
    root.reset(0, Entries.valueSize(rule), 0, 0);
    return true;
  }

  add(rule: Rule, sorted: KeySorter, isFirst: bool): bool {
    return DirectoryTree.add(this.open(rule, tree), rule, sorted, isFirst);
  }

  remove(rule: Rule, sorted: KeySorter): bool {
    return DirectoryTree.remove(this.open(rule, tree), rule, sorted);
  }

  walk(stored: RuleTuple, visit: PageVisitor): i64 {
    return TreeWalk.walk(<u32>stored.rootPage, stored.rid, visit);
  }

  verifyEntries(rule: Rule, sorted: KeySorter): u32 {
    return DirectoryTree.verify(this.open(rule, tree).cursor, rule, sorted);
  }

  servesRange(_equalCount: u32, _boundCount: u32): bool {
    return true;
  }

  servesScan(_rule: Rule, _compare: Compare): bool {
    return true;
  }

  beginScan(rule: Rule, domain: Domain, compare: Compare, value: usize, into: Candidates): Ordering {
    const scan = TreeScan.take(rule);
    scan.narrow(this, domain, compare, value, into);
    return scan;
  }

  resumeScan(rule: Rule, at: Position, code: u64): Ordering | null {
    return TreeScan.find(this, rule, at, code);
  }

  /** Points `unopened` at the rule's tree. */
  protected open(rule: Rule, unopened: Summaries): Summaries {
    return unopened.on(<u32>rule.tuple.rootPage, rule.relation.rid, -1, 0);
  }
}

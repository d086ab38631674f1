// Finds the directory for a scan of the flat API. `rules` is the first of a relation's.

import { Compare, ErrorCode } from '../abi';
import { Position } from '../access/heap/heap';
import { Ordering } from '../access/structure/ordering';
import { Rule } from '../expression/rule';
import { Fault, fail } from '../os/fault';
import { kindOf } from './index';
import { TreeScan } from './tree-scan';

export class DirectoryScans {
  /** A directory for comparing a domain with a value, or null. */
  static choose(rules: Rule | null, did: u32, compare: Compare): Rule | null {
    for (let rule = rules; rule; rule = Rule.after(rule)) {
      if (rule.isPlain && kindOf(rule.tuple).servesScan(rule, compare) && load<u32>(rule.tuple.didAddress(0)) === did)
        return rule;
    }
    return null;
  }

  /** The ordering of the scan that is at the tuple. Returns null after a fault. */
  static resume(rules: Rule | null, at: Position, code: u64): Ordering | null {
    for (let rule = rules; rule && !Fault.raised; rule = Rule.after(rule)) {
      const ordering = rule.isPlain ? kindOf(rule.tuple).resumeScan(rule, at, code) : null;
      if (ordering) return ordering;
    }
    fail(
      ErrorCode.InvalidTraversalCode,
      'the traversal code is not the one that came with this TID, or the tuple has moved in its directory',
    );
    return null;
  }

  static forget(): void {
    TreeScan.forgetAll();
  }
}

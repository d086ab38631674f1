import { Compare } from '../abi';
import { Position } from '../access/heap/heap';
import { Ordering } from '../access/structure/ordering';
import { Rule } from '../expression/rule';
import { Ordered } from './ordered';

/** A directory in which a tuple has any number of entries. It finds tuples by a key, and has no order of them. */
export abstract class Multiple extends Ordered {
  constructor(flag: u32) {
    super(flag);
    this.holdsValues = false;
  }

  servesRange(equalCount: u32, boundCount: u32): bool {
    return equalCount > 0 && boundCount === 0;
  }

  servesScan(_rule: Rule, _compare: Compare): bool {
    return false;
  }

  resumeScan(_rule: Rule, _at: Position, _code: u64): Ordering | null {
    return null;
  }
}

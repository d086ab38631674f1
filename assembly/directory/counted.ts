// The counted directory: an ordered one whose interior nodes have a `Summary` of each child.

import { Limit, RuleFlag, ValueType } from '../abi';
import { Rule } from '../expression/rule';
import { Ordered } from './ordered';
import { Summaries } from './summary';

const tree = new Summaries();

@final
export class Counted extends Ordered {
  constructor() {
    super(RuleFlag.Counted);
    this.maxSums = Limit.DirectorySums;
  }

  settle(rule: Rule): bool {
    return this.open(rule, tree).refresh(false);
  }

  verifyTree(rule: Rule): bool {
    return this.open(rule, tree).refresh(true);
  }

  protected open(rule: Rule, unopened: Summaries): Summaries {
    let reals: u32 = 0;
    for (let index: u32 = 0; index < rule.sums.count; index++)
      reals |= (<u32>(rule.sums.at(index).type === ValueType.Real)) << index;
    return unopened.on(<u32>rule.tuple.rootPage, rule.relation.rid, rule.sums.count, reals);
  }
}

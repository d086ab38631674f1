import { RuleFlag } from '../abi';
import { listAllRules } from '../catalog/changes';
import { RuleTuple } from '../catalog/master-tuples';
import { Rule } from '../expression/rule';
import { Buffer } from '../os/buffer';
import { blameFile, Fault } from '../os/fault';
import { Relation } from '../relation/relation';
import { parseRule } from './parse';

/** All that an update of a relation must look to, beyond the relation itself. */
@unmanaged
export class RuleSet {
  /** In the order of their names. */
  first: Rule | null;
  /** The RIDs of the relations that refer to it, as `u32`s. */
  referrers: Buffer;
  functionCount: u32;

  /** Returns null after a fault. May end the step. */
  @inline static of(relation: Relation): RuleSet | null {
    return relation.ruleSet !== 0 ? changetype<RuleSet>(relation.ruleSet) : RuleSet.make(relation);
  }

  named(name: usize, length: u32): Rule | null {
    let rule = this.first;
    while (rule && !rule.tuple.hasName(name, length)) rule = rule.next;
    return rule;
  }

  private static make(relation: Relation): RuleSet | null {
    const set = relation.space.make<RuleSet>();
    const referrers = relation.space.buffer();
    const all = listAllRules();
    let previous = 0;
    for (let tuple = RuleTuple.first(all); tuple && !Fault.raised; tuple = RuleTuple.after(tuple, all)) {
      if (tuple.target !== <i32>relation.rid || tuple.rid === previous) continue;
      previous = tuple.rid;
      referrers.append(changetype<usize>(tuple), 4);
    }
    let last: Rule | null = null;
    for (
      let tuple = RuleTuple.first(relation.rules);
      tuple && !Fault.raised;
      tuple = RuleTuple.after(tuple, relation.rules)
    ) {
      const rule = parseRule(relation, tuple);
      if (last) last.next = rule;
      else set.first = rule;
      last = rule;
      set.functionCount += <u32>tuple.has(RuleFlag.Function);
    }
    blameFile('a stored rule of relation # is not valid', relation.rid);
    if (Fault.raised) return null;
    set.referrers = referrers;
    relation.ruleSet = changetype<usize>(set);
    return set;
  }
}

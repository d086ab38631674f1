import { ErrorCode, Limit, RuleFlag, RuleKind, ValueType } from '../abi';
import { RuleTuple } from '../catalog/master-tuples';
import { KIND_FLAGS, kindOf } from '../directory';
import { Rule } from '../expression/rule';
import { fail } from '../os/fault';
import { Relation } from '../relation/relation';

function isValid(rule: Rule): bool {
  const tuple = rule.tuple;
  const kind = tuple.kind;
  const allowed: u32 =
    kind === RuleKind.Directory
      ? KIND_FLAGS | RuleFlag.Unique
      : kind === RuleKind.Reference
        ? RuleFlag.Cascade | RuleFlag.Deferred
        : 0;
  if (
    <u32>kind > <u32>RuleKind.Reference ||
    tuple.flags & ~allowed ||
    popcnt(tuple.flags & KIND_FLAGS) > 1 ||
    (tuple.target !== 0) !== (kind === RuleKind.Reference)
  ) {
    return fail(ErrorCode.InvalidRule, 'the kind, the flags and the target of the rule do not go together');
  }
  const sums = rule.sums;
  let canSum = sums.count <= kindOf(tuple).maxSums;
  for (let index: u32 = 0; index < sums.count; index++) canSum = canSum && sums.at(index).type !== ValueType.String;
  if (!canSum)
    return fail(ErrorCode.InvalidRule, 'only a counted directory sums, and at most # numbers', Limit.DirectorySums);
  if (tuple.has(RuleFlag.Function) !== rule.functionLength > 0)
    return fail(ErrorCode.InvalidRule, "a function's name goes with its flag");
  if (kind === RuleKind.Check) return rule.hasCondition || fail(ErrorCode.InvalidRule, 'a check needs a condition');
  if (kind === RuleKind.Reference && !rule.isPlain)
    return fail(ErrorCode.InvalidRule, 'a reference is made of domains alone');
  return kindOf(tuple).acceptsKeys(rule);
}

/** Like `Rule.parse`, and sees that the parts of the rule go together. */
export function parseRule(relation: Relation, tuple: RuleTuple): Rule | null {
  const rule = Rule.parse(relation, tuple);
  return rule && isValid(rule) ? rule : null;
}

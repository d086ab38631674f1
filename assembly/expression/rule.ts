// A rule, made ready to apply to one tuple at a time. Its program may end after any of these parts:
//
//   | DIDs | condition | keys: expressions | sums: expressions | a function's name |
//
// Expressions refer to the listed domains. With no keys, those domains are the keys.

import { ErrorCode, Limit, RuleKind } from '../abi';
import { RuleTuple } from '../catalog/master-tuples';
import { Fault, fail, failNamed } from '../os/fault';
import { Relation } from '../relation/relation';
import { Tuple } from '../relation/tuple';
import { Field } from '../vector/field';
import { Program } from '../vector/program';
import { Columns, Vector } from '../vector/vector';
import { Expression } from './expression';
import { ExpressionList, parseCondition } from './parse';

function parseList(input: Columns): ExpressionList | null {
  if (Program.isAtEnd) return null;
  const list = ExpressionList.parse(input);
  return !Fault.raised && list.results.count > 0 ? list : null;
}

@unmanaged
export class Rule {
  tuple: RuleTuple;
  relation: Relation;
  next: Rule | null;
  /** After `evaluate`, these hold one row. */
  keys: Columns;
  sums: Columns;
  functionName: usize;
  functionLength: u32;
  private domains: Columns;
  private condition: Expression | null;
  private keyList: ExpressionList | null;
  private sumList: ExpressionList | null;

  /** The rule lives in the relation's workspace, and `tuple` must last as long. Returns null after a fault. See `parseRule`. */
  static parse(relation: Relation, tuple: RuleTuple): Rule | null {
    Program.begin(tuple.value, tuple.valueLength, relation.space, 1, true);
    const rule = relation.space.make<Rule>();
    const domains = Columns.create(Program.columnCount());
    const none = Columns.create(0);
    for (let index: u32 = 0; !Fault.raised && index < domains.count; index++) {
      const did = Program.word();
      if (did - 1 >= relation.schema.domainCount) fail(ErrorCode.InvalidDid, 'the relation has no domain #', did);
      else domains.put(index, Vector.create(Field.valueType(relation.schema.domain(did - 1)), true));
    }
    if (Fault.raised) return null;
    rule.tuple = tuple;
    rule.relation = relation;
    rule.domains = domains;
    rule.condition = !Program.isAtEnd ? parseCondition(domains) : null;
    const keyList = parseList(domains);
    const sumList = parseList(domains);
    rule.keyList = keyList;
    rule.sumList = sumList;
    rule.keys = keyList ? keyList.results : domains;
    rule.sums = sumList ? sumList.results : none;
    rule.functionLength = Program.isAtEnd ? 0 : Program.below(Limit.NameBytes + 1);
    rule.functionName = Program.bytes(rule.functionLength);
    return Program.end() ? rule : null;
  }

  /** For the increment of a loop, where the compiler forgets that the rule is not null. */
  @inline static after(rule: Rule | null): Rule | null {
    return changetype<Rule>(rule).next;
  }

  get isDirectory(): bool {
    return this.tuple.kind !== RuleKind.Check;
  }

  get hasCondition(): bool {
    return this.condition !== null;
  }

  /** Whether it is a directory of every tuple, keyed by the listed domains themselves. */
  get isPlain(): bool {
    return this.isDirectory && !this.condition && !this.keyList;
  }

  /** The DID of a part of the key that is a bare domain, or 0. */
  didOfKey(part: u32): u32 {
    for (let index: u32 = 0; index < this.domains.count; index++)
      if (this.domains.at(index) === this.keys.at(part)) return load<u32>(this.tuple.didAddress(index));
    return 0;
  }

  /** Whether two valid tuples are the same to it. A function may read any domain. */
  seesAlike(first: usize, second: usize): bool {
    for (let index: u32 = 0; index < this.domains.count; index++) {
      const domain = this.relation.schema.domain(load<u32>(this.tuple.didAddress(index)) - 1);
      if (!Tuple.agree(domain, first, second)) return false;
    }
    return this.functionLength === 0;
  }

  /** For a check, whether the tuple passes; for a directory, whether it belongs. False after a fault. */
  evaluate(tuple: usize): bool {
    for (let index: u32 = 0; index < this.domains.count; index++) {
      const domain = this.relation.schema.domain(load<u32>(this.tuple.didAddress(index)) - 1);
      this.domains.at(index).set(0, Field.inTuple(domain, tuple), domain.isNullAt(tuple + domain.offset));
    }
    const condition = this.condition;
    const keyList = this.keyList;
    const sumList = this.sumList;
    if (condition) {
      if (!condition.evaluate(1)) return false;
      if (condition.result.cell(0) === 0) return !this.isDirectory && condition.result.isNull(0);
    }
    return (!keyList || keyList.evaluate(1)) && (!sumList || sumList.evaluate(1));
  }

  /** Blames the rule for a fault about the tuple. */
  refuse(error: ErrorCode, message: string, serial: u64): bool {
    return failNamed(
      error,
      message,
      this.tuple.name,
      this.tuple.nameLength,
      this.relation.rid,
      this.relation.tidOf(serial),
    );
  }
}

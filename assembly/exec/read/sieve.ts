// Tests a condition's conjuncts one after another, each on the survivors of those before. It learns their order as it
// goes: first comes the one that drops the most for its cost. None may be able to fail, so the order cannot show.

import { Operation, ValueType } from '../../abi';
import { Expression } from '../../expression/expression';
import { Relation } from '../../relation/relation';
import { Domain } from '../../relation/schema';
import { Workspace } from '../../storage/workspace';
import { Vector } from '../../vector/vector';
import { Interval } from './interval';
import { Records } from './records';

/** Past this many, conjuncts stay joined. */
const MOST_CONJUNCTS: u32 = 12;
const MOST_TESTS: u32 = 16;
/** Costs are roughly in nanoseconds for each record. */
const STRING_COST: f32 = 3;
const SEARCH_COST: f32 = 12;
/** The weight of the batches before the last. */
const MEMORY: f32 = 0.75;
/** A hint that lets more than this share pass, of at least `HINT_TRIAL` records, is given up. */
const HINT_SHARE: f32 = 0.75;
const HINT_TRIAL: f32 = 2048;

@unmanaged
class Test extends Interval {
  /** Null if the interval is the test. */
  expression: Expression | null;
  /** The column of the interval, or a flag for each column that the expression reads. */
  column: Vector;
  reads: usize;
  cost: f32;
  testedCount: f32;
  passedCount: f32;

  get worth(): f32 {
    return (this.testedCount - this.passedCount + 1) / ((this.testedCount + 2) * this.cost);
  }

  get isVain(): bool {
    return this.bits !== 0 && this.testedCount >= HINT_TRIAL && this.passedCount > HINT_SHARE * this.testedCount;
  }
}

const conjuncts: usize = memory.data(MOST_CONJUNCTS << 2, 4);

/** Fills `conjuncts`, and returns their count. */
function split(condition: Expression): u32 {
  let count: u32 = 1;
  store<Expression>(conjuncts, condition);
  for (let index: u32 = 0; index < count && count < MOST_CONJUNCTS; ) {
    const conjunct = load<Expression>(conjuncts + (index << 2));
    if (conjunct.operation === Operation.And) {
      store<Expression>(conjuncts + (index << 2), conjunct.operandAt(0));
      store<Expression>(conjuncts + (count++ << 2), conjunct.operandAt(1));
    } else index++;
  }
  return count;
}

/** Flags the columns that the expression reads, and returns its cost. */
function survey(expression: Expression, records: Records, reads: usize): f32 {
  const operation = expression.operation;
  if (operation === Operation.Column) store<bool>(reads + records.indexOf(expression.result), true);
  let cost: f32 = expression.result.rowMask === 0 ? 0 : expression.result.type === ValueType.String ? STRING_COST : 1;
  if (operation === Operation.Contains || operation === Operation.HasWord) cost = SEARCH_COST;
  for (let index: u32 = 0; index < expression.operandCount; index++)
    cost += survey(expression.operandAt(index), records, reads);
  return cost;
}

/** Its tests follow it in memory. */
@unmanaged
export class Sieve {
  private space: Workspace;
  private records: Records;
  private count: u32;

  /** Null after a fault. */
  static create(space: Workspace, records: Records): Sieve | null {
    const sieve = changetype<Sieve | null>(space.zeroed(offsetof<Sieve>() + (MOST_TESTS << 2)));
    if (!sieve) return null;
    sieve.space = space;
    sieve.records = records;
    return sieve;
  }

  /** The condition must be harmless. */
  addCondition(relation: Relation, condition: Expression): bool {
    for (let index: u32 = 0, count = split(condition); index < count; index++) {
      const conjunct = load<Expression>(conjuncts + (index << 2));
      const domain = Interval.isBound(conjunct) ? this.numberIn(relation, conjunct.operand(0)) : null;
      if (!(domain ? this.addBound(domain, conjunct) : this.addExpression(conjunct))) return false;
    }
    return true;
  }

  /** A test that need not be made, for the caller to fill in. Null if the column can have none, or after a fault. */
  addHint(relation: Relation, column: Vector): Interval | null {
    const domain = this.count < MOST_TESTS ? this.numberIn(relation, column) : null;
    const test = domain ? this.addTest() : null;
    if (test && domain) test.open(domain);
    return test;
  }

  /** Drops the records that fail. `rows` is room for a list. */
  sift(relation: Relation, rows: usize): bool {
    const records = this.records;
    for (let index: u32 = 0; index < this.count && records.count > 0; index++) {
      const test = this.at(index);
      const expression = test.expression;
      test.testedCount = test.testedCount * MEMORY + <f32>records.count;
      if (expression) {
        for (let column: u32 = 0; column < records.columns.count; column++)
          if (load<bool>(test.reads + column) && !records.extract(relation, column)) return false;
        if (!records.keepIf(expression, rows)) return false;
      } else test.sift(records);
      test.passedCount = test.passedCount * MEMORY + <f32>records.count;
    }
    this.reorder();
    return true;
  }

  /** One pass of a bubble sort, which takes the worst test to the end. */
  private reorder(): void {
    for (let index: u32 = 1; index < this.count; index++) {
      const earlier = this.at(index - 1);
      if (!earlier.isVain && earlier.worth >= this.at(index).worth) continue;
      this.put(index - 1, this.at(index));
      this.put(index, earlier);
    }
    if (this.count > 0 && this.at(this.count - 1).isVain) this.count--;
  }

  private numberIn(relation: Relation, column: Vector): Domain | null {
    const domain = this.records.domainAt(relation, this.records.indexOf(column));
    return domain && Interval.suits(domain) ? domain : null;
  }

  private addBound(domain: Domain, bound: Expression): bool {
    let index: u32 = 0;
    while (index < this.count && this.at(index).column !== bound.operand(0)) index++;
    if (index === this.count) {
      if (!this.addTest()) return false;
      this.at(index).column = bound.operand(0);
      this.at(index).open(domain);
    }
    this.at(index).narrow(bound);
    return true;
  }

  private addExpression(expression: Expression): bool {
    const reads = this.space.zeroed(this.records.columns.count);
    const test = reads !== 0 ? this.addTest() : null;
    if (!test) return false;
    test.expression = expression;
    test.reads = reads;
    test.cost += survey(expression, this.records, reads);
    return true;
  }

  private addTest(): Test | null {
    const test = changetype<Test | null>(this.space.zeroed(offsetof<Test>()));
    if (!test) return null;
    test.cost = 1;
    this.put(this.count++, test);
    return test;
  }

  private at(index: u32): Test {
    return load<Test>(changetype<usize>(this) + (index << 2), offsetof<Sieve>());
  }

  private put(index: u32, test: Test): void {
    store<Test>(changetype<usize>(this) + (index << 2), test, offsetof<Sieve>());
  }
}

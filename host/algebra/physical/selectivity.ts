// The fraction of rows that conditions let through, taking values to be evenly spread and conditions independent.

import { Operation } from '../../../assembly/abi.js';
import { excludes, isLowerBound, isUpperBound } from '../logical/conditions.js';
import { columnsOf, isColumn, isMatch, isSame, type Scalar, some, unchain } from '../logical/scalar.js';
import type { Statistics } from './statistics.js';

const INEQUALITY = 1 / 3;
/** Of a range with two ends that are not known until the query runs: those are mostly narrow. */
const UNKNOWN_RANGE = 1 / 200;
const TEXT_MATCH = 1 / 20;
const UNKNOWN_NULLS = 1 / 10;
/** Looking for contradictions is quadratic. */
const MAX_COMPARED = 64;

export class Selectivity {
  constructor(readonly statistics: Statistics) {}

  /** Of the values that a scalar takes in `rows` rows. It is at least 1. */
  distinct(scalar: Scalar, rows: number): number {
    let product = 1;
    for (const { source } of columnsOf([scalar]))
      product *= source ? this.statistics.of(source.table, source.slot).distinct : rows;
    return Math.max(1, Math.min(rows, product));
  }

  of(conditions: readonly Scalar[], rows: number): number {
    const compared = conditions.slice(0, MAX_COMPARED);
    if (compared.some((first) => compared.some((second) => first !== second && excludes(first, second)))) return 0;
    let fraction = 1;
    for (const condition of conditions) {
      const closes = (lower: Scalar): boolean =>
        isLowerBound(lower.op) && isSame(lower.args[0], condition.args[0]) && lower.args[1].op !== Operation.Constant;
      fraction *=
        isUpperBound(condition.op) && compared.some(closes) ? UNKNOWN_RANGE / INEQUALITY : this.ofOne(condition, rows);
    }
    return fraction;
  }

  private known(scalar: Scalar): number {
    const source = isColumn(scalar) ? scalar.source : undefined;
    return source?.slot.nullable ? 1 - this.statistics.of(source.table, source.slot).nullFraction : 1;
  }

  private ofOne(condition: Scalar, rows: number): number {
    const [left, right] = condition.args;
    switch (condition.op) {
      case Operation.Equal:
      case Operation.NotEqual: {
        const equal = 1 / Math.max(this.distinct(left, rows), this.distinct(right, rows));
        return this.known(left) * this.known(right) * (condition.op === Operation.Equal ? equal : 1 - equal);
      }
      case Operation.In:
        return this.known(left) * Math.min(1, condition.members.value.length / this.distinct(left, rows));
      case Operation.IsNull:
        return isColumn(left) && left.source ? 1 - this.known(left) : UNKNOWN_NULLS;
      case Operation.And:
        return this.of(unchain(Operation.And, condition), rows);
      case Operation.Or:
        return 1 - (1 - this.ofOne(left, rows)) * (1 - this.ofOne(right, rows));
      case Operation.Not:
        return 1 - this.ofOne(left, rows);
      case Operation.Constant:
        return condition.known.value ? 1 : 0;
      default:
        if (!some(condition, isColumn)) return 1;
        return isMatch(condition) ? TEXT_MATCH : INEQUALITY;
    }
  }
}

// The fraction of rows that conditions let through. Conditions on different domains are taken to be independent.

import { Operation } from '../../../assembly/abi.js';
import type { StoredSlot, Table } from '../../session/table.js';
import { conjunctsOf, isLowerBound, isUpperBound } from '../logical/conditions.js';
import { derive, gauge, type Known, together } from '../logical/known.js';
import { type Cell, type Column, columnsOf, isColumn, isMatch, type Scalar, some } from '../logical/scalar.js';
import { type Distribution, shareBelow, shareEqual, shareStarting } from './distribution.js';
import { remember } from './memo.js';
import type { Statistics } from './statistics.js';

const INEQUALITY = 1 / 3;
/** Of a range with two ends that are not known until the query runs: those are mostly narrow. */
const UNKNOWN_RANGE = 1 / 200;
/** Of a bound on an aggregate, which is mostly there to pick out the unusual. */
const THRESHOLD = 1 / 10;
const TEXT_MATCH = 1 / 20;
const UNKNOWN_NULLS = 1 / 10;
/** Of a longer list, only so many values are looked up among the common ones. */
const WEIGHED_MEMBERS = 32;

function isBound({ op }: Scalar): boolean {
  return isLowerBound(op) || isUpperBound(op);
}

export class Selectivity {
  private readonly known = new Map<Scalar, number>();

  private readonly spreads = new Map<StoredSlot, Distribution>();
  private readonly rowCounts = new Map<Table, number>();

  constructor(readonly statistics: Statistics) {}

  rowCount(table: Table): number {
    return remember(this.rowCounts, table, () => table.rowCount());
  }

  /** Of a stored column's values, in its whole relation. */
  distinctIn({ table, slot }: NonNullable<Column['source']>): number {
    return table.key.length === 1 && slot.key !== 0 ? this.rowCount(table) : this.spreadOf(table, slot).distinct;
  }

  /** Of the values that a scalar takes in `rows` rows. It is at least 1. */
  distinct(scalar: Scalar, rows: number): number {
    let product = 1;
    for (const { source } of columnsOf([scalar])) product *= source ? this.distinctIn(source) : rows;
    return Math.max(1, Math.min(rows, product));
  }

  /** The same of several scalars at once. The domains of one relation are measured together, since they are seldom independent. */
  distinctTogether(scalars: readonly Scalar[], rows: number): number {
    const sources = scalars.flatMap((each) => (isColumn(each) && each.source) || []);
    if (sources.length < Math.max(2, scalars.length) || sources.some(({ use }) => use !== sources[0].use))
      return Math.min(
        Math.max(1, rows),
        scalars.reduce((product, each) => product * this.distinct(each, rows), 1),
      );
    const { table } = sources[0];
    const isKey = table.key.every((slot) => sources.some((source) => source.slot === slot));
    const slots = sources.map(({ slot }) => slot).sort((a, b) => a.did - b.did);
    return Math.max(1, Math.min(rows, isKey ? this.rowCount(table) : this.statistics.combinationsOf(table, slots)));
  }

  /** The share of a scalar's values that are not null. */
  filled(scalar: Scalar): number {
    const source = isColumn(scalar) ? scalar.source : undefined;
    return source?.slot.nullable ? 1 - this.spreadOf(source.table, source.slot).nullFraction : 1;
  }

  of(conditions: readonly Scalar[], rows: number): number {
    let fraction = 1;
    const ends = new Map<Scalar, Scalar[]>();
    for (const condition of conditions) {
      const [subject] = condition.args;
      if (isBound(condition) && isColumn(subject)) ends.set(subject, [...(ends.get(subject) ?? []), condition]);
      else fraction *= this.ofOne(condition, rows);
    }
    for (const bounds of ends.values()) fraction *= this.ofRange(bounds, rows);
    return fraction;
  }

  private spreadOf(table: Table, slot: StoredSlot): Distribution {
    return remember(this.spreads, slot, () => this.statistics.of(table, slot));
  }

  /** Bounds on one column. */
  private ofRange(bounds: readonly Scalar[], rows: number): number {
    const [lower, upper] = [isLowerBound, isUpperBound].map((isSide) => bounds.find(({ op }) => isSide(op)));
    if (!lower || !upper) return Math.min(...bounds.map((bound) => this.ofOne(bound, rows)));
    const [low, high] = [lower.args[1], upper.args[1]];
    if (low.op !== Operation.Constant || high.op !== Operation.Constant) return UNKNOWN_RANGE;
    const share = this.looked(
      lower.args[0],
      `${lower.op} ${upper.op}`,
      together([low.known, high.known]),
      (spread, [least, most]) =>
        Math.max(
          shareBelow(spread, most, upper.op === Operation.LessOrEqual) -
            shareBelow(spread, least, lower.op === Operation.Greater),
          // Both ends may lie in one bucket of strings.
          typeof least === 'object' ? 0.1 / spread.bounds.length : 0,
        ),
    );
    return share ?? INEQUALITY ** 2;
  }

  /** A share that a stored column's distribution gives for a value, which the plan then depends on. */
  private looked<T>(
    subject: Scalar,
    name: string,
    value: Known<T>,
    share: (spread: Distribution, value: T) => number,
  ): number | undefined {
    if (!isColumn(subject) || !subject.source) return undefined;
    const { table, slot } = subject.source;
    const spread = this.spreadOf(table, slot);
    const rows = Math.max(1, this.rowCount(table));
    return gauge(derive(`${table.rid}.${slot.did} ${name}`, [value], (given) => rows * share(spread, given))) / rows;
  }

  private ofOne(condition: Scalar, rows: number): number {
    const fraction = this.known.get(condition) ?? this.estimate(condition, rows);
    if (condition.args.slice(1).every((operand) => !some(operand, isColumn))) this.known.set(condition, fraction);
    return fraction;
  }

  private estimate(condition: Scalar, rows: number): number {
    const {
      op,
      args: [left, right],
    } = condition;
    const value = right?.op === Operation.Constant ? right.known : undefined;
    switch (condition.op) {
      case Operation.Equal:
      case Operation.NotEqual: {
        const filled = this.filled(left) * this.filled(right);
        const isKey = isColumn(left) && left.source?.table.key.length === 1 && left.source.slot.key !== 0;
        const equal =
          (value && !isKey ? this.looked(left, '=', value, shareEqual) : undefined) ??
          filled / Math.max(this.distinct(left, rows), this.distinct(right, rows));
        return op === Operation.Equal ? equal : Math.max(0, filled - equal);
      }
      case Operation.In: {
        const weigh = (spread: Distribution, cells: readonly Cell[]): number => {
          const weighed = cells.slice(0, WEIGHED_MEMBERS);
          return Math.min(
            1,
            (weighed.reduce((sum: number, cell) => sum + shareEqual(spread, cell), 0) * cells.length) /
              Math.max(1, weighed.length),
          );
        };
        return (
          this.looked(left, 'in', condition.members, weigh) ??
          Math.min(1, condition.members.value.length / this.distinct(left, rows))
        );
      }
      case Operation.IsNull:
        return isColumn(left) && left.source ? 1 - this.filled(left) : UNKNOWN_NULLS;
      case Operation.And:
        return this.of(conjunctsOf(condition), rows);
      case Operation.Or: {
        const either = 1 - (1 - this.of(conjunctsOf(left), rows)) * (1 - this.of(conjunctsOf(right), rows));
        return Math.min(1, either / Math.max(Number.MIN_VALUE, this.of(condition.forerunners ?? [], rows)));
      }
      case Operation.Not:
        return 1 - this.ofOne(left, rows);
      case Operation.Constant:
        return condition.known.value ? 1 : 0;
      default: {
        if (!some(condition, isColumn)) return 1;
        if (value && op === Operation.StartsWith)
          return this.looked(left, 'starts', value, shareStarting) ?? TEXT_MATCH;
        if (isMatch(condition)) return TEXT_MATCH;
        if (value && isColumn(left) && !left.source) return THRESHOLD;
        const share = (spread: Distribution, cell: Cell): number => {
          const below = shareBelow(spread, cell, op === Operation.LessOrEqual || op === Operation.Greater);
          return isUpperBound(op) ? below : 1 - spread.nullFraction - below;
        };
        return (value && isBound(condition) ? this.looked(left, `${op}`, value, share) : undefined) ?? INEQUALITY;
      }
    }
  }
}

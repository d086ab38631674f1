// Chooses how to read a stored relation: all of it, a range of an index, or what several ranges have in common.

import { AccessPath, JoinKind, Operation, Operator, ValueType } from '../../../assembly/abi.js';
import { describeAll, describeName } from '../logical/describe.js';
import { gauge, together } from '../logical/known.js';
import type { Amount, ScanNode } from '../logical/node.js';
import { call, canFail, column, isColumn, knownConstant, type OrderKey, type Scalar, some } from '../logical/scalar.js';
import { Cost } from './costs.js';
import {
  describeRange,
  directionFor,
  isOneKey,
  type Range,
  rangesOf,
  valuesOf,
  wholeIndex,
  writeRange,
  writeReader,
} from './ranges.js';
import type { Selectivity } from './selectivity.js';
import type { Step } from './step.js';
import {
  alsoNeeding,
  describeAmount,
  type Estimate,
  filterSteps,
  groupStep,
  kept,
  likely,
  type Needed,
  valuesStep,
} from './steps.js';
import { residualOf } from './tally.js';

const BATCH_ROWS = 1024;
const JOIN_NAMES = ['join', 'left join', 'semi-join', 'anti-join'];

/** What the consumer of some rows would like. */
export interface Wish {
  readonly order: readonly OrderKey[];
  /** It will drop the first `skip` rows, and stop after `give` more. */
  readonly skip: Amount;
  readonly give: Amount;
  /** Whether those numbers are certain, and not only likely. */
  readonly isExact?: boolean;
}

export const NO_WISH: Wish = { order: [], skip: 0, give: Number.POSITIVE_INFINITY };

export interface Path {
  /** None for every row, in stored order. */
  readonly range?: Range;
  readonly others: readonly Range[];
  /** Set if the rows come in the order that was wished for. */
  readonly direction?: 'ascending' | 'descending';
  /** Whether it drops the rows that the wish would. */
  readonly skips: boolean;
  readonly cost: number;
}

export function joinName(kind: JoinKind): string {
  return JOIN_NAMES[kind];
}

export function fetchCost({ index }: Range): number {
  return index.name === '' ? Cost.KeyFetch : Cost.DirectoryFetch;
}

function narrows({ used, index }: Range): boolean {
  return used.length + index.where.length > 0;
}

export class Access {
  private readonly tableRows: number;
  private readonly ranges: readonly Range[];
  private readonly rangeRows = new Map<Range, number>();
  private estimate: number | undefined;

  constructor(
    readonly scan: ScanNode,
    private readonly selectivity: Selectivity,
    plans: boolean,
  ) {
    this.tableRows = scan.table.rowCount();
    this.ranges = plans && !scan.lookup ? rangesOf(scan, scan.conditions, true) : [];
  }

  /** Of the rows that pass. The range that settles the most conditions is the best witness. */
  readonly rows: Estimate = () => {
    const { scan, tableRows } = this;
    if (this.estimate === undefined) {
      const ranges = scan.lookup ? this.lookupRanges() : this.ranges.filter(narrows);
      const [best] = ranges.toSorted((a, b) => b.used.length - a.used.length || this.rowsIn(a) - this.rowsIn(b));
      const rest = scan.conditions.filter((condition) => !best?.used.includes(condition));
      this.estimate = (best ? this.rowsIn(best) : tableRows) * this.selectivity.of(rest, tableRows);
    }
    return this.estimate;
  };

  rowsIn(range: Range): number {
    const known = this.rangeRows.get(range);
    if (known !== undefined) return known;
    const isConstant = !valuesOf(range).some(
      (value) => some(value, (part) => isColumn(part) || part.op === Operation.Parameter) || canFail(value),
    );
    let rows = this.tableRows;
    if (isOneKey(range)) rows = Math.min(rows, range.list?.cells.value.length ?? 1);
    else if (isConstant && (narrows(range) || range.equals.length > 0))
      rows = gauge(this.selectivity.statistics.sizeOf(this.scan, range));
    else rows *= this.selectivity.of([...range.used, ...range.index.where], rows);
    this.rangeRows.set(range, rows);
    return rows;
  }

  choose(wish: Wish): Path {
    if (this.scan.lookup) {
      const [range, ...others] = this.lookupRanges().sort((a, b) => this.rowsIn(a) - this.rowsIn(b));
      return { range, others, skips: false, cost: this.rowsIn(range) * Cost.DirectoryFetch };
    }
    const single = this.ranges.find((range) => isOneKey(range) && !range.list);
    if (single) return { range: single, others: [], direction: 'ascending', skips: false, cost: Cost.Seek };
    const useful = this.ranges.filter(
      (range) => narrows(range) || (wish.order.length > 0 && directionFor(range, wish.order)),
    );
    const stored: Path = { others: [], skips: false, cost: this.tableRows * (Cost.Scan + this.testCost) };
    if (useful.length === 0) return stored;
    const totalOf = (path: Path): number => path.cost + (path.direction ? 0 : this.sortCost(wish));
    const paths = useful.map((range) => this.pathThrough(range, wish));
    return paths.reduce((best, path) => (totalOf(path) < totalOf(best) ? path : best), stored);
  }

  step(needed: Needed, wish: Wish, path: Path = this.choose(wish)): Step {
    const { scan } = this;
    const { range } = path;
    const residual = range ? residualOf(range, scan.conditions) : scan.conditions;
    const [early, late] = [residual.filter((each) => !canFail(each)), residual.filter(canFail)];
    const wanted = alsoNeeding(needed, late);
    if (!range?.list) return filterSteps(this.scanStep(path, early, wanted, wish), late, needed, this.rows);

    const { value, cells, missing } = range.list;
    const [tid] = scan.columns;
    // A row may have several of a function's keys, and a candidate may be found again for another value.
    const isRepeated = range.index.form === 'function';
    const equal = isRepeated ? [] : [call(Operation.Equal, range.index.parts[range.equals.indexOf(value)], value)];
    const joined = indexJoinStep(
      JoinKind.Inner,
      valuesStep(value, cells, missing),
      scan,
      range,
      early,
      equal,
      isRepeated ? alsoNeeding(wanted, [tid]) : wanted,
      this.rows,
    );
    const found = isRepeated
      ? groupStep(
          joined,
          joined.columns.filter((each) => each !== value),
          [],
          this.rows,
        )
      : joined;
    return filterSteps(found, late, needed, this.rows);
  }

  private get testCost(): number {
    return this.scan.conditions.some(({ op }) => op === Operation.HasWord) ? Cost.WordTest : 0;
  }

  private sortCost({ order, skip, give }: Wish): number {
    if (order.length === 0) return 0;
    return this.rows() * Cost.TopRows + Math.min(this.rows(), likely(skip, give)) * Cost.Sort;
  }

  private lookupRanges(): Range[] {
    const { index, keys, needsAll } = this.scan.lookup as NonNullable<ScanNode['lookup']>;
    if (needsAll || keys.length === 1)
      return keys.map((key) => ({ ...wholeIndex(index), equals: [knownConstant(ValueType.String, key)] }));
    const value = column('key', ValueType.String);
    return [{ ...wholeIndex(index), equals: [value], list: { value, cells: together(keys) } }];
  }

  private pathThrough(range: Range, wish: Wish): Path {
    const fetch = fetchCost(range) + this.testCost;
    const direction = wish.order.length > 0 ? directionFor(range, wish.order) : undefined;
    const entries = this.rowsIn(range);
    const seeks = Cost.Seek * (range.list?.cells.value.length ?? 1);
    const isAll = residualOf(range, this.scan.conditions).length === 0;
    const skips = direction !== undefined && range.index.isCounted && isAll && wish.skip !== 0;
    const wantedRows = likely(skips ? 0 : wish.skip, wish.give);
    const stopsEarly = direction !== undefined && Number.isFinite(wantedRows);
    const share = stopsEarly ? Math.min(1, wantedRows / Math.max(1, this.rows())) : 1;

    const others: Range[] = [];
    const used = [...range.used];
    let fetched = entries * share;
    let cost = seeks + fetched * Cost.Entry;
    const partners = range.list
      ? []
      : this.ranges.filter((other) => other !== range && !other.list && other.used.length > 0);
    for (const other of partners.sort((a, b) => this.rowsIn(a) - this.rowsIn(b))) {
      const listing = Cost.Seek + this.rowsIn(other) * Cost.Entry;
      const saved = fetched * (1 - this.rowsIn(other) / Math.max(1, this.tableRows));
      if (other.used.some((condition) => used.includes(condition)) || listing >= saved * fetch) continue;
      others.push(other);
      used.push(...other.used);
      cost += listing;
      fetched -= saved;
    }
    return { range, others, direction, skips, cost: cost + fetched * fetch };
  }

  private scanStep(
    { range, others, direction, skips }: Path,
    conditions: readonly Scalar[],
    needed: Needed,
    wish: Wish,
  ): Step {
    const { scan } = this;
    const columns = kept(scan.columns, needed);
    const isDescending = direction === 'descending';
    const stopsEarly = direction !== undefined || wish.order.length === 0;
    const firstBatch = Math.min(BATCH_ROWS, stopsEarly ? likely(skips ? 0 : wish.skip, wish.give) : BATCH_ROWS);
    return {
      operator: Operator.Scan,
      inputs: [],
      columns,
      isOrdered: direction !== undefined,
      rows: () => Math.max(0, this.rows() - (skips ? likely(wish.skip) : 0)),
      title() {
        const ranges = range ? [range, ...others] : [];
        const rest = conditions.filter((condition) => !ranges.some(({ used }) => used.includes(condition)));
        const way = range ? ` by ${ranges.map(describeRange).join(' ∩ ')}${isDescending ? ' backwards' : ''}` : '';
        const skipping = skips ? ` from entry ${describeAmount(wish.skip)}` : '';
        return `${range ? 'read' : 'scan'} ${describeName(scan.table.name)}${way}${skipping}${rest.length > 0 ? ` where ${describeAll(rest)}` : ''}`;
      },
      write(program) {
        writeReader(program, scan, columns, conditions);
        program.word(firstBatch).word(range ? AccessPath.Ranges : AccessPath.Stored);
        if (!range) return;
        program.list(others, (other) => writeRange(program, other, []));
        writeRange(program, range, [], isDescending);
        program.amount(skips ? wish.skip : 0).word(range.index.sums.length);
      },
    };
  }
}

/** Looks up each left row's range. `own` is tested on the stored rows, and `conditions` on the pairs. */
export function indexJoinStep(
  kind: JoinKind,
  left: Step,
  scan: ScanNode,
  range: Range,
  own: readonly Scalar[],
  conditions: readonly Scalar[],
  needed: Needed,
  rows: Estimate,
): Step {
  const wanted = alsoNeeding(needed, conditions);
  const [lefts, rights] = [kept(left.columns, wanted), kept(scan.columns, wanted)];
  return {
    operator: Operator.IndexJoin,
    inputs: [left],
    columns: kind <= JoinKind.Left ? [...lefts, ...rights] : lefts,
    isOrdered: left.isOrdered && kind !== JoinKind.Left,
    rows,
    title() {
      const rest = [...own, ...(range.list ? [] : conditions)].filter((condition) => !range.used.includes(condition));
      const start = range.list ? 'read' : `index ${joinName(kind)} with`;
      return `${start} ${describeName(scan.table.name)} by ${describeRange(range)}${rest.length > 0 ? ` where ${describeAll(rest)}` : ''}`;
    },
    write(program) {
      writeReader(program, scan, rights, own);
      writeRange(program, range, left.columns);
      program
        .subset(lefts, left.columns)
        .word(kind)
        .condition(conditions, [...lefts, ...rights]);
    },
  };
}

// How many rows of a stored relation pass its conditions, and how many are in each of its ranges.

import { Operation, ValueType } from '../../../assembly/abi.js';
import { choicesOf, implies } from '../logical/conditions.js';
import { derive, gauge, together } from '../logical/known.js';
import type { ScanNode } from '../logical/node.js';
import { canFail, column, isColumn, isSame, knownConstant, type Scalar, some } from '../logical/scalar.js';
import { once, remember } from './memo.js';
import { isOneKey, narrows, type Range, rangesOf, valuesOf, wholeIndex } from './ranges.js';
import type { Selectivity } from './selectivity.js';
import type { Estimate } from './steps.js';

export class ScanSizes {
  readonly tableRows: number;
  /** Every range that has all the rows that pass. */
  readonly ranges: readonly Range[];
  private readonly choiceRanges = new Map<Scalar, Range[][] | undefined>();
  private readonly rangeRows = new Map<Range, number>();

  constructor(
    readonly scan: ScanNode,
    private readonly selectivity: Selectivity,
    plans: boolean,
  ) {
    this.tableRows = selectivity.rowCount(scan.table);
    if (scan.lookup) this.ranges = lookupRanges(scan.lookup);
    else this.ranges = plans ? rangesOf(scan, [...scan.conditions, ...(scan.implied ?? [])], true) : [];
  }

  /** The range that settles the most conditions is the best witness. */
  readonly rows: Estimate = once(() => {
    const { scan, tableRows } = this;
    if (scan.emptyBy) return 0;
    const isStated = ({ used }: Range): boolean => used.every(({ because }) => !because);
    const ranges = scan.lookup ? this.ranges : this.ranges.filter((range) => narrows(range) && isStated(range));
    const single = ranges.find((range) => isOneKey(range) && !range.list);
    const [best] = single
      ? [single]
      : ranges.toSorted((a, b) => b.used.length - a.used.length || this.rowsIn(a) - this.rowsIn(b));
    const rest = best
      ? scan.conditions.filter(
          (each) => !best.used.includes(each) && !best.index.where.some((part) => isSame(part, each)),
        )
      : scan.conditions;
    const unions = this.ranges.length > 0 && !single ? rest.map((condition) => this.choices(condition)) : [];
    const most = unions.map(
      (options) => options?.reduce((sum, each) => sum + this.rowsIn(this.smallest(each)), 0) ?? tableRows,
    );
    return Math.min((best ? this.rowsIn(best) : tableRows) * this.selectivity.of(rest, tableRows), ...most);
  });

  /** For each choice of an `or`, the ranges that have all its rows; or undefined if one has none. */
  choices(condition: Scalar): Range[][] | undefined {
    return remember(this.choiceRanges, condition, () => {
      const others = this.scan.conditions.filter((each) => each !== condition);
      const options = choicesOf(condition)?.map((choice) =>
        rangesOf(this.scan, [...choice, ...others], true).filter(
          ({ used, index }) =>
            used.some((each) => choice.includes(each)) || index.where.some((part) => implies(choice, part)),
        ),
      );
      return options?.every((ranges) => ranges.length > 0) ? options : undefined;
    });
  }

  smallest(ranges: readonly Range[]): Range {
    return ranges.reduce((least, range) => (this.rowsIn(range) < this.rowsIn(least) ? range : least));
  }

  rowsIn(range: Range): number {
    return remember(this.rangeRows, range, () => this.measure(range));
  }

  private measure(range: Range): number {
    const { tableRows, selectivity } = this;
    const { list, used, index, equals } = range;
    if (isOneKey(range))
      return Math.min(tableRows, list ? gauge(derive('length', [list.cells], ({ length }) => length)) : 1);
    const isOpen = (value: Scalar): boolean =>
      some(value, (part) => isColumn(part) || part.op === Operation.Parameter) || canFail(value);
    if (!valuesOf(range).some(isOpen) && (narrows(range) || equals.length > 0))
      return gauge(selectivity.statistics.sizeOf(this.scan, range));
    // A probe is for one value, which is there, whatever share of the other side's values are.
    const probed = index.parts.filter(
      (_, at) => at < equals.length && equals[at] !== list?.value && some(equals[at], isColumn),
    );
    const others = [
      ...used.filter((each) => each.op !== Operation.Equal || !each.args.every((side) => some(side, isColumn))),
      ...index.where,
    ];
    const filled = Math.max(1 / tableRows, Math.min(1, ...probed.map((part) => selectivity.filled(part))));
    const keys = selectivity.distinctTogether(probed, tableRows) / filled;
    const rows = (tableRows / Math.min(Math.max(1, tableRows), keys)) * selectivity.of([...new Set(others)], tableRows);
    return list && index.form === 'function' ? Math.min(tableRows, list.cells.value.length) : rows;
  }
}

function lookupRanges({ index, keys, needsAll }: NonNullable<ScanNode['lookup']>): Range[] {
  if (needsAll || keys.length === 1)
    return keys.map((key) => ({ ...wholeIndex(index), equals: [knownConstant(ValueType.String, key)] }));
  const value = column('key', ValueType.String);
  return [{ ...wholeIndex(index), equals: [value], list: { value, cells: together(keys) } }];
}

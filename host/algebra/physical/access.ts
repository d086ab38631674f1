// The ways to read a stored relation: all of it, a range of an index, what several ranges have in common, or all that
// they have.

import { Operation } from '../../../assembly/abi.js';
import type { Index } from '../logical/indexes.js';
import type { Amount, ScanNode } from '../logical/node.js';
import { canFail, isColumn, isSame, type Scalar, some } from '../logical/scalar.js';
import { Cost } from './costs.js';
import { once } from './memo.js';
import { directionFor, inSequence } from './range-order.js';
import { covers, isOneKey, narrows, type Range, residualOf } from './ranges.js';
import type { ScanSizes } from './scan-sizes.js';
import { emptyStep, listStep, type Manner, type Path, scanStep } from './scan-steps.js';
import type { Needed, Step } from './step.js';
import {
  alsoNeeding,
  concatenateStep,
  type Estimate,
  filterSteps,
  groupStep,
  kept,
  likely,
  selectStep,
} from './steps.js';
import { blocking, type Effort, leading, type Way, type Wish } from './way.js';

/** For the rows that tie with the last one wanted, and the first that does not. */
const SPARE_ROWS = 2;

/** Of one entry of a range, and of the row that it leads to unless the key has all that is read. */
export function entryCost(range: Range, scan: ScanNode, read: Needed): number {
  if (covers(range, scan, read)) return Cost.Entry;
  return Cost.Entry + (range.index.name === '' ? Cost.KeyFetch : Cost.DirectoryFetch);
}

/** Whether the scan's conditions give it one value. */
export function isFixedIn({ conditions }: ScanNode, scalar: Scalar): boolean {
  return conditions.some(({ op, args }) => op === Operation.Equal && args[0] === scalar && !some(args[1], isColumn));
}

/** How many entries of each probe a wish for the top rows needs, if the range has them in its order. */
export function topOfEach(range: Range, wish: Wish, isFixed: (scalar: Scalar) => boolean): Manner | undefined {
  const { exactly, order } = wish;
  if (!exactly || !Number.isFinite(wish.goal) || range.index.name === '' || range.index.form !== 'ordered')
    return undefined;
  const { ordered, isDescending } = directionFor({ ...range, list: undefined }, order, isFixed);
  const rest = range.index.parts.slice(range.equals.length);
  const takesTies = ordered < order.length;
  const isOrderedBy = (part: Scalar): boolean => order.slice(0, ordered).some(({ scalar }) => isSame(scalar, part));
  if (rest.length === 0 || (takesTies && !rest.every(isOrderedBy))) return undefined;
  return { most: [exactly.skip, exactly.give], takesTies, isDescending };
}

/** With an `index`, it reads ranges of that one in order. */
type UnionWay = Way & { readonly index?: Index };

export class Access {
  private readonly scan: ScanNode;
  private readonly testCost: number;

  constructor(
    private readonly sizes: ScanSizes,
    private readonly needed: Needed,
    private readonly wish: Wish,
    private readonly plans: boolean,
  ) {
    this.scan = sizes.scan;
    this.testCost = this.scan.conditions.some(({ op }) => op === Operation.HasWord) ? Cost.WordTest : 0;
  }

  ways(): Way[] {
    const { scan, sizes, wish } = this;
    if (scan.emptyBy)
      return [{ ordered: wish.order.length, effort: () => blocking(0), step: (needed) => emptyStep(scan, needed) }];
    if (scan.lookup) return [this.lookup()];
    const single = sizes.ranges.find((range) => isOneKey(range) && !range.list);
    if (single) return [{ ...this.through(single), ordered: wish.order.length }];
    const fixed = leading(wish.order, this.isFixed);
    const isUseful = (range: Range): boolean =>
      narrows(range) || directionFor(range, wish.order, this.isFixed).ordered > fixed;
    const stored = this.way(
      { ranges: [] },
      fixed,
      () => sizes.tableRows,
      () => ({ startup: Cost.SetUp, total: Cost.SetUp + sizes.tableRows * (Cost.Scan + this.testCost) }),
    );
    const unions = this.plans ? scan.conditions.flatMap((condition) => this.unions(condition)) : [];
    // An index that is read from its end passes over all the earlier pages, however few they are at this run.
    const isOutdone = (range: Range): boolean =>
      !range.lower && !range.upper && !range.list && unions.some(({ index }) => index === range.index);
    const ranges = sizes.ranges.filter((range) => isUseful(range) && !isOutdone(range));
    const ways = ranges.map((range) => (range.list ? this.listed(range) : this.through(range)));
    return [...unions.filter(({ index }) => index), ...ways, ...unions.filter(({ index }) => !index), stored];
  }

  private readonly isFixed = (scalar: Scalar): boolean => isFixedIn(this.scan, scalar);

  private perEntry(range: Range, residual: readonly Scalar[]): number {
    return entryCost(range, this.scan, alsoNeeding(this.needed, residual)) + this.testCost;
  }

  /** The conditions that can fail come in steps of their own, after the rest. */
  private tested(conditions: readonly Scalar[], needed: Needed, read: (safe: Scalar[], wanted: Needed) => Step): Step {
    const late = conditions.filter(canFail);
    return filterSteps(
      read(
        conditions.filter((each) => !late.includes(each)),
        alsoNeeding(needed, late),
      ),
      late,
      needed,
      this.sizes.rows,
    );
  }

  private way(
    path: Omit<Path, 'batch'>,
    ordered: number,
    entries: Estimate,
    effort: () => Effort,
    residual = this.scan.conditions,
  ): Way {
    const {
      scan,
      sizes,
      wish: { order, goal, exactly },
    } = this;
    const batch = (): Amount[] => {
      if (!Number.isFinite(goal) || (ordered === 0 && order.length > 0)) return [];
      const spare = ordered < order.length ? SPARE_ROWS : 0;
      if (residual.length === 0 && exactly) return [path.skip ? 0 : exactly.skip, exactly.give, spare];
      return [Math.ceil(residual.length === 0 ? goal : (1.25 * goal * entries()) / Math.max(1, sizes.rows())) + spare];
    };
    const step = (needed: Needed): Step =>
      this.tested(residual, needed, (safe, wanted) =>
        scanStep(
          scan,
          { ...path, batch: path.ranges.some(isOneKey) && !path.isUnion ? [1] : batch() },
          safe,
          wanted,
          sizes.rows,
        ),
      );
    return { ordered, skips: path.skip !== undefined, effort: once(effort), step };
  }

  private lookup(): Way {
    const { scan, sizes } = this;
    const ranges = sizes.ranges.toSorted((a, b) => sizes.rowsIn(b) - sizes.rowsIn(a));
    const last = ranges[ranges.length - 1];
    const effort = (): Effort => ({ startup: Cost.Seek, total: Cost.Seek + sizes.rowsIn(last) * Cost.DirectoryFetch });
    if (!last.list) return this.way({ ranges }, 0, () => sizes.rowsIn(last), effort);
    return {
      ordered: 0,
      effort,
      step: (needed) =>
        this.tested(scan.conditions, needed, (safe, wanted) =>
          listStep({ scan, range: last }, safe, wanted, sizes.rows),
        ),
    };
  }

  private listed(range: Range): Way {
    const { scan, sizes, wish } = this;
    const residual = residualOf(range, scan.conditions);
    const count = range.list?.cells.value.length ?? 0;
    const wayOf = (ordered: number, probe: Manner): Way => ({
      ordered,
      effort: once(() => {
        const entries = Math.min(sizes.rowsIn(range), probe.most ? count * wish.goal : Number.POSITIVE_INFINITY);
        return {
          startup: Cost.SetUp,
          total: Cost.SetUp + count * Cost.Seek + entries * this.perEntry(range, residual),
        };
      }),
      step: (needed) =>
        this.tested(residual, needed, (safe, wanted) => listStep({ scan, range, ...probe }, safe, wanted, sizes.rows)),
    });
    const { ordered, isDescending } = directionFor(range, wish.order, this.isFixed);
    const top = residual.length === 0 && ordered === 0 ? topOfEach(range, wish, this.isFixed) : undefined;
    return top ? wayOf(0, top) : wayOf(ordered, { isDescending });
  }

  private through(range: Range): Way {
    const { scan, sizes, wish } = this;
    const { ordered, isDescending } = directionFor(range, wish.order, this.isFixed);
    const residual = residualOf(range, scan.conditions);
    const entries = (): number => sizes.rowsIn(range);
    const perEntry = this.perEntry(range, residual);
    const skip = wish.exactly?.skip;
    if (skip && range.index.isCounted && residual.length === 0 && ordered === wish.order.length)
      return this.way(
        { ranges: [range], isDescending, skip },
        ordered,
        entries,
        () => ({
          startup: 3 * Cost.Seek,
          total: 3 * Cost.Seek + entries() * perEntry * (1 - likely(skip) / wish.goal),
        }),
        residual,
      );

    // Listing another range first spares fetching the rows that are not in it.
    const partners = isOneKey(range)
      ? []
      : sizes.ranges.filter(
          (other) => !other.list && other.used.length > 0 && !other.used.some((each) => range.used.includes(each)),
        );
    const ranges = [range];
    let [startup, passing]: number[] = [Cost.Seek, 1];
    const isEarly = partners.length > 0 && Number.isFinite(wish.goal) && (ordered > 0 || wish.order.length === 0);
    const share = isEarly ? Math.min(1, wish.goal / Math.max(1, sizes.rows())) : 1;
    for (const other of partners.sort((a, b) => sizes.rowsIn(a) - sizes.rowsIn(b))) {
      const listing = Cost.Seek + Cost.SetUp + sizes.rowsIn(other) * Cost.Entry;
      const fraction = sizes.rowsIn(other) / Math.max(1, sizes.tableRows);
      const isNew = !ranges.some(({ used }) => used.some((each) => other.used.includes(each)));
      if (!isNew || listing >= entries() * share * passing * (1 - fraction) * (perEntry - Cost.Entry)) continue;
      ranges.unshift(other);
      [startup, passing] = [startup + listing, passing * fraction];
    }
    const effort = (): Effort => ({
      startup,
      total: startup + entries() * (Cost.Entry + passing * (perEntry - Cost.Entry)),
    });
    return this.way({ ranges, isDescending }, ordered, entries, effort, residual);
  }

  /** For an `or` each of whose choices has a range. */
  private unions(condition: Scalar): UnionWay[] {
    const { scan, sizes, wish } = this;
    const options = sizes.choices(condition);
    if (!options) return [];
    const effortOf = (ranges: readonly Range[], startup: number) => (): Effort => ({
      startup,
      total: ranges.reduce(
        (sum, range) =>
          sum +
          Cost.Seek * (range.list?.cells.value.length ?? 1) +
          sizes.rowsIn(range) * this.perEntry(range, scan.conditions),
        startup,
      ),
    });
    const entriesOf = (ranges: readonly Range[]) => (): number =>
      ranges.reduce((sum, range) => sum + sizes.rowsIn(range), 0);
    const ways: UnionWay[] = [];
    for (const { index } of wish.order.length > 0 ? options[0] : []) {
      const alike = options.flatMap((ranges) => ranges.find((range) => range.index === index && !range.list) ?? []);
      const [shortest] = alike.toSorted((a, b) => a.equals.length - b.equals.length);
      if (alike.length < options.length) continue;
      const { ordered, isDescending } = directionFor(shortest, wish.order, this.isFixed);
      const ranges = ordered > 0 ? inSequence(alike, isDescending) : undefined;
      if (ranges)
        ways.push({
          ...this.way(
            { ranges, isUnion: true, isDescending },
            ordered,
            sizes.rows,
            effortOf(ranges, ranges.length * Cost.Seek),
          ),
          index,
        });
    }
    const best = options.map((ranges) => sizes.smallest(ranges));
    const [plain, lists] = [best.filter(({ list }) => !list), best.filter(({ list }) => list)];
    if (lists.length === 0)
      return [...ways, this.way({ ranges: plain, isUnion: true }, 0, entriesOf(plain), effortOf(plain, Cost.Seek))];
    const read = (safe: Scalar[], wanted: Needed): Step => {
      const columns = kept(scan.columns, alsoNeeding(wanted, [scan.columns[0]]));
      const parts = lists.map((range) => listStep({ scan, range }, safe, new Set(columns), () => sizes.rowsIn(range)));
      if (plain.length > 0)
        parts.push(
          scanStep(scan, { ranges: plain, isUnion: true, batch: [] }, safe, new Set(columns), entriesOf(plain)),
        );
      const all = parts
        .map((part) => selectStep(part, columns))
        .reduce((first, second) => concatenateStep([first, second], entriesOf(best)));
      return groupStep(all, columns, [], sizes.rows);
    };
    return [
      ...ways,
      {
        ordered: 0,
        effort: once(effortOf(best, 2 * Cost.SetUp)),
        step: (needed: Needed) => this.tested(scan.conditions, needed, read),
      },
    ];
  }
}

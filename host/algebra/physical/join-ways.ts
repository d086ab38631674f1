// The ways to join some of a graph's members, made from the ways to join fewer.

import { JoinKind } from '../../../assembly/abi.js';
import type { Node } from '../logical/node.js';
import { referenceTo } from '../logical/references.js';
import { type Column, canFail, columnsOf, type OrderKey, type Scalar } from '../logical/scalar.js';
import { isUniqueOn, spread } from '../logical/uniqueness.js';
import { isFixedIn, topOfEach } from './access.js';
import { Cost, PESSIMISM } from './costs.js';
import { hashJoin, type Join, type Side } from './hash-join.js';
import { indexJoin, type Lookup, lookupsOf } from './index-join.js';
import { type JoinGraph, type Member, type Members, membersIn } from './join-graph.js';
import { joinedBack } from './joined-back.js';
import { remember } from './memo.js';
import { type JoinWith, nestedJoin } from './nested-join.js';
import { sortCost } from './ordering.js';
import { directionFor } from './range-order.js';
import type { Needed, Step } from './step.js';
import { alsoNeeding, filterSteps, scalarsIn, sortStep, tiesStep } from './steps.js';
import { blocking, cheapest, costOf, NO_WISH, type Planning, type Way, type Wish } from './way.js';

/** What is known of a set of members. */
export interface Joined {
  readonly set: Members;
  readonly rows: number;
  /** Whether it has one row at most. */
  readonly isSingle: boolean;
  /** The cheapest way to all its rows. */
  whole: CountedWay;
  /** By the keys of the wished order that it gives, the cheapest way to the rows that the wish will read. */
  readonly first: CountedWay[];
}

/** `between` is the sum of the rows of the joins within it. */
export type CountedWay = Way & { readonly between?: number };

export class JoinWays {
  /** Of the rows that stream through the joins, the share that the wish is likely to read. */
  private readonly share: number;
  private readonly needed: Needed;
  private readonly lookups = new Map<string, Lookup[]>();
  private readonly nests = new Map<string, JoinWith | undefined>();
  private readonly sizes = new Map<Members, number>();

  constructor(
    private readonly planning: Planning,
    readonly graph: JoinGraph,
    neededOfAll: Needed,
    private readonly wish: Wish,
  ) {
    this.share = Math.min(1, (PESSIMISM * wish.goal) / this.rowsOf(graph.all));
    const conditions = [...graph.others.map(({ condition }) => condition), ...graph.members.flatMap(({ on }) => on)];
    this.needed = alsoNeeding(neededOfAll, [...graph.classes.flat(), ...conditions]);
  }

  rowsOf(set: Members): number {
    return remember(this.sizes, set, () => this.planning.estimates.rowsOf(this.graph, set));
  }

  /** One member alone. It may come first only if it is inner. */
  leaf(at: number): Joined {
    const { planning, needed, wish } = this;
    const { node, kind } = this.graph.members[at];
    const rows = Math.max(1, planning.estimates.rows(node));
    const whole = cheapest(planning.ways(node, needed, NO_WISH));
    const joined: Joined = { set: 1 << at, rows, isSingle: isUniqueOn(node, new Set()), whole, first: [] };
    const order = this.orderWithin(joined.set);
    if (kind !== JoinKind.Inner) return joined;
    if (joined.isSingle) this.offer(joined, { ...whole, ordered: order.length });
    else if (order.length > 0 || (wish.order.length === 0 && this.share < 1)) {
      const goal = Math.min(
        rows,
        wish.goal * (this.keepsRows(joined.set) ? 1 : Math.max(1, (1.25 * rows) / this.rowsOf(this.graph.all))),
      );
      for (const way of planning.ways(node, needed, { order, goal: Number.isFinite(wish.goal) ? goal : wish.goal }))
        this.offer(joined, way);
    }
    return this.finished(joined);
  }

  /** Whether `right` may be the right side of a join with `left`. */
  mayJoin(left: Members, right: Members): boolean {
    const [first, second] = [this.graph.sole(left), this.graph.sole(right)];
    return (first?.kind ?? JoinKind.Inner) === JoinKind.Inner && ((second?.requires ?? 0) & ~left) === 0;
  }

  /** Adds the ways of joining the two to what is known of their union. */
  join(left: Joined, right: Joined, known: Joined | undefined): Joined {
    const set = left.set | right.set;
    const ways = this.waysToJoin(left, right);
    const member = this.graph.sole(right.set);
    const isSingle = left.isSingle && (right.isSingle || (member !== undefined && this.matchesOnce(left.set, member)));
    const joined = known ?? { set, rows: this.rowsOf(set), isSingle, whole: ways[0], first: [] };
    for (const way of ways)
      this.offer(joined, joined.isSingle ? { ...way, ordered: this.orderWithin(set).length } : way);
    return joined;
  }

  /** Once a set has all its ways: it may also be sorted here, so that only the first rows go through the other joins. */
  finished(joined: Joined): Joined {
    const { wish, graph } = this;
    const { set, whole, rows } = joined;
    this.offer(joined, whole);
    const order = this.orderWithin(set);
    if (set === graph.all || this.share === 1 || order.length === 0) return joined;
    const top =
      wish.exactly && order.length === wish.order.length && this.keepsRows(set)
        ? [wish.exactly.skip, wish.exactly.give]
        : undefined;
    for (const input of [
      whole,
      ...joined.first.filter((way) => top && way.ordered > 0 && way.ordered < order.length),
    ]) {
      const ties = (): number => rows / this.planning.estimates.selectivity.distinct(order[0].scalar, rows);
      const read = input === whole ? rows : Math.min(rows, wish.goal + ties());
      const startup =
        costOf(input, ((this.graph.sole(set) ? 1 : PESSIMISM) * read) / rows) +
        Cost.SetUp +
        sortCost(read, top ? wish.goal : read);
      const step = (needed: Needed): Step => {
        const wanted = alsoNeeding(needed, scalarsIn(order));
        const below =
          input === whole
            ? input.step(wanted)
            : tiesStep(input.step(wanted), order.slice(0, input.ordered), top ?? [], wanted, () => read);
        return sortStep(below, order, top ?? [Number.POSITIVE_INFINITY], needed);
      };
      // The joins above are costed as if all the rows came, and are then paid for in part.
      this.offer(
        joined,
        { ordered: order.length, between: input.between, effort: () => blocking(startup), step },
        false,
      );
    }
    return joined;
  }

  private offer(joined: Joined, way: CountedWay, isWhole = true): void {
    const rival = joined.first[way.ordered];
    const share = way.ordered > 0 || this.wish.order.length === 0 ? this.share : 1;
    if (isWhole && costOf(way) < costOf(joined.whole)) joined.whole = way;
    if (!rival || costOf(way, share) < costOf(rival, share)) joined.first[way.ordered] = way;
  }

  /** As much of the wished order as the set's columns can give. */
  private orderWithin(set: Members): OrderKey[] {
    const keys = this.wish.order.map(({ scalar, descending }) => ({
      scalar: canFail(scalar) ? undefined : this.graph.within(scalar, set),
      descending,
    }));
    const count = keys.findIndex(({ scalar }) => !scalar);
    return keys.slice(0, count < 0 ? keys.length : count) as OrderKey[];
  }

  private matchesOnce(left: Members, { node, kind, on, columns }: Member): boolean {
    if (kind === JoinKind.Semi || kind === JoinKind.Anti) return true;
    const conditions =
      kind === JoinKind.Inner ? this.graph.conditionsBetween(left, this.graph.readBy([...columns].slice(0, 1))) : on;
    return isUniqueOn(
      node,
      spread(new Set([...columnsOf(conditions)].filter((each) => !columns.has(each))), conditions),
    );
  }

  /** Whether the joins with the other members give each of the set's rows at least once. */
  private keepsRows(set: Members): boolean {
    const { graph } = this;
    const isSure = (column: Column): boolean => {
      const { node, kind } = graph.members[graph.ownerOf(column)];
      return (
        node.op === 'scan' &&
        kind === JoinKind.Inner &&
        !column.source?.slot.nullable &&
        (set & (1 << graph.ownerOf(column))) !== 0
      );
    };
    return (
      graph.others.every(({ members }) => (members & ~set) === 0) &&
      membersIn(graph.all & ~set).every((at) => {
        const { node, kind } = graph.members[at];
        if (kind !== JoinKind.Inner) return kind === JoinKind.Left;
        if (node.op !== 'scan' || node.conditions.length > 0 || node.lookup) return false;
        const linked = graph.classes.flat().filter((each) => graph.ownerOf(each) === at);
        const equalTo = (key: Column): readonly Column[] =>
          (graph.classes.find((columns) => columns.includes(key)) ?? []).filter(isSure);
        return linked.length === node.table.key.length && referenceTo(node, equalTo) !== undefined;
      })
    );
  }

  /** A semi-join gives no column, so for each of the member's the set must have one that is equal and is sure to be given. */
  private standsFor(set: Members, { columns }: Member): boolean {
    const { graph } = this;
    const isGiven = (column: Column): boolean =>
      (set & (1 << graph.ownerOf(column))) !== 0 && !graph.members[graph.ownerOf(column)].repeated;
    return graph.classes.every((equal) => equal.some(isGiven) || !equal.some((column) => columns.has(column)));
  }

  private sideOf({ set, rows }: Joined, way: Way): Side {
    return { way, rows: () => rows, has: (column) => (set & (1 << (this.graph.ownerOf(column) ?? 30))) !== 0 };
  }

  private waysToJoin(left: Joined, right: Joined): CountedWay[] {
    const { graph, planning } = this;
    const member = graph.sole(right.set);
    const rows = this.rowsOf(left.set | right.set);
    const between = graph.conditionsBetween(left.set, right.set);
    const kind = member?.kind ?? JoinKind.Inner;
    const join: Join = { kind, conditions: kind === JoinKind.Inner ? between : (member?.on ?? []), rows: () => rows };
    const repeated = member?.repeated && this.standsFor(left.set, member) ? member.repeated : undefined;
    const asSemi: Join = { ...join, kind: JoinKind.Semi };
    const ways: CountedWay[] = [];
    for (const outer of new Set([left.whole, ...left.first.filter(Boolean)])) {
      const side = this.sideOf(left, outer);
      const found: Way[] = member
        ? this.lookedUp(repeated ? asSemi : join, left, side, repeated ?? member.node, right.set)
        : [];
      if (outer === left.whole || this.wish.order.length === 0) {
        const held = repeated
          ? { way: cheapest(planning.ways(repeated, this.needed, NO_WISH)), rows: planning.estimates.of(repeated) }
          : {};
        if (repeated)
          found.push(
            hashJoin(asSemi, side, {
              ...this.sideOf(right, right.whole),
              ...held,
              has: (each) => member?.columns.has(each) === true,
            }),
          );
        found.push(hashJoin(join, side, this.sideOf(right, right.whole)));
      }
      const inner = (each: Joined, way: CountedWay): number =>
        graph.sole(each.set) ? 0 : each.rows + (way.between ?? 0);
      const after = kind === JoinKind.Inner ? [] : between;
      for (const way of found) {
        const step = (needed: Needed): Step =>
          filterSteps(way.step(alsoNeeding(needed, after)), after, needed, join.rows);
        ways.push({ ...way, step, between: inner(left, outer) + inner(right, right.whole) });
      }
    }
    return ways;
  }

  /** The ways that look the member's rows up. */
  private lookedUp(join: Join, left: Joined, side: Side, node: Node, right: Members): Way[] {
    const { graph, planning, wish } = this;
    const { kind, conditions } = join;
    const key = `${right} ${kind} ${graph.readBy(conditions)}`;
    if (node.op !== 'scan') {
      const nested = remember(
        this.nests,
        key,
        () =>
          nestedJoin(planning, join, node) ??
          (kind === JoinKind.Left ? joinedBack(planning, conditions, node) : undefined),
      );
      return nested ? [nested(side, join.rows)] : [];
    }
    // The columns that only this join reads need not be fetched, if the range settles its conditions.
    const lookups = remember(this.lookups, key, () =>
      lookupsOf(planning, node, conditions, kind > JoinKind.Left ? new Set() : this.needed),
    );
    return lookups.flatMap((lookup) => {
      const { scan, range, entries, own } = lookup;
      const passing = Math.max(
        1 / Math.max(1, entries),
        own.length > 0 ? planning.estimates.selectivity.of(own, entries) : 1,
      );
      if (join.kind > JoinKind.Left)
        return indexJoin(join, side, lookup, Math.min(entries, (lookup.conditions.length + 1) / passing));
      const set = left.set | right;
      const order =
        wish.order.length > 0
          ? this.orderWithin(set).map((each) => ({ ...each, scalar: graph.within(each.scalar, right) ?? each.scalar }))
          : [];
      const isFixed = (scalar: Scalar): boolean => isFixedIn(scan, scalar) || (graph.readBy([scalar]) & right) === 0;
      if (left.isSingle) {
        const { ordered, isDescending } = directionFor(range, order, isFixed);
        return { ...indexJoin(join, side, lookup, entries, { isDescending }), ordered };
      }
      const isAll =
        own.length + lookup.conditions.length === 0 &&
        order.length === wish.order.length &&
        entries > 1 &&
        this.keepsRows(set);
      const top = isAll ? topOfEach(range, { ...wish, order }, isFixed) : undefined;
      return top
        ? indexJoin(join, side, lookup, Math.min(entries, wish.goal), top)
        : indexJoin(join, side, lookup, entries);
    });
  }
}

// Finds the ways to each logical node's rows. It tells each input what order would help, and how many rows will be read.

import { JoinKind, Operation, Operator } from '../../../assembly/abi.js';
import type { Table } from '../../session/table.js';
import { describeList } from '../logical/describe.js';
import { type Node, type NodeOf, outputsOf, scalarsRead } from '../logical/node.js';
import type { Branch, Copy } from '../logical/rewrite/branches.js';
import { type Column, column, columnsOf, isSame, isWithin, type Scalar, substitute } from '../logical/scalar.js';
import { Access } from './access.js';
import { Cost } from './costs.js';
import { Estimates } from './estimates.js';
import { groupWays } from './grouping.js';
import { hashJoin, type Side } from './hash-join.js';
import { indexJoin, lookupsOf } from './index-join.js';
import { isMovable } from './join-graph.js';
import { joinWays } from './join-order.js';
import { once, remember } from './memo.js';
import { neededOrder, sliced, WHOLE } from './ordering.js';
import { carriedFields, groupsOf, scalarsOf } from './outputs.js';
import { Selectivity } from './selectivity.js';
import type { Statistics } from './statistics.js';
import type { Needed, Step } from './step.js';
import { alsoNeeding, computeStep, concatenateStep, filterSteps, kept, selectStep } from './steps.js';
import { blocking, cheapest, costOf, leading, NO_WISH, type Planning, type Way, type Wish, wrapped } from './way.js';

type Found = { readonly needed: Needed; readonly wish: Wish; readonly ways: readonly Way[] };

function isSameWish(first: Wish, second: Wish): boolean {
  const { order } = second;
  const isSameKey = (scalar: Scalar, at: number): boolean =>
    scalar === order[at].scalar && first.order[at].descending === order[at].descending;
  return (
    first.goal === second.goal &&
    first.exactly === second.exactly &&
    first.order.length === order.length &&
    leading(first.order, isSameKey) === order.length
  );
}

export class Planner implements Planning {
  readonly estimates: Estimates;
  private readonly known = new Map<Node, Found[]>();
  private readonly branches = new Map<Branch, { way: Way; columns: Column[]; step: () => Step }>();

  /** `copies` are the branches that are to be computed once. */
  constructor(
    statistics: Statistics,
    readonly plans: boolean,
    private readonly copies: ReadonlyMap<Node, Copy>,
  ) {
    this.estimates = new Estimates(new Selectivity(statistics), plans);
  }

  /** The relations that the ways so far read. */
  get tables(): Table[] {
    return [...new Set([...this.estimates.scans.keys()].map(({ table }) => table))];
  }

  ways(node: Node, all: Needed, wish: Wish): readonly Way[] {
    const needed = new Set([...outputsOf(node)].filter((column) => all.has(column)));
    const earlier = remember(this.known, node, (): Found[] => []);
    const same = earlier.find(
      (each) =>
        isSameWish(each.wish, wish) &&
        each.needed.size === needed.size &&
        [...needed].every((column) => each.needed.has(column)),
    );
    if (same) return same.ways;
    const copy = this.copies.get(node);
    // A branch that is read only in part is better made afresh.
    const isShared =
      copy &&
      !Number.isFinite(wish.goal) &&
      [...needed].every((column) => copy.branch.needed.has(copy.columns.get(column) as Column));
    const ways = isShared ? [this.shared(node, copy)] : this.find(node, needed, wish);
    earlier.push({ needed, wish, ways });
    return ways;
  }

  private find(node: Node, needed: Needed, wish: Wish): readonly Way[] {
    const { estimates } = this;
    const rows = estimates.of(node);
    if (this.plans && isMovable(node)) return joinWays(this, node, needed, wish);
    switch (node.op) {
      case 'scan':
        return new Access(estimates.sizesOf(node), needed, wish, this.plans).ways();
      case 'filter': {
        const goal =
          Number.isFinite(wish.goal) && this.plans
            ? (wish.goal * estimates.rows(node.input)) / Math.max(1, rows())
            : wish.goal;
        return this.ways(node.input, alsoNeeding(needed, node.conditions), { order: wish.order, goal }).map((way) =>
          wrapped(
            way,
            () => 0,
            (wanted) => filterSteps(way.step(alsoNeeding(wanted, node.conditions)), node.conditions, wanted, rows),
          ),
        );
      }
      case 'compute':
        return this.computed(node, needed, wish);
      case 'group':
        return groupWays(this, node, needed, wish);
      case 'slice': {
        const order = neededOrder(node.input, node.order);
        const given = leading(
          wish.order,
          (scalar, at) => order[at]?.descending === wish.order[at].descending && isSame(order[at].scalar, scalar),
        );
        const isEarly = given > 0 || wish.order.length === 0;
        return [{ ...sliced(this, node.input, needed, node, isEarly ? wish.goal : undefined), ordered: given }];
      }
      case 'concatenate':
        return [this.concatenated(node, needed)];
      case 'closure': {
        const edges = new Set(node.edge);
        const way = cheapest(this.ways(node.input, edges, NO_WISH));
        const step = (): Step => {
          const input = way.step(edges);
          const title = (): string => `closure of ${describeList(node.edge)}`;
          return {
            operator: Operator.Closure,
            inputs: [input],
            columns: node.path,
            rows,
            title,
            write: (program) => program.subset(node.edge, input.columns),
          };
        };
        return [{ ordered: 0, effort: () => blocking(costOf(way) + rows() * Cost.HashBuild), step }];
      }
      case 'host':
        return [this.host(node, needed, wish)];
      default:
        return this.pair(node as NodeOf<'pair'>, needed, wish);
    }
  }

  private computed(node: NodeOf<'compute'>, needed: Needed, wish: Wish): Way[] {
    const { definitions } = node;
    const isNumbered = [...definitions.values()].some(({ op }) => op === Operation.RowNumber);
    const order = isNumbered ? [] : wish.order.map((key) => ({ ...key, scalar: substitute(key.scalar, definitions) }));
    const inputWish = isNumbered ? NO_WISH : { ...wish, order };
    return this.ways(node.input, alsoNeeding(needed, scalarsRead(node, needed)), inputWish).map((way) => ({
      ...way,
      step(wanted) {
        const made = [...definitions].filter(([defined]) => wanted.has(defined));
        const input = way.step(alsoNeeding(wanted, scalarsRead(node, wanted)));
        return made.length === 0
          ? input
          : computeStep(input, [...kept(input.columns, wanted).map((each) => [each, each] as const), ...made]);
      },
    }));
  }

  /** A join that stays as it was written. */
  private pair(node: NodeOf<'pair'>, needed: Needed, wish: Wish): Way[] {
    const { estimates } = this;
    const wanted = alsoNeeding(needed, scalarsRead(node, needed));
    const join = { ...node, rows: estimates.of(node) };
    const sideOf = (input: Node, way: Way = cheapest(this.ways(input, wanted, NO_WISH))): Side => {
      const columns = outputsOf(input);
      return { way, rows: estimates.of(input), has: (column) => columns.has(column) };
    };
    const [left, right] = [sideOf(node.left), sideOf(node.right)];
    const ways = [hashJoin(join, left, right)];
    if (!this.plans) return ways;
    if (node.kind === JoinKind.Inner && !node.same) ways.push(hashJoin(join, right, left));
    if (node.same) return ways;
    const order = wish.order.slice(
      0,
      leading(wish.order, (scalar) => isWithin(scalar, outputsOf(node.left))),
    );
    for (const lookup of lookupsOf(this, node.right, node.conditions, needed))
      for (const way of this.ways(node.left, wanted, { order, goal: wish.goal }))
        ways.push(indexJoin(join, sideOf(node.left, way), lookup, lookup.entries));
    return ways;
  }

  private concatenated(node: NodeOf<'concatenate'>, needed: Needed): Way {
    const wanted = alsoNeeding(needed, scalarsRead(node, needed));
    const ways = [node.left, node.right].map((side) => cheapest(this.ways(side, wanted, NO_WISH)));
    const step = (columns: Needed): Step => {
      const sources = [...node.sources].filter(([merged]) => columns.has(merged));
      const [left, right] = ways.map((way, index) => {
        const definitions = sources.map(([merged, scalars]) => [merged, scalars[index]] as const);
        return computeStep(way.step(columnsOf(definitions.map(([, scalar]) => scalar))), definitions);
      });
      return concatenateStep([left, right], this.estimates.of(node));
    };
    return {
      ordered: 0,
      effort: () => ({ startup: ways[0].effort().startup, total: costOf(ways[0]) + costOf(ways[1]) }),
      step,
    };
  }

  private shared(node: Node, { branch, columns: firsts }: Copy): Way {
    const {
      way,
      columns,
      step: shared,
    } = remember(this.branches, branch, () => {
      const [best, all] = [cheapest(this.find(branch.node, branch.needed, NO_WISH)), [...branch.needed]];
      return { way: best, columns: all, step: once(() => selectStep(best.step(branch.needed), all)) };
    });
    const owns = new Map([...firsts].map(([own, first]) => [first, own]));
    const rows = this.estimates.of(node);
    const step: Step = {
      operator: Operator.Share,
      inputs: [],
      shared,
      columns: columns.map((each) => owns.get(each) as Column),
      rows,
      title: () => 'shared',
      write() {},
    };
    // At least two have it.
    return { ordered: 0, effort: () => blocking(costOf(way) / 2 + rows() * Cost.Replay), step: () => step };
  }

  private host(node: NodeOf<'host'>, needed: Needed, wish: Wish): Way {
    const { tests, order } = node;
    const ordered = leading(
      wish.order,
      (scalar, at) => order[at]?.descending === wish.order[at].descending && isSame(order[at].scalar, scalar),
    );
    const { exactly } = wish;
    const wanted = exactly && ordered === wish.order.length ? [exactly.skip, exactly.give] : [Number.POSITIVE_INFINITY];
    const way = sliced(this, node.input, alsoNeeding(needed, scalarsRead(node, needed)), { ...WHOLE, order });
    const step = (columns: Needed): Step => {
      const carried = kept([...outputsOf(node.input)], columns);
      const groups = groupsOf([carriedFields(carried)], tests);
      const fields = groups.flatMap((group) => [...group.values()]);
      return {
        operator: Operator.Input,
        inputs: [],
        columns: [...carried, ...fields.slice(carried.length).map(({ scalar }) => column('unused', scalar.type))],
        supply: { source: way.step(columnsOf(scalarsOf(groups))), carried, tests, wanted },
        rows: this.estimates.of(node),
        title: () => 'filter in JavaScript',
        write: (program) => program.layout(fields),
      };
    };
    return { ordered, effort: () => blocking(costOf(way)), step };
  }
}

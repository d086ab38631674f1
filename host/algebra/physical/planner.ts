// Turns logical nodes into steps. It asks each for only the columns that are needed, and tells it what order would help.

import { Aggregate, JoinKind, Operation, Operator, ValueType } from '../../../assembly/abi.js';
import type { Table } from '../../session/table.js';
import { describeList } from '../logical/describe.js';
import { type Node, type NodeOf, outputsOf } from '../logical/node.js';
import { pushDown } from '../logical/push-down.js';
import { call, column, columnsOf, isSame, type OrderKey, type Scalar } from '../logical/scalar.js';
import { NO_WISH, type Wish } from './access.js';
import { Estimates } from './estimates.js';
import { showCount } from './explain.js';
import { hashJoinStep, joinStep, type Side } from './join-method.js';
import type { JoinTree } from './join-order.js';
import { carriedFields, groupsOf, scalarsOf } from './outputs.js';
import { directionFor, rangesOf } from './ranges.js';
import { Selectivity } from './selectivity.js';
import type { Statistics } from './statistics.js';
import type { Step } from './step.js';
import {
  alsoNeeding,
  computeStep,
  filterSteps,
  groupStep,
  kept,
  likely,
  limitStep,
  type Needed,
  sortStep,
} from './steps.js';
import { tallyOf } from './tally.js';

function orderScalars(order: readonly OrderKey[]): Scalar[] {
  return order.map(({ scalar }) => scalar);
}

function beginsWith(order: readonly OrderKey[], start: readonly OrderKey[]): boolean {
  return start.every(
    ({ scalar, descending }, index) => order[index]?.descending === descending && isSame(order[index].scalar, scalar),
  );
}

export class Planner {
  private readonly estimates: Estimates;

  /** Unless it `plans`, it reads every relation whole and joins in the order written. */
  constructor(
    statistics: Statistics,
    private readonly plans: boolean,
  ) {
    this.estimates = new Estimates(new Selectivity(statistics), plans);
  }

  /** The relations that the steps so far read. */
  get tables(): Table[] {
    return [...new Set([...this.estimates.accesses.keys()].map(({ table }) => table))];
  }

  /** The node's rows in the order wished for, less those that the wish drops. */
  sliced(node: Node, needed: Needed, wish: Wish): Step {
    const { order, skip, give } = wish;
    const wanted = alsoNeeding(needed, orderScalars(order));
    const access = node.op === 'scan' ? this.estimates.access(node) : undefined;
    const path = access?.choose(wish);
    const input = access
      ? access.step(wanted, wish, path)
      : this.step(node, wanted, { order, skip, give, isExact: true });
    const isSorted = order.length > 0 && !input.isOrdered;
    const ordered = isSorted ? sortStep(input, order, [skip, give], needed) : input;
    const toSkip = path?.skips ? 0 : skip;
    return toSkip === 0 && (isSorted || give === Number.POSITIVE_INFINITY)
      ? ordered
      : limitStep(ordered, toSkip, give, needed);
  }

  private step(node: Node, needed: Needed, wish: Wish): Step {
    const rows = this.estimates.of(node);
    // Rows may be dropped or made below here, so only their likely number carries on.
    const looseWish: Wish = { order: wish.order, skip: 0, give: likely(wish.skip, wish.give) };
    switch (node.op) {
      case 'scan':
        return this.estimates.access(node).step(needed, looseWish);
      case 'filter':
        return filterSteps(
          this.step(node.input, alsoNeeding(needed, node.conditions), looseWish),
          node.conditions,
          needed,
          rows,
        );
      case 'compute': {
        const definitions = [...node.definitions].filter(([defined]) => needed.has(defined));
        const input = this.step(
          node.input,
          alsoNeeding(
            needed,
            definitions.map(([, scalar]) => scalar),
          ),
          looseWish,
        );
        if (definitions.length === 0) return input;
        return computeStep(input, [
          ...kept(input.columns, needed).map((each) => [each, each] as const),
          ...definitions,
        ]);
      }
      case 'join':
        return this.innerJoin(node, needed, looseWish);
      case 'pair': {
        const sides = [this.side(node.left), this.side(node.right)] as const;
        return this.plans
          ? joinStep({ ...node, rows }, ...sides, needed, looseWish)
          : hashJoinStep({ ...node, rows }, ...sides, needed);
      }
      case 'group':
        return this.group(node, needed);
      case 'slice':
        return { ...this.sliced(node.input, needed, node), isOrdered: beginsWith(node.order, wish.order) };
      case 'concatenate': {
        const sources = [...node.sources].filter(([merged]) => needed.has(merged));
        const inputs = [node.left, node.right].map((side, index) => {
          const definitions = sources.map(([merged, scalars]) => [merged, scalars[index]] as const);
          return computeStep(this.step(side, columnsOf(definitions.map(([, scalar]) => scalar)), NO_WISH), definitions);
        });
        const { columns } = inputs[0];
        return {
          operator: Operator.Concatenate,
          inputs,
          columns,
          isOrdered: false,
          rows,
          title: () => 'concatenate',
          write() {},
        };
      }
      case 'closure': {
        const input = this.step(node.input, new Set(node.edge), NO_WISH);
        return {
          operator: Operator.Closure,
          inputs: [input],
          columns: node.path,
          isOrdered: false,
          rows,
          title: () => `closure of ${describeList(node.edge)}`,
          write: (program) => program.subset(node.edge, input.columns),
        };
      }
      case 'host':
        return this.host(node, needed, wish);
    }
  }

  private side(node: Node): Side {
    return {
      columns: outputsOf(node),
      rows: this.estimates.of(node),
      access: node.op === 'scan' ? this.estimates.access(node) : undefined,
      step: (needed, wish) => this.step(node, needed, wish),
    };
  }

  private innerJoin(node: NodeOf<'join'>, needed: Needed, wish: Wish): Step {
    const graph = this.estimates.graph(node);
    const leaves = node.inputs.map((input, member) =>
      this.side(graph.conditionsWithin(member).reduce(pushDown, input)),
    );
    const sideOf = ({ members, sides, rows: size }: JoinTree): Side => {
      if (!sides) return leaves[members[0]];
      const [left, right] = sides.map(sideOf);
      const join = { kind: JoinKind.Inner, conditions: graph.conditionsBetween(...sides), rows: () => size };
      const columns = new Set([...left.columns, ...right.columns]);
      return { columns, rows: join.rows, step: (wanted, itsWish) => joinStep(join, left, right, wanted, itsWish) };
    };
    const tree = graph.best();
    const step = sideOf(tree).step(needed, wish);
    return leaves.length < 3 ? step : { ...step, title: () => `${step.title()}; order's cost ${showCount(tree.cost)}` };
  }

  private group(node: NodeOf<'group'>, needed: Needed): Step {
    const { keys } = node;
    const wanted = node.aggregates.filter(({ result }) => needed.has(result));
    // Only an aggregate makes a row of nothing.
    const aggregates =
      keys.length + wanted.length > 0
        ? wanted
        : [{ kind: Aggregate.CountRows, result: column('rows', ValueType.Integer) }];
    let { input } = node;
    if (this.plans && keys.length === 0) {
      const [below, definitions] = input.op === 'compute' ? [input.input, input.definitions] : [input];
      const tally = below.op === 'scan' ? tallyOf(below, aggregates, definitions) : undefined;
      if (tally) {
        this.estimates.access(below as NodeOf<'scan'>);
        return tally;
      }
      input = extremeRow(input, aggregates) ?? input;
    }
    const operands = aggregates.flatMap(({ operand }) => operand ?? []);
    return groupStep(
      this.step(input, new Set([...keys, ...operands]), NO_WISH),
      keys,
      aggregates,
      this.estimates.of(node),
    );
  }

  private host(node: NodeOf<'host'>, needed: Needed, wish: Wish): Step {
    const { tests, order } = node;
    const carried = kept([...outputsOf(node.input)], needed);
    const groups = groupsOf([carriedFields(carried)], tests);
    const fields = groups.flatMap((group) => [...group.values()]);
    const source = this.sliced(node.input, columnsOf(scalarsOf(groups)), { ...NO_WISH, order });
    const isOrdered = beginsWith(order, wish.order);
    const wanted = isOrdered && wish.isExact ? [wish.skip, wish.give] : [Number.POSITIVE_INFINITY];
    return {
      operator: Operator.Input,
      inputs: [],
      columns: [...carried, ...fields.slice(carried.length).map(({ scalar }) => column('unused', scalar.type))],
      isOrdered,
      supply: { source, carried, tests, wanted },
      rows: this.estimates.of(node),
      title: () => 'filter in JavaScript',
      write: (program) => program.layout(fields),
    };
  }
}

/** For a lone minimum or maximum that an index has in order, the one row that holds it. */
function extremeRow(input: Node, [{ kind, operand }, ...more]: NodeOf<'group'>['aggregates']): Node | undefined {
  if (input.op !== 'scan' || more.length > 0 || !operand || kind < Aggregate.Minimum) return undefined;
  const order = [{ scalar: operand, descending: kind === Aggregate.Maximum }];
  if (!rangesOf(input, input.conditions, false).some((range) => directionFor(range, order))) return undefined;
  const known = pushDown(input, call(Operation.Not, call(Operation.IsNull, operand)));
  return { op: 'slice', input: known, order, skip: 0, give: 1 };
}

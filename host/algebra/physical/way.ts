// A way is one means of getting a node's rows, with its cost. The planner compares ways, and makes steps of the best.

import type { Amount, Node } from '../logical/node.js';
import type { OrderKey, Scalar } from '../logical/scalar.js';
import type { Estimates } from './estimates.js';
import { once } from './memo.js';
import type { Needed, Step } from './step.js';

/** What the consumer of some rows would like. */
export interface Wish {
  readonly order: readonly OrderKey[];
  /** About how many rows it will read. */
  readonly goal: number;
  /** If it is certain to drop the first `skip` rows, and to stop after `give` more and their ties. */
  readonly exactly?: { readonly skip: Amount; readonly give: Amount };
}

export const NO_WISH: Wish = { order: [], goal: Number.POSITIVE_INFINITY };

export interface Effort {
  /** Before the first row, and in all. */
  readonly startup: number;
  readonly total: number;
}

export interface Way {
  /** How many leading keys of the wished order its rows come in. */
  readonly ordered: number;
  /** Whether it has itself dropped the rows that the wish skips. */
  readonly skips?: boolean;
  /** Finding it may read a sample, so it waits until there is a choice. */
  effort(): Effort;
  step(needed: Needed): Step;
}

/** The planner, as its parts see it. */
export interface Planning {
  /** If not, it reads every relation whole and joins in the order written. */
  readonly plans: boolean;
  readonly estimates: Estimates;
  /** Those that are worth comparing. `needed` is for their costs alone. */
  ways(node: Node, needed: Needed, wish: Wish): readonly Way[];
}

/** A way that gives nothing until it has done everything. */
export function blocking(total: number): Effort {
  return { startup: total, total };
}

/** Of reading that share of its rows. */
export function costOf(way: Way, share = 1): number {
  const { startup, total } = way.effort();
  return startup + Math.min(1, share) * (total - startup);
}

/** The first of the cheapest. */
export function cheapest(ways: readonly Way[], share: () => number = () => 1): Way {
  return ways.reduce((best, way) => (costOf(way, share()) < costOf(best, share()) ? way : best));
}

/** The same rows through a step that streams, and that costs `extra` in all. */
export function wrapped(way: Way, extra: () => number, step: (needed: Needed) => Step): Way {
  return { ordered: way.ordered, effort: once(() => ({ ...way.effort(), total: way.effort().total + extra() })), step };
}

/** How many keys at the start of the order pass the test. */
export function leading(order: readonly OrderKey[], test: (scalar: Scalar, at: number) => boolean): number {
  const count = order.findIndex(({ scalar }, at) => !test(scalar, at));
  return count < 0 ? order.length : count;
}

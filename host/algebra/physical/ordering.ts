// Puts a node's rows in an order and takes a slice of them, reading no more than it must.

import type { Amount, Node } from '../logical/node.js';
import { type Column, isColumn, isSame, type OrderKey } from '../logical/scalar.js';
import { isUniqueOn } from '../logical/uniqueness.js';
import { Cost, PESSIMISM } from './costs.js';
import { once } from './memo.js';
import type { Needed, Step } from './step.js';
import { alsoNeeding, likely, limitStep, scalarsIn, sortStep, tiesStep } from './steps.js';
import { blocking, cheapest, costOf, type Effort, type Planning, type Way } from './way.js';

export function sortCost(rows: number, keptRows: number): number {
  const held = Math.min(rows, keptRows);
  return rows * Cost.TopRows + held * Math.log2(held + 2) * Cost.Sort;
}

/** The keys that matter: none twice, and none after those that tell all the rows apart. */
export function neededOrder(node: Node, order: readonly OrderKey[]): OrderKey[] {
  const keys: OrderKey[] = [];
  const known = new Set<Column>();
  for (const key of order) {
    if (isUniqueOn(node, known)) break;
    if (!keys.some(({ scalar }) => isSame(scalar, key.scalar))) keys.push(key);
    if (isColumn(key.scalar)) known.add(key.scalar);
  }
  return keys;
}

export interface Slice {
  readonly order: readonly OrderKey[];
  readonly skip: Amount;
  readonly give: Amount;
}

export const WHOLE = { skip: 0, give: Number.POSITIVE_INFINITY } as const;

/** The cheapest way. `goal` is the rows that are likely to be read of it, if that may be fewer than it gives. */
export function sliced(
  planning: Planning,
  node: Node,
  needed: Needed,
  slice: Slice,
  goal: number = Number.POSITIVE_INFINITY,
): Way {
  const { estimates } = planning;
  const { skip, give } = slice;
  const order = planning.plans ? neededOrder(node, slice.order) : slice.order;
  const keys = scalarsIn(order);
  const isLimited = give !== Number.POSITIVE_INFINITY && !(give === 1 && planning.plans && isUniqueOn(node, new Set()));
  const taken = likely(skip, give);
  const wish = { order, goal: Math.min(taken, likely(skip) + goal), exactly: { skip, give } };
  const rows = once(() => Math.max(1, estimates.rows(node)));
  // A scan that tests nothing more knows just how far it must read.
  const caution = once(() => (node.op === 'scan' && node.conditions.length === 0 ? 1 : PESSIMISM));
  const ways = planning.ways(node, alsoNeeding(needed, keys), wish).map((way): Way => {
    const toSkip = way.skips ? 0 : skip;
    const limited = (input: Step, wanted: Needed, isCut: boolean): Step =>
      toSkip === 0 && isCut ? input : limitStep(input, toSkip, give, wanted);
    if (way.ordered >= order.length) {
      const effort = (): Effort => ({
        startup: costOf(way, (caution() * likely(toSkip)) / rows()),
        total: costOf(way, (caution() * taken) / rows()),
      });
      return { ordered: 0, effort: once(effort), step: (wanted) => limited(way.step(wanted), wanted, !isLimited) };
    }
    const hasTies = isLimited && way.ordered > 0;
    const read = once(() =>
      hasTies ? Math.min(rows(), taken + rows() / estimates.groups(node, keys.slice(0, way.ordered))) : rows(),
    );
    const step = (wanted: Needed): Step => {
      const all = alsoNeeding(wanted, keys);
      const input = hasTies
        ? tiesStep(way.step(all), order.slice(0, way.ordered), [skip, give], all, read)
        : way.step(all);
      return limited(sortStep(input, order, [skip, give], wanted), wanted, true);
    };
    return {
      ordered: 0,
      effort: once(() => blocking(costOf(way, (caution() * read()) / rows()) + Cost.SetUp + sortCost(read(), taken))),
      step,
    };
  });
  return cheapest(ways, () => goal / Math.max(1, Math.min(rows() - likely(skip), likely(give))));
}

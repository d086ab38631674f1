// Joins that look each left row's matches up in a stored relation. They stream, in the order of the left rows.

import type { Node, ScanNode } from '../logical/node.js';
import { canFail, columnsOf, type Scalar } from '../logical/scalar.js';
import { entryCost } from './access.js';
import { Cost } from './costs.js';
import type { Join, Side } from './hash-join.js';
import { once } from './memo.js';
import { type Range, rangesOf, residualOf, valuesOf } from './ranges.js';
import { indexJoinStep, type Manner } from './scan-steps.js';
import type { Needed, Step } from './step.js';
import { alsoNeeding } from './steps.js';
import type { Effort, Planning, Way } from './way.js';

/** One range by which a stored relation can be looked up, with what is left to test. */
export interface Lookup {
  readonly scan: ScanNode;
  readonly range: Range;
  readonly own: readonly Scalar[];
  readonly conditions: readonly Scalar[];
  readonly entries: number;
  readonly entryCost: number;
}

export function lookupsOf(
  { estimates }: Planning,
  node: Node,
  conditions: readonly Scalar[],
  needed: Needed,
): Lookup[] {
  if (node.op !== 'scan' || node.lookup || node.emptyBy || node.conditions.some(canFail)) return [];
  const sizes = estimates.sizesOf(node);
  return rangesOf(node, [...conditions, ...node.conditions, ...(node.implied ?? [])], false)
    .filter((range) => columnsOf(valuesOf(range)).size > 0)
    .map((range) => {
      const probed = range.index.parts.slice(0, range.equals.length);
      const own = residualOf(range, node.conditions).filter(
        ({ isCopy, args }) => !(isCopy && probed.includes(args[0])),
      );
      const rest = residualOf(range, conditions);
      const cost = entryCost(range, node, alsoNeeding(needed, [...own, ...rest]));
      return { scan: node, range, own, conditions: rest, entries: sizes.rowsIn(range), entryCost: cost };
    });
}

/** `taken` is the entries that it is likely to take for each left row. */
export function indexJoin(
  { kind, rows }: Pick<Join, 'kind' | 'rows'>,
  left: Side,
  lookup: Lookup,
  taken: number,
  probe: Manner = {},
): Way {
  const { scan, range, own, conditions } = lookup;
  const effort = (): Effort => {
    const { startup, total } = left.way.effort();
    const given = probe.most ? Math.min(rows(), left.rows() * taken) : rows();
    return {
      startup: startup + Cost.Seek,
      total: total + left.rows() * (Cost.Seek + taken * lookup.entryCost) + given * Cost.Pair + Cost.Seek,
    };
  };
  const step = (needed: Needed): Step => {
    const input = left.way.step(alsoNeeding(needed, [...conditions, ...valuesOf(range)]));
    return indexJoinStep(kind, input, { scan, range, ...probe }, own, conditions, needed, rows);
  };
  return { ordered: left.way.ordered, effort: once(effort), step };
}

// Joins that look each left row's matches up in a stored relation. They stream, in the order of the left rows.

import { Aggregate, JoinKind, Operation, ValueType } from '../../../assembly/abi.js';
import { OPERATIONS } from '../build/functions.js';
import { type Node, type NodeOf, outputsOf, type ScanNode } from '../logical/node.js';
import { type Column, call, canFail, column, columnsOf, isColumn, type Scalar, some } from '../logical/scalar.js';
import { entryCost, isFixedIn } from './access.js';
import { Cost } from './costs.js';
import type { Join, Side } from './hash-join.js';
import { once } from './memo.js';
import { type Range, rangesOf, residualOf, valuesOf } from './ranges.js';
import { indexJoinStep, type Probe } from './scan-steps.js';
import type { Needed, Step } from './step.js';
import { alsoNeeding, computeStep, describeCalls, filterSteps, groupStep, kept } from './steps.js';
import { type Effort, type Planning, type Way, wrapped } from './way.js';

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
  probe: Pick<Probe, 'isDescending' | 'most'> = {},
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

/** A summary of one stored relation, and the conditions on its results. */
export interface Summary {
  readonly group: NodeOf<'group'>;
  readonly scan: ScanNode;
  readonly definitions: ReadonlyMap<Column, Scalar>;
  readonly having: readonly Scalar[];
}

/** The node as a summary that can be made for each left row in turn, if the conditions give each of its keys a value. */
export function summaryOf(
  node: Node,
  { kind, conditions }: Pick<Join, 'kind' | 'conditions'>,
): { summary: Summary; keyed: Scalar[] } | undefined {
  const [group, having] = node.op === 'filter' ? [node.input, node.conditions] : [node, []];
  if (group.op !== 'group' || group.keys.length === 0 || kind === JoinKind.Anti) return undefined;
  const [scan, definitions] =
    group.input.op === 'compute'
      ? [group.input.input, group.input.definitions]
      : [group.input, new Map<Column, Scalar>()];
  if (scan.op !== 'scan' || !group.keys.every((key) => scan.columns.includes(key))) return undefined;
  const own = outputsOf(group);
  const isKeyed = ({ op, args }: Scalar, key: Column): boolean =>
    op === Operation.Equal &&
    args.includes(key) &&
    args.some((side) => side.type === key.type && !some(side, (part) => own.has(part as Column)));
  const keyed = conditions.filter((condition) => group.keys.some((key) => isKeyed(condition, key)));
  const isGiven = (key: Column): boolean => keyed.some((condition) => isKeyed(condition, key)) || isFixedIn(scan, key);
  if (!group.keys.every(isGiven)) return undefined;
  // A left row with no match is summarised too, as a row of nulls, of which each operand must be null.
  const isNullOfNulls = (scalar: Scalar): boolean =>
    some(scalar, isColumn) && !some(scalar, ({ op }) => OPERATIONS.get(op)?.seesNull === true);
  if (
    kind === JoinKind.Left &&
    (having.length + conditions.length > keyed.length || ![...definitions.values()].every(isNullOfNulls))
  )
    return undefined;
  return { summary: { group, scan, definitions, having }, keyed };
}

/** Looks up each left row's matches and summarises them there and then. `rest` are the join's other conditions. */
export function summaryJoin(
  { kind, rows }: Pick<Join, 'kind' | 'rows'>,
  left: Side,
  summary: Summary,
  lookup: Lookup,
  rest: readonly Scalar[],
): Way {
  const { group, scan, definitions, having } = summary;
  const isLeft = kind === JoinKind.Left;
  const place = column('place', ValueType.Integer);
  const numbered = wrapped(
    left.way,
    () => 0,
    (needed) => {
      const input = left.way.step(needed);
      return computeStep(input, [
        ...kept(input.columns, needed).map((each) => [each, each] as const),
        [place, call(Operation.RowNumber)],
      ]);
    },
  );
  const pairs = (): number => left.rows() * Math.max(isLeft ? 1 : 0, lookup.entries);
  const joined = indexJoin(
    { kind: isLeft ? kind : JoinKind.Inner, rows: pairs },
    { ...left, way: numbered },
    lookup,
    lookup.entries,
  );
  return wrapped(
    joined,
    () => pairs() * Cost.SortedGroup,
    (needed) => {
      const tests = [...having, ...rest];
      const wanted = alsoNeeding(needed, tests);
      const calls = group.aggregates.filter(({ result }) => wanted.has(result));
      const operands = calls.flatMap(({ operand }) =>
        operand ? [[operand, definitions.get(operand) ?? operand] as const] : [],
      );
      // Only a count is not null of a row of nulls, and the least TID tells that row from a match.
      const counts = isLeft ? calls.filter((each) => each.kind <= Aggregate.Count) : [];
      const witness = { kind: Aggregate.Minimum, operand: scan.columns[0], result: column('match', ValueType.Integer) };
      const input = joined.step(
        alsoNeeding(wanted, [
          place,
          ...operands.map(([, scalar]) => scalar),
          ...(counts.length > 0 ? [witness.operand] : []),
        ]),
      );
      const keys = [
        place,
        ...kept(input.columns, wanted).filter((each) => left.has(each) || group.keys.includes(each)),
      ];
      const computed = operands.every(([operand, scalar]) => operand === scalar)
        ? input
        : computeStep(input, [...input.columns.map((each) => [each, each] as const), ...operands]);
      const summed = groupStep(computed, keys, counts.length > 0 ? [...calls, witness] : calls, rows, true);
      const titled = {
        ...summed,
        title: () => `for each row, ${calls.length > 0 ? `summarize ${describeCalls(calls)}` : 'keep one match'}`,
      };
      if (counts.length === 0) return filterSteps(titled, tests, needed, rows);
      const zeroOrNull = call(Operation.Subtract, witness.result, witness.result);
      const results = summed.columns.map(
        (each) =>
          [each, counts.some(({ result }) => result === each) ? call(Operation.Add, each, zeroOrNull) : each] as const,
      );
      return { ...computeStep(titled, results), title: () => '' };
    },
  );
}

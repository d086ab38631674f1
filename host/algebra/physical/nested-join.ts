// A join whose right side is a summary or is itself a join, made afresh for each left row by lookups. The left rows are
// numbered, joined with the stored relations one after another, and then gathered by their numbers. So it streams in
// their order, and reads only what belongs to them.

import { Aggregate, JoinKind, Operation, ValueType } from '../../../assembly/abi.js';
import { OPERATIONS } from '../build/functions.js';
import { type Node, type NodeOf, outputsOf } from '../logical/node.js';
import { type Column, call, chain, column, columnsOf, isColumn, type Scalar, some } from '../logical/scalar.js';
import { isFixedIn } from './access.js';
import { Cost } from './costs.js';
import type { Join, Side } from './hash-join.js';
import { indexJoin, type Lookup, lookupsOf } from './index-join.js';
import { isMovable, membersIn } from './join-graph.js';
import type { Needed, Step } from './step.js';
import { alsoNeeding, computeStep, describeCalls, type Estimate, filterSteps, groupStep, kept } from './steps.js';
import { type Planning, type Way, wrapped } from './way.js';

/** The right side, taken apart. */
interface Nest {
  readonly body: Node;
  readonly group?: NodeOf<'group'>;
  /** Of the operands of its aggregates. */
  readonly definitions: ReadonlyMap<Column, Scalar>;
  /** The join's conditions that can be tested on the body's rows, and those that must wait for the summary's. */
  readonly inside: readonly Scalar[];
  readonly after: readonly Scalar[];
}

function isNullOfNulls(scalar: Scalar): boolean {
  return some(scalar, isColumn) && !some(scalar, ({ op }) => OPERATIONS.get(op)?.seesNull === true);
}

function nestOf(node: Node, { kind, conditions }: Pick<Join, 'kind' | 'conditions'>): Nest | undefined {
  const [group, having] = node.op === 'filter' ? [node.input, node.conditions] : [node, []];
  if (group.op !== 'group')
    return kind !== JoinKind.Left && isMovable(node)
      ? { body: node, definitions: new Map(), inside: conditions, after: [] }
      : undefined;
  const [body, definitions] =
    group.input.op === 'compute'
      ? [group.input.input, group.input.definitions]
      : [group.input, new Map<Column, Scalar>()];
  const own = outputsOf(group);
  const gives = ({ op, args }: Scalar, key: Column): boolean =>
    op === Operation.Equal &&
    args.includes(key) &&
    args.some((side) => side.type === key.type && !some(side, (part) => own.has(part as Column)));
  const inside = conditions.filter((condition) => group.keys.some((key) => gives(condition, key)));
  const isGiven = (key: Column): boolean =>
    !definitions.has(key) &&
    (inside.some((condition) => gives(condition, key)) || (body.op === 'scan' && isFixedIn(body, key)));
  if (kind === JoinKind.Anti || inside.length === 0 || !group.keys.every(isGiven)) return undefined;
  const after = [...having, ...conditions.filter((condition) => !inside.includes(condition))];
  // A left row with no match is summarised too, as a row of nulls, of which each operand must be null.
  const padsWell = body.op === 'scan' && after.length === 0 && [...definitions.values()].every(isNullOfNulls);
  return kind !== JoinKind.Left || padsWell ? { body, group, definitions, inside, after } : undefined;
}

/** A lookup for each relation of the body, always the cheapest next; or undefined if one has none. */
function lookupsThrough(planning: Planning, { body, inside }: Nest, needed: Needed): Lookup[] | undefined {
  const graph = planning.estimates.graphOf(body);
  if (graph.members.some(({ kind, repeated }) => kind !== JoinKind.Inner || repeated)) return undefined;
  const bodyColumns = outputsOf(body);
  const wanted = alsoNeeding(needed, [...graph.classes.flat(), ...graph.others.map(({ condition }) => condition)]);
  const lookups: Lookup[] = [];
  for (let placed = 0; placed !== graph.all; ) {
    const options = membersIn(graph.all & ~placed).flatMap((at) => {
      const due = inside.filter((condition) => {
        const read = graph.readBy([...columnsOf([condition])].filter((each) => bodyColumns.has(each)));
        return (read & ~placed) === 1 << at || (read === 0 && placed === 0);
      });
      const conditions = [...due, ...(placed === 0 ? [] : graph.conditionsBetween(placed, 1 << at))];
      return lookupsOf(
        planning,
        graph.members[at].node,
        conditions,
        alsoNeeding(
          wanted,
          inside.filter((each) => !due.includes(each)),
        ),
      ).map((lookup) => ({ at, lookup }));
    });
    if (options.length === 0) return undefined;
    const costOfOne = ({ lookup }: (typeof options)[number]): number => lookup.entries * lookup.entryCost;
    const { at, lookup } = options.reduce((best, option) => (costOfOne(option) < costOfOne(best) ? option : best));
    lookups.push(lookup);
    placed |= 1 << at;
  }
  return lookups;
}

export function numbered(left: Side, place: Column): Side {
  const step = (needed: Needed): Step => {
    const input = left.way.step(needed);
    const passed = kept(input.columns, needed).map((each) => [each, each] as const);
    return { ...computeStep(input, [...passed, [place, call(Operation.RowNumber)]]), title: () => '' };
  };
  return { ...left, way: { ...left.way, step } };
}

/** It takes any left side that has the columns of the conditions. */
export type JoinWith = (left: Side, rows: Estimate) => Way;

/** Undefined if the right side cannot be made so. */
export function nestedJoin(
  planning: Planning,
  join: Pick<Join, 'kind' | 'conditions'>,
  node: Node,
): JoinWith | undefined {
  const nest = nestOf(node, join);
  if (!nest) return undefined;
  const { group, definitions, after } = nest;
  const operandOf = (operand: Column): Scalar => definitions.get(operand) ?? operand;
  const isPlain = !group && join.kind === JoinKind.Inner;
  const lookups = lookupsThrough(
    planning,
    nest,
    isPlain
      ? outputsOf(node)
      : columnsOf((group?.aggregates ?? []).flatMap(({ operand }) => (operand ? operandOf(operand) : []))),
  );
  if (!lookups) return undefined;
  const isPadded = join.kind === JoinKind.Left || join.kind === JoinKind.Anti;

  return (left, rows) => {
    const place = column('place', ValueType.Integer);
    let joined = isPlain ? left : numbered(left, place);
    for (const lookup of lookups) {
      const passing = lookup.entries * planning.estimates.selectivity.of(lookup.own, lookup.entries);
      const pairs = joined.rows() * Math.max(isPadded ? 1 : 0, passing);
      const step = { kind: isPadded ? JoinKind.Left : JoinKind.Inner, rows: () => pairs };
      joined = { ...joined, way: indexJoin(step, joined, lookup, lookup.entries), rows: step.rows };
    }
    if (isPlain) return joined.way;
    const step = (needed: Needed): Step => {
      const wanted = alsoNeeding(needed, after);
      const calls = group?.aggregates.filter(({ result }) => wanted.has(result)) ?? [];
      // Of a row of nulls only a count is not null. The sum of the TIDs tells such a row from a match.
      const counts = isPadded ? calls.filter(({ kind }) => kind <= Aggregate.Count) : [];
      const tids = column('TID', ValueType.Integer);
      const witness = { kind: Aggregate.Minimum, operand: tids, result: column('match', ValueType.Integer) };
      const isWitnessed = counts.length > 0 || join.kind === JoinKind.Anti;
      const operands: (readonly [Column, Scalar])[] = calls.flatMap(({ operand }) =>
        operand ? [[operand, operandOf(operand)] as const] : [],
      );
      if (isWitnessed)
        operands.push([
          tids,
          chain(
            Operation.Add,
            lookups.map(({ scan }) => scan.columns[0]),
          ),
        ]);
      const input = joined.way.step(alsoNeeding(wanted, [place, ...operands.map(([, scalar]) => scalar)]));
      const keys = [
        place,
        ...kept(input.columns, wanted).filter((each) => left.has(each) || group?.keys.includes(each)),
      ];
      const isRead = operands.every(([operand, scalar]) => operand === scalar);
      const fed = isRead
        ? input
        : { ...computeStep(input, [...keys.map((each) => [each, each] as const), ...operands]), title: () => '' };
      const work =
        calls.length > 0
          ? `summarize ${describeCalls(calls)}`
          : join.kind === JoinKind.Anti
            ? 'see that there is no match'
            : 'see that there is a match';
      const gathered = {
        ...groupStep(fed, keys, isWitnessed ? [...calls, witness] : calls, rows, true),
        title: () => `for each row, ${work}`,
      };
      if (join.kind === JoinKind.Anti)
        return { ...filterSteps(gathered, [call(Operation.IsNull, witness.result)], needed, rows), title: () => '' };
      if (!isWitnessed) return filterSteps(gathered, after, needed, rows);
      const zeroOrNull = call(Operation.Subtract, witness.result, witness.result);
      const results = kept(gathered.columns, needed).map(
        (each) =>
          [each, counts.some(({ result }) => result === each) ? call(Operation.Add, each, zeroOrNull) : each] as const,
      );
      return { ...computeStep(gathered, results), title: () => '' };
    };
    return wrapped(joined.way, () => joined.rows() * Cost.SortedGroup, step);
  };
}

// The steps that read a stored relation.

import { AccessPath, JoinKind, Operation, Operator } from '../../../assembly/abi.js';
import { describeAll } from '../logical/describe.js';
import { derive } from '../logical/known.js';
import type { Amount, ScanNode } from '../logical/node.js';
import { type Column, call, columnsOf, type Scalar } from '../logical/scalar.js';
import { covers, describeRange, describeScan, isExact, type Range, writeRange, writeReader } from './ranges.js';
import type { Needed, Step } from './step.js';
import { alsoNeeding, describeAmount, type Estimate, groupStep, kept, likely, limitStep, valuesStep } from './steps.js';

const BATCH_ROWS = 1024;
const JOIN_NAMES = ['join', 'left join', 'semi-join', 'anti-join'];

export function joinName(kind: JoinKind): string {
  return JOIN_NAMES[kind];
}

/** With no ranges, every row in stored order. Several are intersected or united, and the last gives the order. */
export interface Path {
  readonly ranges: readonly Range[];
  readonly isUnion?: boolean;
  readonly isDescending?: boolean;
  /** The entries that a counted directory passes over. */
  readonly skip?: Amount;
  /** Their sum is the rows of the first batch. */
  readonly batch: readonly Amount[];
}

function describeWhere(conditions: readonly Scalar[]): string {
  return conditions.length > 0 ? ` where ${describeAll(conditions)}` : '';
}

function describeCover(
  ranges: readonly Range[],
  scan: ScanNode,
  columns: readonly Column[],
  conditions: readonly Scalar[],
): string {
  const [range] = ranges;
  const isCovered =
    ranges.length === 1 && range.index.name !== '' && covers(range, scan, columnsOf(conditions, new Set(columns)));
  return isCovered ? ' alone' : '';
}

/** None of the conditions can fail. */
export function scanStep(
  scan: ScanNode,
  path: Path,
  conditions: readonly Scalar[],
  needed: Needed,
  rows: Estimate,
): Step {
  const { ranges, isUnion, isDescending, skip = 0, batch } = path;
  const columns = kept(scan.columns, needed);
  const last = ranges[ranges.length - 1];
  return {
    operator: Operator.Scan,
    inputs: [],
    columns,
    rows: () => Math.max(0, rows() - likely(skip)),
    title() {
      if (!last) return `scan ${describeScan(scan)}${describeWhere(conditions)}`;
      const rest = isUnion
        ? conditions
        : conditions.filter((condition) => !ranges.some(({ used }) => used.includes(condition)));
      const way = isUnion
        ? ranges.map(describeRange).join(' ∪ ')
        : [last, ...ranges.slice(0, -1)].map(describeRange).join(' ∩ ');
      const manner = `${describeCover(ranges, scan, columns, conditions)}${isDescending ? ' backwards' : ''}${skip === 0 ? '' : ` from entry ${describeAmount(skip)}`}`;
      return `read ${describeScan(scan)} by ${way}${manner}${describeWhere(rest)}`;
    },
    write(program) {
      writeReader(program, scan, columns, conditions);
      program.batch(...(batch.length > 0 ? batch : [BATCH_ROWS]));
      if (!last) program.word(AccessPath.Stored);
      else if (isUnion)
        program.word(AccessPath.Union).list(ranges, (range) => writeRange(program, range, [], isDescending));
      else {
        program.word(AccessPath.Ranges).list(ranges.slice(0, -1), (other) => writeRange(program, other, []));
        writeRange(program, last, [], isDescending);
        program.amount(skip).word(last.index.sums.length);
      }
    },
  };
}

/** Gives no row, and reads none. */
export function emptyStep(scan: ScanNode, needed: Needed): Step {
  const unread = { ...scanStep(scan, { ranges: [], batch: [] }, [], needed, () => 0), title: () => '' };
  return { ...limitStep(unread, 0, 0, needed), title: () => `nothing of ${describeScan(scan)} [${scan.emptyBy}]` };
}

/** A range whose values come from the rows of another step. */
export interface Probe {
  readonly scan: ScanNode;
  readonly range: Range;
  readonly isDescending?: boolean;
  /** Their sum is the entries that it takes for each of those rows, if it does not take all. */
  readonly most?: readonly Amount[];
  /** Whether it also takes those after them that have the same key as the last. */
  readonly takesTies?: boolean;
}

export type Manner = Omit<Probe, 'scan' | 'range'>;

/** Looks up each left row's range. `own` is tested on the stored rows, and `conditions` on the pairs. */
export function indexJoinStep(
  kind: JoinKind,
  left: Step,
  { scan, range, isDescending, most, takesTies }: Probe,
  own: readonly Scalar[],
  conditions: readonly Scalar[],
  needed: Needed,
  rows: Estimate,
): Step {
  const wanted = alsoNeeding(needed, conditions);
  const [lefts, rights] = [kept(left.columns, wanted), kept(scan.columns, wanted)];
  return {
    operator: most ? Operator.TopIndexJoin : Operator.IndexJoin,
    inputs: [left],
    columns: kind <= JoinKind.Left ? [...lefts, ...rights] : lefts,
    rows,
    title() {
      const rest = [...own, ...(range.list ? [] : conditions)].filter((condition) => !range.used.includes(condition));
      const start = range.list ? 'read' : `index ${joinName(kind)} with`;
      const manner = `${describeCover([range], scan, rights, own)}${isDescending ? ' backwards' : ''}${most ? `, the first ${describeAmount(...most)}${takesTies ? ' and ties' : ''} of each` : ''}`;
      return `${start} ${describeScan(scan)} by ${describeRange(range)}${manner}${describeWhere(rest)}`;
    },
    write(program) {
      writeReader(program, scan, rights, own);
      writeRange(program, range, left.columns, isDescending);
      program
        .subset(lefts, left.columns)
        .word(kind)
        .condition(conditions, [...lefts, ...rights]);
      if (most) program.amount(...most).word(takesTies ? 1 : 0);
    },
  };
}

/** Reads a range for each value of its list. None of the conditions can fail. */
export function listStep(probe: Probe, conditions: readonly Scalar[], needed: Needed, rows: Estimate): Step {
  const { scan, range, isDescending } = probe;
  const { value, cells, missing } = range.list as NonNullable<Range['list']>;
  const values = valuesStep(
    value,
    isDescending ? derive('reversed', [cells], (all) => all.toReversed()) : cells,
    missing,
  );
  // A row may have several of a function's keys, and a candidate may be found again for another value.
  if (range.index.form !== 'function') {
    const equal = isExact(range) ? [] : [call(Operation.Equal, range.index.parts[range.equals.indexOf(value)], value)];
    return indexJoinStep(JoinKind.Inner, values, probe, conditions, equal, needed, rows);
  }
  const joined = indexJoinStep(
    JoinKind.Inner,
    values,
    probe,
    conditions,
    [],
    alsoNeeding(needed, [scan.columns[0]]),
    rows,
  );
  return groupStep(
    joined,
    joined.columns.filter((each) => each !== value),
    [],
    rows,
  );
}

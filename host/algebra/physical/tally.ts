// Counts and sums that a tree gives without reading a row.

import { Aggregate, Operator, ValueType } from '../../../assembly/abi.js';
import type { AggregateCall, ScanNode } from '../logical/node.js';
import { type Column, column, isSame, type Scalar } from '../logical/scalar.js';
import { describeRange, describeScan, type Range, rangesOf, residualOf, writeRange, writeReader } from './ranges.js';
import type { Step, StepWriter } from './step.js';
import { computeStep } from './steps.js';

/** Each of a directory's sums gives these, in this order. */
const PARTS_OF_A_SUM = [Aggregate.Count, Aggregate.Sum, Aggregate.Average];

function writeTally(program: StepWriter, scan: ScanNode, range: Range, wantedSums: readonly Scalar[]): void {
  writeReader(program, scan, [], []);
  writeRange(program, range, []);
  program.list(range.index.sums, (sum) => program.word(sum.type === ValueType.Real).word(wantedSums.includes(sum)));
}

/** Its first column is the range's count of entries: exact if the index is counted, else an estimate. */
export function tallyStep(scan: ScanNode, range: Range, wantedSums: readonly Scalar[]): Step {
  const { sums } = range.index;
  const types = sums.flatMap(({ type }) => [ValueType.Integer, type, ValueType.Real]);
  return {
    operator: Operator.Tally,
    inputs: [],
    columns: [ValueType.Integer, ...types].map((type) => column('tally', type)),
    rows: () => 1,
    title: () => `tally ${describeScan(scan)} by ${describeRange(range)}`,
    write: (program) => writeTally(program, scan, range, wantedSums),
  };
}

/** The aggregates of all the scan's rows, if a counted directory has them. `definitions` are of computed operands. */
export function tallyOf(
  scan: ScanNode,
  aggregates: readonly AggregateCall[],
  definitions?: ReadonlyMap<Column, Scalar>,
): Step | undefined {
  if (scan.lookup || scan.emptyBy || !scan.indexes.some(({ isCounted }) => isCounted)) return undefined;
  for (const range of rangesOf(scan, scan.conditions, false)) {
    const { isCounted, sums } = range.index;
    if (!isCounted || residualOf(range, scan.conditions).length > 0) continue;
    const summed = aggregates.map(({ operand }) =>
      sums.find((sum) => operand && isSame(sum, definitions?.get(operand) ?? operand)),
    );
    const positions = aggregates.map(({ kind }, index) => {
      const [sum, part] = [summed[index], PARTS_OF_A_SUM.indexOf(kind)];
      return kind === Aggregate.CountRows ? 0 : sum && part >= 0 ? 1 + 3 * sums.indexOf(sum) + part : -1;
    });
    if (positions.includes(-1)) continue;
    const tally = tallyStep(
      scan,
      range,
      aggregates.flatMap(({ kind }, index) => (kind === Aggregate.Sum && summed[index]) || []),
    );
    return computeStep(
      tally,
      aggregates.map(({ result }, index) => [result, tally.columns[positions[index]]]),
    );
  }
  return undefined;
}

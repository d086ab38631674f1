// Asks a tree for the size of a range, which it tells from the paths to the two ends.

import { type Known, together, type Values } from '../logical/known.js';
import type { Field, ScanNode } from '../logical/node.js';
import type { Range } from '../physical/ranges.js';
import { tallyStep } from '../physical/tally.js';
import { writeProgram } from '../program/program.js';
import { rowsOf, run } from './start.js';

const COUNT: Omit<Field, 'scalar'> = { type: 'integer', nullable: false };

/** The range's values must be constant. */
export function dive(scan: ScanNode, range: Range): Known<number> {
  const { session, rid } = scan.table;
  const step = tallyStep(scan, range, []);
  const [program] = writeProgram(step, [new Map([['count', { ...COUNT, scalar: step.columns[0] }]])], [], 0);
  const measure = (values: Values): number => run(session, program, values, rowsOf)[0].count as number;
  const { origin } = together(program.parameters.map(({ known }) => known));
  if (!origin) return { value: measure([]) };
  const { assumptions } = origin;
  const id = `${rid} ${program.pieces[0]} (${origin.id})`;
  return { value: measure(assumptions.values), origin: { id, assumptions, from: measure } };
}

// Asks a tree for the size of a range.

import { DomainType, Operation, Operator } from '../../../assembly/abi.js';
import type { Row } from '../../codec/row-functions.js';
import type { ScanNode } from '../logical/node.js';
import type { Range } from '../physical/ranges.js';
import { writeTally } from '../physical/tally.js';
import { QueryWriter } from '../program/program.js';
import { resultFormat } from '../program/results.js';
import { Cursor, openQuery } from './cursor.js';

const COUNT = resultFormat([[['count', { type: 'integer', nullable: false }]]]);
/** What ends a `Compute` of its input's first column, and the layout of `COUNT`. */
const FIRST_COLUMN_ALONE = [1, Operation.Column, 0, 1, DomainType.Integer, 8, 0];

/**
 * The count of a range's entries, from the paths to its two ends. Its values must be constant. Most queries ask this
 * as they are planned, so it goes straight to the core.
 */
export function dive(scan: ScanNode, range: Range): number {
  const { session } = scan.table;
  const program = new QueryWriter().word(0).word(Operator.Compute).word(Operator.Tally);
  writeTally(program, scan, range, []);
  program.words.push(...FIRST_COLUMN_ALONE);
  const cursor = new Cursor(session, openQuery(session, program.words), COUNT, []);
  const rows: Row[] = [];
  try {
    cursor.readInto(rows, COUNT.groups[0].read);
  } finally {
    cursor.close();
  }
  return rows[0].count as number;
}

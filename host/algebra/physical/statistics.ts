// What the planner may ask about stored rows.

import type { StoredSlot, Table } from '../../session/table.js';
import type { Known } from '../logical/known.js';
import type { ScanNode } from '../logical/node.js';
import type { Distribution } from './distribution.js';
import type { Range } from './ranges.js';

export interface Statistics {
  of(table: Table, slot: StoredSlot): Distribution;
  /** How many different rows the domains make together, without nulls. */
  combinationsOf(table: Table, slots: readonly StoredSlot[]): number;
  /** The count of a range's entries, exact or nearly. Its values must be constant. */
  sizeOf(scan: ScanNode, range: Range): Known<number>;
}

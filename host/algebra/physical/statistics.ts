// What the planner may ask about stored rows.

import type { StoredSlot, Table } from '../../session/table.js';
import type { Known } from '../logical/known.js';
import type { ScanNode } from '../logical/node.js';
import type { Range } from './ranges.js';

export interface DomainStatistics {
  readonly distinct: number;
  readonly nullFraction: number;
  /** Of the relation, when the domain was measured. */
  readonly rowCount: number;
  readonly changeCount: number;
}

export interface Statistics {
  of(table: Table, slot: StoredSlot): DomainStatistics;
  /** The count of a range's entries, exact or nearly. Its values must be constant. */
  sizeOf(scan: ScanNode, range: Range): Known<number>;
}

import type { Am } from 'relam/am';
import { ok, statsOf } from './instances.js';
import { Table } from './table.js';

/** All that a caller can see of a database: definitions, TIDs, tuples and the depth of its transaction. */
export function contentsOf(am: Am): unknown {
  const list: { name: string; rid: number }[] = [];
  ok(am, am.RTRV_REL(list));
  const tables = list.map(({ rid }) => Table.open(am, rid));
  return [statsOf(am).transactionDepth, tables.map((table) => [table.info(), table.domains, table.candidates()])];
}

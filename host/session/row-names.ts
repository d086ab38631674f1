// How a message names a row.

import { valueIn } from '../codec/row-functions.js';
import { show } from '../error.js';
import { slotFormat } from './domain.js';
import type { Table } from './table.js';

const SHOWN_DOMAINS = 8;

export function describeValues(names: readonly string[], row: object): string {
  const values = names.slice(0, SHOWN_DOMAINS).map((name) => `${show(name)}: ${show(valueIn(row, name))}`);
  return `{ ${values.join(', ')}${names.length > SHOWN_DOMAINS ? ', …' : ''} }`;
}

/** Its key first, and then what there is room for. */
export function describeRow({ key, slots }: Table, row: object): string {
  const names = [...key, ...slots.filter((slot) => slot.key === 0)].map(({ name }) => name);
  return `the row ${describeValues(names, row)}`;
}

export function describeStored(table: Table, tid: number): string {
  const { session } = table;
  const { core, bridge } = session;
  let status: number;
  do status = core.GET_F64(table.rid, tid, bridge.data, bridge.capacity);
  while (session.madeRoom(status));
  if (status !== 0) return 'a row';
  return describeRow(table, slotFormat(table.slots, table.tupleLength).read(session.window(), 0));
}

// How a message names a row.

import { type Row, valueIn } from '../codec/row-functions.js';
import { show } from '../error.js';
import { slotFormat } from './domain.js';
import type { Table } from './table.js';

const SHOWN_DOMAINS = 8;

export function describeValues(names: readonly string[], row: object): string {
  const values = names.slice(0, SHOWN_DOMAINS).map((name) => `${show(name)}: ${show(valueIn(row, name))}`);
  return `{ ${values.join(', ')}${names.length > SHOWN_DOMAINS ? ', …' : ''} }`;
}

/** Its key, and the domains that the rule's program lists. The others may be secrets, and messages end up in logs. */
export function describeOffender(
  { key, slots }: Table,
  program: Uint32Array | undefined,
  row: object | undefined,
): string {
  if (!row) return 'a row';
  const concerned = Array.from(program?.subarray(1, 1 + program[0]) ?? [], (did) => slots[did - 1]);
  return `the row ${describeValues(
    [...new Set([...key, ...concerned])].flatMap((slot) => slot?.name ?? []),
    row,
  )}`;
}

export function storedRow(table: Table, tid: number): Row | undefined {
  const { session } = table;
  const { core, bridge } = session;
  let status: number;
  do status = core.GET_F64(table.rid, tid, bridge.data, bridge.capacity);
  while (session.madeRoom(status));
  return status === 0 ? slotFormat(table.slots, table.tupleLength).read(session.window(), 0) : undefined;
}

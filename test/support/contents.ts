import { type Am, MasterRid } from 'relam/am';
import { ok, statsOf } from './instances.js';
import { readObject } from './objects.js';
import { Table } from './table.js';

/** All that a caller can see of a database: definitions, rules, TIDs, tuples, objects and the depth of its transaction. */
export function contentsOf(am: Am): unknown {
  const list: { name: string; rid: number }[] = [];
  ok(am, am.RTRV_REL(list));
  const tables = list.map(({ rid }) => Table.open(am, rid));
  const [attributes, rules, objects] = [MasterRid.Attributes, MasterRid.Rules, MasterRid.Objects].map((rid) =>
    Table.open(am, rid).rows(),
  );
  return [
    statsOf(am).transactionDepth,
    attributes,
    rules,
    objects.map(({ oid }) => [oid, readObject(am, Number(oid))]),
    tables.map((table) => [table.info(), table.domains, table.candidates()]),
  ];
}

// Makes the database that supplier.f reads: the SUPPLIER-PART relation of the thesis's Figure 3.
//
// usage: npx tsx examples/fortran/warehouse.ts warehouse.relam

import { DomainType, layOut, loadAm, Structure, statusText, TupleCodec } from 'relam/am';

/** Each supplier's quantity of each of its parts. */
const SUPPLIES = {
  1: { 1: 3, 2: 2, 3: 4, 4: 2 },
  2: { 1: 3, 2: 4, 4: 6 },
  3: { 3: 4 },
  4: { 2: 3, 4: 2 },
  5: { 2: 5 },
};

function check(status: number): void {
  if (status !== 0) throw new Error(statusText(status));
}

const rows = Object.entries(SUPPLIES).flatMap(([supplier, parts]) =>
  Object.entries(parts).map(([part, QTY]) => ({ SPLIER: Number(supplier), PARTNO: Number(part), QTY })),
);
const { domains, tupleLength } = layOut([
  { name: 'SPLIER', type: DomainType.Real, length: 4, key: 1 },
  { name: 'PARTNO', type: DomainType.Real, length: 4, key: 2 },
  { name: 'QTY', type: DomainType.Real, length: 4 },
]);

const [path = 'warehouse.relam'] = process.argv.slice(2);
const am = await loadAm();
const out = new Float64Array(3);
check(am.INIT(path));
check(am.BEGIN(path));
check(am.CREATE('SUPPRT', tupleLength, domains, rows.length, Structure.Indexed, out));
check(am.COPYIN(out[0], new TupleCodec(domains, tupleLength).encodeBatch(rows), rows.length));
check(am.END());

// Loads two CSV files into a database, and reads them back through the flat API and through the algebra.

import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { open, type RowOf, t } from 'relam';
import { Compare, type DomainInfo, loadAm, type RelationInfo, TupleCodec } from 'relam/am';
import { printTable } from './table.js';

const CREDIT = `Data, from the vega-datasets package: airports by the US Federal Aviation Administration, and
flights of 2008 by the US Bureau of Transportation Statistics. Both are works of the US government.`;

const AIRPORTS = {
  domains: {
    iata: t.text(),
    name: t.text(),
    city: t.text(),
    state: t.text(),
    country: t.text(),
    latitude: t.float64(),
    longitude: t.float64(),
  },
  key: ['iata'],
} as const;

const ROUTES = {
  domains: { origin: t.text(), destination: t.text(), count: t.int32() },
  key: ['origin', 'destination'],
} as const;

type Airport = RowOf<typeof AIRPORTS.domains>;

function readCsv<Row>(name: string, ...numbers: string[]): Row[] {
  const path = join(dirname(createRequire(import.meta.url).resolve('vega-datasets')), '..', 'data', name);
  return parse<Row>(readFileSync(path), {
    columns: true,
    cast: (text, { column }) => (numbers.includes(String(column)) ? Number(text) : text),
  });
}

async function load(path: string): Promise<void> {
  using db = await open(path);
  const airports = db.relation('airports', AIRPORTS).insertMany(readCsv('airports.csv', 'latitude', 'longitude'));
  const routes = db.relation('routes', ROUTES).insertMany(readCsv('flights-airport.csv', 'count'));
  console.log(`Stored ${airports} airports and ${routes} routes in ${path}, and closed it.`);
}

/** One tuple at a time, with a status from every routine. */
async function useFlatApi(path: string): Promise<void> {
  const am = await loadAm();
  const ok = (status: number): void => {
    if (status !== 0) throw new Error(am.statusText(status));
  };
  const out = new Float64Array(3);
  const tuple = new Uint8Array(1024);
  ok(am.BEGIN(path));

  // The master relations say how a tuple is laid out.
  ok(am.FINDRID('airports', out));
  const [rid] = out;
  const info = {} as RelationInfo;
  const domains: DomainInfo[] = [];
  ok(am.RTRV_REL_INFO(rid, info));
  ok(am.RTRV_DOM_INFO(rid, domains));
  const codec = new TupleCodec<Airport>(domains, info.tupleLength);

  ok(am.FINDTID(rid, codec.encodeKey({ iata: 'SLC' }), out));
  ok(am.GET(rid, out[0], tuple));
  printTable('FINDTID and GET: the airport SLC', [codec.decode(tuple)]);

  // An indexed relation is scanned in key order, so the scan can stop at the end of the range.
  ok(am.SETSCAN(rid, Compare.GreaterOrEqual, -1, 0, codec.encodeValue({ iata: 'SEA' }), out));
  let [tid, , traversal] = out;
  const found: Pick<Airport, 'iata' | 'name' | 'state'>[] = [];
  while (tid !== 0) {
    ok(am.GETNEXT(rid, tid, traversal, tuple, out));
    const { iata, name, state } = codec.decode(tuple);
    if (iata > 'SFO') break;
    found.push({ iata, name, state });
    [tid, traversal] = out;
  }
  printTable('SETSCAN and GETNEXT: the keys from SEA to SFO', found);
  ok(am.END());
}

/** Whole relations at a time, with row types that the compiler infers. */
async function useAlgebra(path: string): Promise<void> {
  using db = await open(path, { readOnly: true });
  const airports = db.relation('airports', AIRPORTS);
  const routes = db.relation('routes', ROUTES);

  const northern = airports.restrict((a) => a.state.eq('AK').and(a.latitude.gt(70)));
  printTable('restrict: airports in Alaska north of 70°', northern.orderBy('iata').toArray());

  printTable('project: the countries, each once', airports.project('country').orderBy('country').toArray());

  const busiest = routes
    .restrict((r) => r.origin.eq('SLC'))
    .join(airports, { destination: 'iata' })
    .project('destination', 'city', 'state', 'count')
    .orderBy((r) => [r.count.desc(), r.destination.asc()])
    .limit(8);
  printTable('join: the busiest routes from SLC in 2008', busiest.toArray());
}

const directory = mkdtempSync(join(tmpdir(), 'relam-'));
try {
  const path = join(directory, 'airports.relam');
  await load(path);
  await useFlatApi(path);
  await useAlgebra(path);
  console.log(`\n${CREDIT}`);
} finally {
  rmSync(directory, { recursive: true });
}

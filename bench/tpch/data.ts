// TPC-H's tables, with their primary keys, and an index for each foreign key that does not begin one.
// Decimals are reals in every engine.

import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { type AnyRow, type Type, t, type Value } from 'relam';
import { FILES, type Index, loadTables, type Table } from '../common/tables.js';
import { generate } from './generate.js';

const [int, real, text, date] = [t.int32(), t.float64(), t.text(), t.timestamp()];

export const DOMAINS = {
  region: { r_regionkey: int, r_name: text, r_comment: text },
  nation: { n_nationkey: int, n_name: text, n_regionkey: int, n_comment: text },
  supplier: {
    s_suppkey: int,
    s_name: text,
    s_address: text,
    s_nationkey: int,
    s_phone: text,
    s_acctbal: real,
    s_comment: text,
  },
  customer: {
    c_custkey: int,
    c_name: text,
    c_address: text,
    c_nationkey: int,
    c_phone: text,
    c_acctbal: real,
    c_mktsegment: text,
    c_comment: text,
  },
  part: {
    p_partkey: int,
    p_name: text,
    p_mfgr: text,
    p_brand: text,
    p_type: text,
    p_size: int,
    p_container: text,
    p_retailprice: real,
    p_comment: text,
  },
  partsupp: { ps_partkey: int, ps_suppkey: int, ps_availqty: int, ps_supplycost: real, ps_comment: text },
  orders: {
    o_orderkey: int,
    o_custkey: int,
    o_orderstatus: text,
    o_totalprice: real,
    o_orderdate: date,
    o_orderpriority: text,
    o_clerk: text,
    o_shippriority: int,
    o_comment: text,
  },
  lineitem: {
    l_orderkey: int,
    l_partkey: int,
    l_suppkey: int,
    l_linenumber: int,
    l_quantity: real,
    l_extendedprice: real,
    l_discount: real,
    l_tax: real,
    l_returnflag: text,
    l_linestatus: text,
    l_shipdate: date,
    l_commitdate: date,
    l_receiptdate: date,
    l_shipinstruct: text,
    l_shipmode: text,
    l_comment: text,
  },
};

/** Not TPC-H's. relam's queries join them for a date's year and a text's first two characters. */
export const HELPERS = { calendar: { day: date, year: int }, prefixes: { cntrycode: text } };

const KEYS: Record<keyof typeof DOMAINS, [key: string[], ...Index[]]> = {
  region: [['r_regionkey']],
  nation: [['n_nationkey'], { on: ['n_regionkey'], to: 'region' }],
  supplier: [['s_suppkey'], { on: ['s_nationkey'], to: 'nation' }],
  customer: [['c_custkey'], { on: ['c_nationkey'], to: 'nation' }],
  part: [['p_partkey']],
  partsupp: [['ps_partkey', 'ps_suppkey'], { on: ['ps_suppkey'], to: 'supplier' }],
  orders: [['o_orderkey'], { on: ['o_custkey'], to: 'customer' }],
  lineitem: [
    ['l_orderkey', 'l_linenumber'],
    { on: ['l_partkey', 'l_suppkey'], to: 'partsupp' },
    { on: ['l_suppkey'], to: 'supplier' },
  ],
};

const FORMS = new Map<Type, { parse(field: string): Value; duckdb: string }>([
  [int, { parse: Number, duckdb: 'INTEGER' }],
  [real, { parse: Number, duckdb: 'DOUBLE' }],
  [text, { parse: String, duckdb: 'VARCHAR' }],
  [date, { parse: (field) => new Date(field), duckdb: 'DATE' }],
]);

function* rowsIn(path: string, domains: Record<string, Type>): Iterable<AnyRow> {
  const parsers = Object.entries(domains).map(([name, type]) => [name, FORMS.get(type)?.parse ?? String] as const);
  for (const line of readFileSync(path, 'latin1').trimEnd().split('\n')) {
    const [fields, row]: [string[], AnyRow] = [line.split('|'), {}];
    for (const [at, [name, parse]] of parsers.entries()) row[name] = parse(fields[at]);
    yield row;
  }
}

function helperTables(): Table[] {
  const days = Array.from({ length: 2557 }, (_, index) => new Date(Date.UTC(1992, 0, 1 + index)));
  const codes = Array.from({ length: 90 }, (_, index) => ({ cntrycode: String(10 + index) }));
  const calendar = days.map((day) => ({ day, year: day.getUTCFullYear() }));
  return [
    { name: 'calendar', domains: HELPERS.calendar, key: ['day'], indexes: [], rows: () => calendar },
    { name: 'prefixes', domains: HELPERS.prefixes, key: ['cntrycode'], indexes: [], rows: () => codes },
  ];
}

/** It has no keys or indexes, which its manual advises against, and its joins would not use. */
async function loadDuckdb(folder: string, textOf: (name: string) => string): Promise<void> {
  const instance = await DuckDBInstance.create(join(folder, FILES.duckdb));
  const db = await instance.connect();
  for (const [name, domains] of Object.entries(DOMAINS)) {
    const columns = Object.entries<Type>(domains).map(
      ([column, type]) => `${column} ${FORMS.get(type)?.duckdb} NOT NULL`,
    );
    await db.run(`CREATE TABLE ${name} (${columns});
      COPY ${name} FROM '${textOf(name).replaceAll("'", "''")}' (FORMAT csv, DELIMITER '|', HEADER false)`);
  }
  await db.run('ANALYZE; CHECKPOINT');
  db.closeSync();
  instance.closeSync();
}

export async function load(folder: string): Promise<void> {
  const texts = join(folder, 'text');
  const textOf = (name: string): string => join(texts, `${name}.tbl`);
  generate(texts);
  await loadDuckdb(folder, textOf);
  const tables = Object.entries(DOMAINS).map(([name, domains]): Table => {
    const [key, ...indexes] = KEYS[name as keyof typeof DOMAINS];
    return { name, domains, key, indexes, rows: () => rowsIn(textOf(name), domains) };
  });
  await loadTables(folder, [...tables, ...helperTables()]);
  rmSync(texts, { recursive: true });
}

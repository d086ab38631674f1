import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import sqlite from 'node-sqlite3-wasm';
import Papa from 'papaparse';
import { expect, onTestFinished, test } from 'vitest';
import { outputOf, ROOT } from './run.js';

function loadSqlite() {
  const db = new sqlite.Database(':memory:');
  onTestFinished(() => db.close());
  db.exec(`begin;
    create table airports (iata text, name text, city text, state text, country text, latitude real, longitude real);
    create table routes (origin text, destination text, count integer)`);
  for (const [table, file] of [
    ['airports', 'airports.csv'],
    ['routes', 'flights-airport.csv'],
  ]) {
    const text = readFileSync(join(ROOT, 'node_modules/vega-datasets/data', file), 'utf8');
    const [names, ...rows] = Papa.parse<string[]>(text, { skipEmptyLines: true }).data;
    const insert = db.prepare(`insert into ${table} values (${names.map(() => '?')})`);
    for (const row of rows) insert.run(row);
    insert.finalize();
  }
  return db;
}

/** The cells of a printed table, cut where its rule is. */
function cellsOf(printed: string) {
  const [, names, rule, ...rows] = printed.split('\n');
  const cut = (line: string) =>
    Array.from(rule.matchAll(/-+/g), (dashes) => line.slice(dashes.index, dashes.index + dashes[0].length).trim());
  return [names, ...rows].map(cut);
}

test("npm start prints SQLite's answers, and credits the data", () => {
  const { scripts } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const [stored, ...tables] = outputOf(scripts.start.replace('tsx ', '')).split('\n\n');
  expect(tables.pop()).toMatch(/vega-datasets.*Federal Aviation Administration.*Bureau of Transportation Statistics/s);

  const db = loadSqlite();
  const countOf = (table: string) => db.get(`select count(*) n from ${table}`).n;
  expect(stored).toContain(`${countOf('airports')} airports and ${countOf('routes')} routes`);
  const answers = [
    "select * from airports where iata = 'SLC'",
    "select iata, name, state from airports where iata between 'SEA' and 'SFO' order by iata",
    "select * from airports where state = 'AK' and latitude > 70 order by iata",
    'select distinct country from airports order by country',
    `select destination, city, state, count from routes join airports on destination = iata
      where origin = 'SLC' order by count desc, destination limit 8`,
  ].map((sql) => db.all(sql));
  expect(tables.map(cellsOf)).toEqual(
    answers.map((rows) => [Object.keys(rows[0]), ...rows.map((row) => Object.values(row).map(String))]),
  );
});

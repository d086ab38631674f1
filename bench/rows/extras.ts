// What is not a rate: the start, the module's size, allocation, syncs and stalls.

import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { getHeapSpaceStatistics } from 'node:v8';
import sqlite from 'node-sqlite3-wasm';
import { open, t } from 'relam';
import { Compare, DomainType, layOut, loadAm, Structure } from 'relam/am';
import { median } from '../common/figures.js';

const STARTS = 21;
const CALLS = 1_000_000;
const COMMITS = 500;
const STALL_RUNS = 3;

/** Each prints the name of row 500 of the file that is its argument. */
const FIRST_LOOKUPS = {
  relam: `const { open } = await import('relam');
    const db = await open(process.argv[1]);
    const { name } = db.relation('items').get({ id: 500 });`,
  sqlite: `const { default: sqlite } = await import('node-sqlite3-wasm');
    const db = new sqlite.Database(process.argv[1]);
    const { name } = db.get('SELECT * FROM items WHERE id = ?', 500);`,
};

async function startRows(directory: string): Promise<string[][]> {
  const paths = { relam: join(directory, 'start.relam'), sqlite: join(directory, 'start.sqlite') };
  const rows = Array.from({ length: 1000 }, (_, id) => ({ id, name: `part ${id}` }));
  const db = await open(paths.relam);
  const items = db.relation('items', { domains: { id: t.int32(), name: t.text() }, key: ['id'] });
  items.insertMany(rows);
  const syncsBefore = db.stats().syncs;
  for (let id = 1; id <= COMMITS; id++) items.insert({ id: -id, name: '' });
  const syncs = (db.stats().syncs - syncsBefore) / COMMITS;
  db.close();
  const peer = new sqlite.Database(paths.sqlite);
  peer.exec('CREATE TABLE items (id INTEGER PRIMARY KEY, name TEXT); BEGIN');
  for (const { id, name } of rows) peer.run('INSERT INTO items VALUES (?, ?)', [id, name]);
  peer.exec('COMMIT');
  peer.close();

  const times = { relam: [] as number[], sqlite: [] as number[] };
  for (let run = 0; run < STARTS; run++) {
    for (const engine of ['relam', 'sqlite'] as const) {
      const source = `const start = performance.now(); ${FIRST_LOOKUPS[engine]}
        const time = performance.now() - start; db.close(); console.log(JSON.stringify([name, time]));`;
      const [name, time] = JSON.parse(
        String(execFileSync(process.execPath, ['--input-type=module', '-e', source, paths[engine]])),
      );
      if (name !== 'part 500') throw new Error(`${engine} found ${name}`);
      times[engine].push(time);
    }
  }
  const [own, other] = [times.relam, times.sqlite].map((each) => median(each).toFixed(1));
  return [
    ['Import, open and first lookup', `${own} ms; node-sqlite3-wasm ${other} ms`],
    ['Syncs for a single commit, checkpoints included', syncs.toFixed(2)],
  ];
}

function youngBytes(): number {
  return getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space')?.space_used_size ?? Number.NaN;
}

/** The least of several runs is taken for each insert, so that what remains is the insert's own and not the machine's. */
async function flatRows(): Promise<string[][]> {
  const am = await loadAm();
  const out = new Float64Array(3);
  const { domains, tupleLength } = layOut([{ name: 'id', type: DomainType.Integer, length: 4, key: -1 }]);
  const id = new Int32Array(1);
  const tuple = new Uint8Array(id.buffer);
  const least = new Float64Array(CALLS).fill(Number.POSITIVE_INFINITY);
  let failures = 0;
  let rid = 0;
  for (let run = 0; run < STALL_RUNS; run++) {
    am.END();
    failures += am.BEGIN(':memory:') + am.CREATE('hashed', tupleLength, domains, 0, Structure.Hashed, out);
    rid = out[0];
    failures += am.TXBEGIN();
    for (id[0] = 0; id[0] < CALLS; id[0]++) {
      const start = performance.now();
      failures += am.INSERT(rid, tuple, out);
      least[id[0]] = Math.min(least[id[0]], performance.now() - start);
    }
  }
  const rounds = 10_000;
  const callAll = (): number => {
    const before = youngBytes();
    for (let key = 0; key < rounds; key++) {
      id[0] = key;
      failures += am.FINDTID(rid, tuple, out) + am.GET(rid, out[0], tuple) + am.REPLACE(rid, out[0], tuple);
      failures +=
        am.DELETE(rid, out[0]) + am.INSERT(rid, tuple, out) + am.SETSCAN(rid, Compare.Equal, 1, 0, tuple, out);
      failures += am.GETNEXT(rid, out[0], out[2], tuple, out);
    }
    return (youngBytes() - before) / (7 * rounds);
  };
  // A collection during a run makes its figure negative, and says nothing.
  const allocated = median(
    Array.from({ length: 30 }, callAll)
      .slice(10)
      .filter((bytes) => bytes >= 0),
  );
  am.END();
  if (failures !== 0) throw new Error('a flat call failed');
  return [
    ['JavaScript heap allocated by a flat call on a tuple', `${allocated.toFixed(1)} bytes`],
    [
      'Slowest of a million inserts into a hashed relation',
      `${Math.round(1000 * least.reduce((a, b) => Math.max(a, b)))} µs`,
    ],
  ];
}

export async function extras(): Promise<string[][]> {
  const directory = mkdtempSync(join(tmpdir(), 'relam-bench-'));
  const [simd, scalar] = ['relam.wasm', 'relam-scalar.wasm'].map((name) =>
    statSync(fileURLToPath(import.meta.resolve(`relam/${name}`))).size.toLocaleString('en-US'),
  );
  try {
    return [['The module', `${simd} bytes; scalar ${scalar}`], ...(await startRows(directory)), ...(await flatRows())];
  } finally {
    rmSync(directory, { recursive: true });
  }
}

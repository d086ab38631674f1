// How the golden files were made: npx tsx test/golden/generate.ts DIRECTORY
// Those in this folder stand for databases that people have, so never make them again. A new format gets new files.

import { copyFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { DomainType, Operation, RuleFlag } from 'relam/am';
import { newAm, ok } from '../support/instances.js';
import { createObject } from '../support/objects.js';
import { column, integer, keyLists, real } from '../support/programs.js';
import { addDirectory, addReference, tryCheck } from '../support/rules.js';
import { Table } from '../support/table.js';
import { COLD, HOT, type Relation, RULES, TUPLES, tagsOf } from './contents.js';

const am = newAm();
const pathOf = (name: string): string => join(process.argv[2], `v1-${name}.relam`);

function make(name: string, fill: () => void): void {
  ok(am, am.INIT(pathOf(name)) || am.BEGIN(pathOf(name)));
  fill();
  ok(am, am.END());
}

function create(name: string, { structure, domains, rows }: Relation): Table {
  const table = Table.create(am, structure, domains, name);
  table.insertAll(rows);
  return table;
}

function createAltered({ structure, domains: [id, code, stock, remark], rows }: Relation): void {
  const domains = [id, { name: 'dropped', type: DomainType.Text }, { ...code, name: 'misnamed' }];
  const old = rows.slice(0, 3).map((row) => ({ id: row.id, dropped: 'gone', misnamed: row.code }));
  const { rid } = create('altered', { structure, domains, rows: old });
  ok(am, am.DROPDOMAIN(rid, 2) || am.RENAME(rid, 2, code.name));
  ok(am, am.ADDDOMAIN(rid, { ...stock, length: 2 }, Uint8Array.of(50, 0)));
  Table.open(am, rid).insert({ id: rows[3].id, code: rows[3].code, stock: rows[3].stock });
  ok(am, am.ADDDOMAIN(rid, { ...remark, length: 8 }, Uint8Array.of(9, 0, 0, 0, 4, 0, 0, 0, 0, ...Buffer.from('none'))));
  Table.open(am, rid).insert(rows[4]);
  ok(am, am.SETATTRIBUTE(rid, 3, 'unit', Buffer.from('boxes')));
}

make('tuples', () => {
  const { altered, ...others } = TUPLES.relations;
  const tables = Object.entries(others).map(([name, relation]) => create(name, relation));
  createAltered(altered);
  // These leave deleted tuples, a spent OID and free pages.
  for (const table of tables.slice(-3)) table.delete(table.insert({ id: 0 }));
  const gone = createObject(am, new Uint8Array(5000));
  createObject(am);
  createObject(am, TUPLES.objects[3]);
  const sparse = createObject(am);
  ok(am, am.LOWRITE(sparse, 5_000_000, TUPLES.objects[4].subarray(5_000_000, 5_000_010)));
  ok(am, am.LOTRUNCATE(sparse, TUPLES.objects[4].length) || am.LODESTROY(gone));
});

make('rules', () => {
  const [bins, parts] = Object.entries(RULES.relations).map(([name, relation]) => create(name, relation));
  addDirectory(parts, 'ordered', { dids: [3, 4, 2] });
  addDirectory(parts, 'hashed', { dids: [3] }, RuleFlag.Hashed);
  addDirectory(parts, 'unique', { dids: [2] }, RuleFlag.Unique | RuleFlag.Hashed);
  addDirectory(parts, 'partial', {
    dids: [1],
    where: [Operation.Less, column(0), integer(3)],
    keys: [[Operation.Multiply, column(0), integer(-200)]],
  });
  addDirectory(parts, 'words', { dids: [2], keys: [[Operation.Lower, column(0)]] }, RuleFlag.Words);
  addDirectory(parts, 'counted', { dids: [4, 3], keys: [column(0)], sums: [column(1), column(0)] }, RuleFlag.Counted);
  ok(am, am.REGISTER('tags 1') || am.SETKEYS(keyLists(RULES.relations.parts.rows.map(tagsOf))));
  addDirectory(parts, 'function', { functionName: 'tags 1' }, RuleFlag.Function);
  ok(am, tryCheck(parts, 'check', [4], [Operation.Less, column(0), real(100)]));
  addReference(parts, 'cascade', [3], bins, RuleFlag.Cascade);
  addReference(parts, 'deferred', [5], parts, RuleFlag.Deferred);
});

// The copies are what a kill would have left. The log's last commit is there to be torn.
make('live', () => {
  const table = create('logged', COLD.relations.logged);
  ok(am, am.END() || am.BEGIN(pathOf('live')));
  table.delete(table.find(COLD.relations.logged.rows[0]));
  table.insertAll(HOT.relations.logged.rows.slice(2));
  create('only logged', HOT.relations['only logged']);
  ok(am, am.TXBEGIN());
  createObject(am, HOT.objects[1]);
  ok(am, am.TXCOMMIT());
  for (const suffix of ['', '-wal']) copyFileSync(pathOf('live') + suffix, pathOf('hot') + suffix);
});
rmSync(pathOf('live'));

import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { open, t } from 'relam';
import { expect, test } from 'vitest';
import { range } from '../support/random.js';
import { lines, newPath, opened, PARTS, refusal, rejection, warehouse } from './support.js';

const NOTES = { domains: { id: t.int32(), text: t.text() }, key: ['id'] } as const;
const notes = (count: number) => range(count).map((id) => ({ id, text: `note ${id} `.repeat(10) }));

test('using closes a database, rolls back what is open, and leaves one file', async () => {
  const path = newPath();
  const parts = await (async () => {
    using db = await open(path);
    const relation = db.relation('PARTS', PARTS);
    db.begin();
    relation.insert({ 'P#': 'P1', PNAME: '', COLOR: '', WEIGHT: 0 });
    return relation;
  })();
  expect(readdirSync(dirname(path))).toEqual(['test.relam']);
  for (const call of [() => parts.count(), () => parts.get({ 'P#': 'P1' }), () => parts.toArray(), () => parts.drop()])
    expect(refusal(call)).toBe('NOT_OPEN: the database is closed');
  expect((await opened(path)).relation('PARTS').count()).toBe(0);
});

test('backup has what is committed, and never overwrites', async () => {
  const [{ db, parts }, copy] = [await warehouse('indexed', newPath()), newPath()];
  const committed = lines(parts);
  db.begin();
  parts.delete({ 'P#': 'P1' });
  db.backup(copy);
  expect(refusal(() => db.backup(copy))).toMatch(new RegExp(`^FILE_EXISTS: ${copy}: the file exists`));
  for (const source of [copy, db.toBytes()]) expect(lines((await opened(source)).relation('PARTS'))).toEqual(committed);
});

test('compact shrinks the file, and relations and queries go on', async () => {
  const path = newPath();
  const db = await opened(path);
  const rows = db.relation('notes', NOTES);
  rows.insertMany(notes(5000));
  const last = rows.orderBy((r) => r.id.desc()).project('id');
  rows.delete((r) => r.id.mod(10).ne(0));
  expect(last.first()).toEqual({ id: 4990 });
  const { pages } = db.stats();
  expect(refusal(() => db.transaction(() => db.compact()))).toMatch(/^IN_TRANSACTION/);
  db.compact();
  for (const structure of ['hashed', 'unordered', 'indexed']) {
    db.restructure('notes', structure);
    expect([rows.structure, last.first(), rows.has({ id: 10 }), db.check()]).toEqual([
      structure,
      { id: 4990 },
      true,
      [],
    ]);
  }
  db.close();
  expect(statSync(path).size).toBeLessThan((pages * 4096) / 3);
});

test('a locked, absent or foreign file is named, with the cause', async () => {
  const path = newPath();
  expect(await rejection(open(path, { create: false }))).toBe(
    `FILE_NOT_FOUND: ${path}: there is no such file or directory`,
  );
  expect(await rejection(open(path, { readOnly: true }))).toMatch(`FILE_NOT_FOUND: ${path}`);
  expect(await rejection(open(join(path, 'below.relam')))).toMatch(`FILE_NOT_FOUND: ${path}`);
  expect(readdirSync(dirname(path))).toEqual([]);
  const db = await opened(path);
  expect(await rejection(open(path))).toMatch(new RegExp(`^LOCKED: ${path}: the database is locked.*${process.pid}`));
  db.close();
  const foreign = 'name,weight\n'.repeat(1000);
  writeFileSync(path, foreign);
  expect(await rejection(open(path))).toMatch(`NOT_A_DATABASE: ${path}: the file is not a relam database`);
  expect(readFileSync(path, 'utf8')).toBe(foreign);
});

test('a read-only database answers queries, refuses every change, and is left as it was', async () => {
  const path = newPath();
  const tags = { function: { name: 'tags', version: 1, keys: (p) => [p.COLOR] } };
  const made = await warehouse('indexed', path);
  made.parts.index('tags', tags);
  const { id } = made.db.createObject();
  made.db.close();
  const before = readFileSync(path);
  const db = await opened(path, { readOnly: true });
  const parts = db.relation('PARTS', PARTS);
  expect(
    db.transaction(() => parts.index('tags', tags).lookup('Red').join(db.relation('SUPPLIER-PARTS')).count()),
  ).toBe(5);
  const row = parts.first();
  const changes = [
    () => parts.insert({ ...row, 'P#': 'P9' }),
    () => parts.insertMany([{ ...row, 'P#': 'P9' }]),
    () => parts.load([{ ...row, 'P#': 'P9' }]),
    () => parts.upsert(row),
    () => parts.delete(row),
    () => parts.update((p) => p.WEIGHT.gt(0), { WEIGHT: 1 }),
    () => parts.index('i', { on: ['WEIGHT'] }),
    () => parts.addDomain('more', t.text().nullable()),
    () => parts.into('copy'),
    () => parts.drop(),
    () => db.relation('notes', NOTES),
    () => db.compact(),
    () => db.createObject(),
    () => db.openObject(id).write(Uint8Array.of(1)),
  ];
  for (const change of changes) expect(refusal(change)).toMatch(`READ_ONLY: ${path}: the database is read-only`);
  db.close();
  expect(readFileSync(path).equals(before)).toBe(true);
});

test('damage is reported, never returned, and the database still closes', async () => {
  const path = newPath();
  let db = await opened(path);
  db.relation('notes', NOTES).insertMany(notes(2000));
  db.close();
  const bytes = readFileSync(path);
  bytes[bytes.indexOf('note 1000 ')] ^= 1;
  writeFileSync(path, bytes);

  db = await opened(path);
  const rows = db.relation('notes', NOTES);
  const reads = [() => rows.get({ id: 1000 }), () => [...rows], () => rows.delete((r) => r.text.contains('note'))];
  for (const read of reads) expect(refusal(read)).toMatch(new RegExp(`^CORRUPT: ${path}: .*page \\d+`));
  expect([rows.get({ id: 0 }).id, rows.count(), db.stats().transactionDepth]).toEqual([0, 2000, 0]);
  expect(db.check().join()).toMatch(/page \d+/);
  db.close();
  db.close();
  expect(readdirSync(dirname(path))).toEqual(['test.relam']);

  writeFileSync(path, bytes.subarray(0, bytes.length / 2));
  expect(await rejection(open(path))).toMatch(`CORRUPT: ${path}`);
});

// Files that version 1 of the format wrote. Every later relam must read them, and change them.

import { copyFileSync, readFileSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { type Am, Compare, layOut, MasterRid } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { temporaryDirectory } from '../support/directory.js';
import { assertSound, BUILDS, newAm, ok } from '../support/instances.js';
import { createObject, readObject } from '../support/objects.js';
import { ID, idsIn, integer, keyLists, keyRange, rangeScan, runQuery, text } from '../support/programs.js';
import { type Row, Table } from '../support/table.js';
import { COLD, type Contents, HOT, RULES, TUPLES, tagsOf } from './contents.js';

function copyOf(name: string, suffixes = ['']): string {
  const path = join(temporaryDirectory(), 'copy.relam');
  for (const suffix of suffixes) copyFileSync(new URL(`v1-${name}.relam${suffix}`, import.meta.url), path + suffix);
  return path;
}

function tablesOf(am: Am): Record<string, Table> {
  const list: { name: string; rid: number }[] = [];
  ok(am, am.RTRV_REL(list));
  return Object.fromEntries(list.map(({ name, rid }) => [name, Table.open(am, rid)]));
}

function assertHolds(am: Am, { relations, objects }: Contents): void {
  const tables = tablesOf(am);
  expect(Object.keys(tables)).toEqual(Object.keys(relations));
  for (const [name, { structure, domains, rows }] of Object.entries(relations)) {
    const table = tables[name];
    expect([table.info().structure, table.domains]).toMatchObject([structure, layOut(domains).domains]);
    expect(table.rows()).toEqual(rows);
    expect(rows.map((row) => table.get(table.find(row)))).toEqual(rows);
  }
  const oids = Table.open(am, MasterRid.Objects)
    .rows()
    .map(({ oid }) => Number(oid));
  expect(oids).toEqual(Object.keys(objects).map(Number));
  for (const oid of oids) expect(readObject(am, oid).equals(objects[oid])).toBe(true);
  assertSound(am);
}

describe.each(BUILDS)('the %s module', (build) => {
  function using(path: string, work: (am: Am) => void, readOnly = false): void {
    const am = newAm(build);
    ok(am, am.BEGIN(path, { readOnly, durability: 'relaxed' }));
    try {
      work(am);
    } finally {
      ok(am, am.END());
    }
  }

  test.each<[string, string[], Contents]>([
    ['tuples', [''], TUPLES],
    ['rules', [''], RULES],
    ['hot', [''], COLD],
    ['hot', ['', '-wal'], HOT],
  ])('reads "%s" with the suffixes %j, before and after COMPACT', (name, suffixes, contents) => {
    const path = copyOf(name, suffixes);
    const before = readFileSync(path);
    using(path, (am) => assertHolds(am, contents), true);
    expect(readFileSync(path).equals(before)).toBe(true);
    using(path, (am) => {
      assertHolds(am, contents);
      ok(am, am.COMPACT());
    });
    using(path, (am) => assertHolds(am, contents));
  });

  test('drops the last commit of a torn log', () => {
    const path = copyOf('hot', ['', '-wal']);
    truncateSync(`${path}-wal`, statSync(`${path}-wal`).size - 1024);
    using(path, (am) => assertHolds(am, { ...HOT, objects: {} }));
  });

  test('deletes and inserts every tuple again, and changes the objects', () => {
    const path = copyOf('tuples');
    using(path, (am) => {
      const { altered } = tablesOf(am);
      const attributes = Table.open(am, MasterRid.Attributes).rows();
      expect(attributes).toContainEqual({
        rid: altered.rid,
        did: 3,
        name: 'unit',
        value: new TextEncoder().encode('boxes'),
      });
      ok(am, am.INSERT(altered.rid, Uint8Array.of(9, 0, 0, 0, 0x61, 0x62), altered.out));
      expect(altered.get(altered.out[0])).toEqual({ id: 9, code: 'ab', stock: 50, remark: 'none' });
      ok(am, am.TXBEGIN());
      for (const [name, table] of Object.entries(tablesOf(am))) {
        for (const { tid } of table.candidates()) table.delete(tid);
        table.insertAll(TUPLES.relations[name].rows);
      }
      ok(am, am.LODESTROY(4) || am.LOTRUNCATE(3, 0) || am.LOWRITE(2, 0, TUPLES.objects[3]));
      createObject(am, Uint8Array.of(1));
      ok(am, am.TXCOMMIT());
    });
    const objects = { 2: TUPLES.objects[3], 3: Buffer.alloc(0), 5: Buffer.of(1) };
    using(path, (am) => assertHolds(am, { ...TUPLES, objects }));
  });

  test('finds tuples by every directory, and enforces every rule', () => {
    using(copyOf('rules'), (am) => {
      const { bins, parts } = tablesOf(am);
      const { rows } = RULES.relations.parts;
      const idsWhere = (passes: (row: Row) => boolean): unknown[] => rows.filter(passes).map(({ id }) => id);
      const equal = (name: string, value: string | number): number[] =>
        idsIn(parts, keyRange(name, { equal: [typeof value === 'string' ? text(value) : integer(value)] }));
      for (const name of ['ordered', 'hashed', 'cascade'])
        expect(equal(name, 2)).toEqual(idsWhere(({ bin }) => bin === 2));
      expect(equal('words', 'écrou')).toEqual(idsWhere(({ name }) => `${name}`.startsWith('É')));
      expect([equal('unique', 'Nut 3'), equal('function', 'round'), equal('deferred', 1)]).toEqual([
        [3],
        [0, 50, 100],
        [149],
      ]);
      expect(idsIn(parts, keyRange('partial'))).toEqual([2, 1, 0]);
      expect(runQuery(am, rangeScan(parts.rid, [1], [keyRange('counted')], 149, 2), ID)).toEqual([{ id: 149 }]);

      const fresh = { id: 200, name: 'Cog', bin: 1, weight: 1, within: null };
      const insert = (changes: Row): number =>
        am.SETKEYS(keyLists([tagsOf(fresh)])) || parts.tryInsert({ ...fresh, ...changes });
      expect([insert({}), am.REGISTER('tags 1'), am.TXBEGIN()]).toEqual([4234, 0, 0]);
      const breaches: Row[] = [{ weight: 100 }, { name: 'Nut 3' }, { bin: 5 }, { within: 999 }];
      expect(breaches.map(insert)).toEqual([4231, 4232, 4233, 0]);
      expect(am.TXCOMMIT()).toBe(17233);
      for (const id of [1, 2]) bins.delete(bins.find({ id }));
      parts.delete(parts.find({ id: 149 }));
      ok(am, am.TXCOMMIT());
      expect(parts.rows(parts.setScan(Compare.LessOrEqual, 3, { bin: 2 }))).toEqual(
        rows.filter(({ bin }) => bin === 0),
      );
      assertSound(am);
    });
  });
});

import { runInNewContext } from 'node:vm';
import { t, value } from 'relam';
import { expect, test } from 'vitest';
import { newPath, opened, refusal, STRUCTURES } from './support.js';

const { MAX_SAFE_INTEGER, MAX_VALUE, MIN_VALUE } = Number;

/** For each type: values that it holds, in ascending order, and values that it refuses. */
const CASES = {
  text: [
    t.text(),
    ['', '\0', '\0\0', '\u0001', ' ', 'a', 'a\0', 'a\0b', 'a ', 'é', '\ufeffmark', '\uffff', '😀'],
    ['\ud800', 'a\udc00b', 1, new String('a')],
  ],
  chars: [t.chars(4), [' a', 'a', 'a\0b', 'abcd', 'éé', '😀'], ['abcde', 'ééé', '\ud800', 1]],
  bytes: [
    t.bytes(),
    [[], [0], [0, 0], [1], [255]].map((bytes) => Uint8Array.from(bytes)),
    ['a', [1], new Int8Array(1)],
  ],
  int8: [t.int8(), [-128, 0, 127], [-129, 128, 1.5, 1n]],
  int16: [t.int16(), [-32_768, 0, 32_767], [-32_769, 32_768]],
  int32: [t.int32(), [-(2 ** 31), 0, 2 ** 31 - 1], [2 ** 31, -(2 ** 31) - 1, 1.5, NaN, Infinity, '1', true]],
  integer: [t.integer(), [-MAX_SAFE_INTEGER, -(2 ** 32), -1, 2 ** 31, MAX_SAFE_INTEGER], [2 ** 53, 1.5, 1n]],
  int64: [t.int64(), [-(2n ** 63n), -1n, 2n ** 53n + 1n, 2n ** 63n - 1n], [2n ** 63n, -(2n ** 63n) - 1n, 2 ** 53, 0.5]],
  float32: [t.float32(), [-Infinity, -0, Math.fround(0.1), Infinity], [0.1, 1e39, 2 ** 24 + 1]],
  float64: [t.float64(), [-Infinity, -MAX_VALUE, -0, MIN_VALUE, 0.1, MAX_VALUE, Infinity], [1n, '1']],
  boolean: [t.boolean(), [false, true], [0, 'true']],
  timestamp: [
    t.timestamp(),
    [-8.64e15, -1, 0, 8.64e15].map((time) => new Date(time)),
    [new Date(NaN), 0, '2020-01-01'],
  ],
};

test.each(Object.entries(CASES))('%s: values come back as they went in', async (_, [type, values]) => {
  const path = newPath();
  let db = await opened(path);
  const rows = values.map((each) => ({ key: each, plain: each, optional: each }));
  for (const structure of STRUCTURES) {
    const domains = { key: type, plain: type, optional: type.nullable() };
    const relation = db.relation(structure, { domains, key: ['key'], structure });
    relation.insert(rows[0]);
    relation.insertMany(rows.slice(1).reverse());
  }
  db.close();
  db = await opened(path);
  for (const structure of STRUCTURES) {
    const relation = db.relation(structure);
    expect(rows.map((row) => relation.get(row))).toStrictEqual(rows);
    expect(relation.orderBy('key').toArray()).toStrictEqual(rows);
    expect(relation.orderBy('plain').toArray()).toStrictEqual(rows);
    const byParameter = db.prepare({ wanted: type }, (p) => relation.restrict((r) => r.optional.eq(p.wanted)));
    for (const row of rows) {
      const query = relation.restrict((r) => r.key.eq(row.key)).extend(() => ({ constant: value(row.key) }));
      expect(db.query(JSON.parse(JSON.stringify(query.plan))).toArray()).toStrictEqual([{ ...row, constant: row.key }]);
      expect(byParameter.toArray({ wanted: row.key })).toStrictEqual([row]);
    }
    expect(
      relation
        .into(`copy of ${structure}`, { key: ['key'] })
        .orderBy('key')
        .toArray(),
    ).toStrictEqual(rows);
  }
});

test.each(Object.entries(CASES))('%s: what cannot be stored exactly is refused by name', async (_, [type, , wrong]) => {
  const db = await opened();
  const rows = db.relation('rows', { domains: { id: t.int32(), it: type }, key: ['id'] });
  for (const it of [...wrong, null])
    for (const write of [(row) => rows.insert(row), (row) => rows.insertMany([row]), (row) => rows.upsert(row)])
      expect(refusal(() => write({ id: 1, it }))).toMatch(/^INVALID_VALUE: relation "rows": domain "it" cannot hold/);
  expect(refusal(() => rows.insert({ id: 1 }))).toMatch('domain "it" has no value');
  expect(rows.count()).toBe(0);
});

test('values far larger than a page, and values of another realm', async () => {
  const db = await opened();
  const domains = { id: t.timestamp(), text: t.text(), bytes: t.bytes() };
  const rows = db.relation('rows', { domains, key: ['id'] });
  const text = 'é😀\0'.repeat(300_000);
  rows.insert({ text, ...runInNewContext('({ id: new Date(1), bytes: new Uint8Array(3_000_000).fill(7) })') });
  for (const row of [rows.get({ id: new Date(1) }), rows.first(), ...rows.orderBy('text')]) {
    expect(row.text === text).toBe(true);
    expect(Buffer.alloc(3_000_000, 7).equals(row.bytes)).toBe(true);
  }
});

test('blank keys are refused in a stored key only, and 0 and -0 are one key', async () => {
  const db = await opened();
  const rows = db.relation('rows', {
    domains: { code: t.chars(2), x: t.float64(), y: t.float64().nullable() },
    key: ['code', 'x'],
  });
  expect(refusal(() => rows.insert({ code: '', x: 1 }))).toMatch(/^BLANK_KEY: relation "rows", key \{ "code": ""/);
  expect(refusal(() => rows.insert({ code: 'a', x: NaN }))).toMatch(/^BLANK_KEY.*"x": NaN/);
  expect(rows.get({ code: 'a', x: NaN })).toBeUndefined();
  rows.insertMany([NaN, NaN, null, null, Infinity].map((y, x) => ({ code: 'a', x, y })));
  expect(refusal(() => rows.insert({ code: 'a', x: -0 }))).toMatch(/^DUPLICATE_KEY/);
  expect(rows.project('y').orderBy('y').toArray()).toEqual([{ y: null }, { y: Infinity }, { y: NaN }]);
  expect(refusal(() => rows.insert({ code: 'a', x: 9, y: 1n }))).toMatch('cannot hold 1n');
});

test('a key that is too long is refused, and is only absent to a lookup', async () => {
  const db = await opened();
  const rows = db.relation('rows', { domains: { id: t.text() }, key: ['id'] });
  const id = 'x'.repeat(4001);
  expect(refusal(() => rows.insert({ id }))).toMatch(/^KEY_TOO_LONG: relation "rows".*4001 characters/);
  expect([rows.has({ id }), rows.restrict((r) => r.id.eq(id)).count()]).toEqual([false, 0]);
});

// Values that the random queries cannot tell apart, or draw too seldom.

import { t } from 'relam';
import { expect, test } from 'vitest';
import { range } from '../support/random.js';
import { order } from './oracle/values.js';
import { fill, openMemory } from './shop.js';

async function listOf(values, type) {
  return fill(await openMemory(), 'list', values.length, (id) => ({ id, value: values[id] }), { value: type });
}

const valuesOf = (query) => query.toArray().map(({ value }) => value);

test('case is mapped one character for one', async () => {
  const list = await listOf(['Straße', 'ⓐⓩⒶⓏ', 'Σς', 'İı', 'ǅ', '\u{10400}\u{10428}'], t.text());
  const mapped = list.orderBy('id').extend((r) => ({ upper: r.value.upper(), lower: r.value.lower() }));
  expect(mapped.toArray().map(({ upper, lower }) => `${upper} ${lower}`)).toEqual([
    'STRAßE straße',
    'ⒶⓏⒶⓏ ⓐⓩⓐⓩ',
    'ΣΣ σς',
    'İI iı',
    'Ǆ ǆ',
    '\u{10400}\u{10400} \u{10428}\u{10428}',
  ]);
});

test('-0 keeps its sign through a spilled sort, and is one value with 0', async () => {
  const list = await listOf([1, -0, Number.NaN, null, 0, -1], t.float64().nullable());
  const sorted = list.orderBy('value', 'id').withOptions({ memoryBytes: 1 });
  expect(valuesOf(sorted)).toEqual([null, -1, -0, 0, 1, Number.NaN]);
  expect(list.project('value').count()).toBe(5);
  list.index('by_value', { on: ['value'] });
  expect(valuesOf(list.restrict((r) => r.value.eq(0)).orderBy('id'))).toEqual([-0, 0]);
});

test.each([
  ['reals', t.float64(), [null, Number.NaN, -0, 0, 1.5, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY]],
  ['text', t.text(), [null, '', 'a', 'a\0', 'a ', '\uffee', '\u{10400}']],
  ['int64', t.int64(), [null, -(2n ** 63n), -1n, 0n, 2n ** 53n + 1n, 2n ** 53n, 2n ** 63n - 1n]],
])('nth and rank agree with a sorted array of %s', async (_, type, values) => {
  const rows = range(150).map((id) => ({ id, value: values[id % 7], more: id % 3 === 0 ? null : id % 4 }));
  const types = { value: type.nullable(), more: t.int8().nullable() };
  const list = fill(await openMemory(), 'list', rows.length, (id) => rows[id], types);
  const directory = list.index('counted', { on: ['value', 'more'], counted: true, where: (r) => r.id.ge(10) });
  const compare = (a, b) => order(a.value, b.value) || order(a.more, b.more);
  const sorted = rows.slice(10).sort(compare);
  const found = range(sorted.length).map((at) => directory.nth(at));
  expect(found.filter((row, at) => compare(row, sorted[at]) !== 0)).toEqual([]);
  expect(new Set(found.map(({ id }) => id)).size).toBe(sorted.length);
  expect(directory.nth(sorted.length)).toBeUndefined();
  expect(rows.map(({ id }) => directory.rank({ id }))).toEqual(
    rows.map((row) => (row.id < 10 ? undefined : sorted.findIndex((other) => compare(other, row) === 0))),
  );
});

import { count, max, t } from 'relam';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { opened, refusal } from './support.js';

const NAMES = [
  '__proto__',
  'constructor',
  'toString',
  'then',
  'toJSON',
  'P#',
  'Cost Total $',
  '0',
  '2024',
  'a"]\\\n\u2028😀',
];

afterEach(() => vi.unstubAllGlobals());

/** `open`, and what goes with it, from modules that find out anew that they may not generate code. */
async function withoutGeneration() {
  vi.resetModules();
  const relam = await import('relam');
  const refuse = vi.fn(() => {
    throw new EvalError('Code generation from strings disallowed for this context');
  });
  vi.stubGlobal('Function', new Proxy(Function, { construct: refuse }));
  return { ...relam, refuse };
}

/** A row's own properties, which `toEqual` would not tell from those of its prototype. */
function own(rows: object[]) {
  for (const row of rows) expect(Object.getPrototypeOf(row)).toBe(Object.prototype);
  return rows.map((row) => new Map(Object.entries(row)));
}

function exercise(db, { t, count, max }, name: string) {
  const same = (rows, ...expected) => expect(own(rows)).toEqual(own(expected));
  const keyed = db.relation(name, { domains: { [name]: t.int32(), v: t.text() }, key: [name] });
  keyed.insert({ [name]: 1, v: 'a' });
  keyed.insertMany([{ [name]: 2, v: 'b' }]);
  keyed.upsert({ [name]: 2, v: 'c' });
  same([db.transaction(() => keyed.get({ [name]: 2 }))], { [name]: 2, v: 'c' });
  expect(() => keyed.insert({ v: 'd' })).toThrow('has no value');

  const plain = db.relation(`plain ${name}`, { domains: { id: t.int32() }, key: ['id'] });
  const old = db.relation(plain.name, { domains: { id: t.int32() }, key: ['id'] });
  plain.addDomain(name, t.int32().nullable()).insertMany([{ id: 1 }, { id: 2, [name]: 1 }]);
  plain.update(
    (r) => r[name].eq(1),
    (r) => ({ [name]: r[name].add(1) }),
  );
  old.replace({ id: 2 });
  same(plain.orderBy(name).toArray(), { id: 1, [name]: null }, { id: 2, [name]: 2 });
  plain.references(name, { on: [name], to: name });
  expect(() => plain.insert({ id: 3, [name]: 9 })).toThrow(`${JSON.stringify(name)}: 9`);
  expect(keyed.index(name, { on: [name], counted: true }).rank({ [name]: 2 })).toBe(1);

  const queries = [
    keyed.semiJoin(plain).project(name),
    plain.join(keyed, { [name]: name }).project(name),
    keyed.summarize([], (r) => ({ [name]: max(r[name]) })),
    keyed.summarize([], () => ({ [name]: count() })),
    old.restrict((r) => r.id.eq(2)).rename({ id: name }),
    old.extend(() => ({ [name]: 2 })).project(name),
    plain.project(name).intersect(keyed.summarize([name], () => ({}))),
  ];
  for (const query of queries) same(db.query(JSON.parse(JSON.stringify(query.plan))).toArray(), { [name]: 2 });
  same([...keyed.filter((r) => r[name] === 2).rename({ [name]: 'n' })], { n: 2, v: 'c' });
  same(queries[0].into(`copy ${name}`).toArray(), { _row: 1, [name]: 2 });
  const prepared = db.prepare({ [name]: t.int32() }, (p) => keyed.restrict((r) => r[name].eq(p[name])));
  expect(prepared.count({ [name]: 1 })).toBe(1);
  expect(() => prepared.count({})).toThrow('no value was given');
  expect(() => old.restrict((r) => r[name].eq(1))).toThrow('has no domain');
  same(
    [
      plain
        .renameDomain(name, 'x')
        .renameDomain('id', name)
        .get({ [name]: 2 }),
    ],
    { [name]: 2, x: 2 },
  );
}

describe('odd names are ordinary names', () => {
  test.each(NAMES)('%j', async (name) => exercise(await opened(), { t, count, max }, name));

  test('where generating code is forbidden', async () => {
    const relam = await withoutGeneration();
    using db = await relam.open(':memory:');
    for (const name of NAMES) exercise(db, relam, name);
    expect(relam.refuse).toHaveBeenCalledOnce();
  });
});

test('pairs keep the order of domains whose names are numerals', async () => {
  const db = await opened();
  const domains = ['country', '2024', '1999'].map((name) => [name, t.text()]);
  const years = db.relation('years', { domains, key: ['country'] });
  expect(years.domains.map(({ name }) => name)).toEqual(['country', '2024', '1999']);
  expect(years.project('2024', '1999').domains.map(({ name }) => name)).toEqual(['2024', '1999']);
});

test('a literal that would lose __proto__ is refused', async () => {
  const rows = (await opened()).relation('rows', { domains: { id: t.int32() }, key: ['id'] });
  expect(refusal(() => rows.extend((r) => ({ __proto__: r.id })))).toMatch("write ['__proto__']");
  expect(refusal(() => rows.summarize(['id'], () => ({ __proto__: count() })))).toMatch("write ['__proto__']");
});

import { avg, count, countDistinct, literal, max, min, open, RelamError, sum, t, value } from 'relam';
import { expect, test } from 'vitest';
import { opened, refusal, rejection } from './support.js';

const JUNK = [
  undefined,
  null,
  true,
  -1,
  0.5,
  Number.NaN,
  2 ** 60,
  10n ** 30n,
  '',
  'nonsense',
  '\ud800',
  Symbol('junk'),
  {},
  { nonsense: {} },
  Object.create(null),
  Object.create(Date.prototype),
  Object.create(Uint8Array.prototype),
  { [Symbol.toStringTag]: 'Date' },
  { [Symbol.iterator]: 1 },
  [],
  [null],
  [[]],
  [Symbol('junk')],
  new Array(2),
  new Date(Number.NaN),
  new Map(),
  () => {},
  () => null,
  () => [null],
  () => ({ x: undefined }),
  (row) => row,
  t.text(),
  count(),
  value(1),
];

/** The value with junk in place of it, or of any one of its parts. */
function* spoiled(value: unknown): Generator<unknown> {
  yield* JUNK;
  if (Array.isArray(value)) {
    for (const [index, item] of value.entries()) for (const part of spoiled(item)) yield value.with(index, part);
  } else if (value?.constructor === Object) {
    for (const [name, item] of Object.entries(value))
      for (const part of spoiled(item)) yield { ...value, [name]: part };
  }
}

async function fixture() {
  const db = await opened();
  const domains = { id: t.int32(), name: t.text(), at: t.timestamp().nullable(), data: t.bytes().nullable() };
  const rows = db.relation('rows', { domains, key: ['id'] });
  const others = db.relation('others', { domains: { no: t.int32() }, key: ['no'] });
  rows.insert({ id: 1, name: 'a' });
  others.insert({ no: 1 });
  return { db, rows, others };
}

/** Each call is made with its sound arguments, and then with each spoiled. Gives what threw anything but a RelamError. */
function crashes(db, calls: [(...args) => unknown, ...unknown[]][]): string[] {
  const found = new Set<string>();
  const attempt = (call, args) => {
    const transaction = db.begin();
    try {
      const result = call(...args);
      if (result?.plan) result.toArray({ n: 1 });
    } finally {
      transaction.rollback();
    }
  };
  for (const [call, ...sound] of calls) {
    attempt(call, sound);
    for (const args of spoiled(sound)) {
      if (JUNK.includes(args)) continue;
      try {
        attempt(call, args);
      } catch (error) {
        if (!(error instanceof RelamError) || /\[object /.test(error.message)) found.add(`${call}: ${error}`);
      }
    }
  }
  return [...found];
}

/** A method, looked up afresh at each call, since an earlier call may have altered its object. */
function method(owner: () => object, name: string, ...args: unknown[]) {
  return [Object.assign((...given) => owner()[name](...given), { toString: () => name }), ...args] as never;
}

test('the methods of a database', async () => {
  const { db, rows } = await fixture();
  const on = (name, ...args) => method(() => db, name, ...args);
  const calls = [
    on('relation', 'new', { domains: { a: t.text() }, key: ['a'], structure: 'hashed' }),
    on('relation', 'new', { domains: [['a', t.text()]], key: ['a'] }),
    on('relation', 'others', { domains: [['no', t.int32()]], key: ['no'] }),
    on('prepare', { n: t.integer() }, (p) => rows.limit(p.n)),
    on('transaction', () => {}),
    on('openObject', db.createObject().id),
    on('restructure', 'rows', 'hashed'),
    [(length) => db.relation('new', { domains: { a: t.chars(length) }, key: ['a'] }), 2],
    [(value) => db.relation('new', { domains: { a: t.timestamp().default(value) }, key: ['a'] }), new Date(0)],
  ];
  expect(crashes(db, calls)).toEqual([]);
  for (const path of JUNK.filter((junk) => typeof junk !== 'string' || junk === ''))
    expect(refusal(() => db.backup(path))).toMatch(/^INVALID_ARGUMENT|^FILE_NOT_FOUND/);
});

test('the methods of a relation', async () => {
  const { db, others } = await fixture();
  const on = (name, ...args) => method(() => db.relation('rows'), name, ...args);
  const row = { id: 2, name: 'b', at: new Date(0), data: Uint8Array.of(1) };
  const positive = (r) => r.id.gt(0);
  const calls = [
    on('get', { id: 1 }),
    on('has', { id: 1 }),
    on('insert', row),
    on('insertMany', [row]),
    on('load', [row]),
    on('replace', { ...row, id: 1 }),
    on('upsert', row),
    on('update', positive, { name: 'c', at: new Date(0), data: Uint8Array.of(1) }),
    on('delete', { id: 1 }),
    on('index', 'i', { on: ['name'], unique: true, where: positive, counted: { sum: ['id'] } }),
    on('index', 'i', { on: ['name'], hashed: true }),
    on('index', 'i', { words: 'name' }),
    on('index', 'i', { function: { name: 'f', version: 1, keys: () => ['k'] } }),
    [(keys) => db.relation('rows').index('i', { function: { name: 'f', version: 1, keys: () => keys } }), ['k']],
    on('unique', 'u', ['name']),
    on('check', 'c', positive),
    on('references', 'r', { on: ['id'], to: others, onDelete: 'cascade', deferred: true }),
    [(name) => db.relation('rows').check('c', positive) ?? db.relation('rows').dropRule(name), 'c'],
    on('addDomain', 'more', t.text().nullable()),
    on('dropDomain', 'name'),
    on('renameDomain', 'name', 'title'),
    on('renameTo', 'renamed'),
    on('restructure', 'hashed'),
    on('attribute', 'name', 'unit'),
    on('setAttribute', 'name', 'unit', 'kg'),
  ];
  expect(crashes(db, calls)).toEqual([]);
  expect(db.check()).toEqual([]);
});

test('the operators, expressions and aggregates', async () => {
  const { db, rows, others } = await fixture();
  const on = (name, ...args) => method(() => rows, name, ...args);
  const term = (domain, name, ...args) => [
    Object.assign((...given) => rows.extend((r) => ({ x: r[domain][name](...given) })), { toString: () => name }),
    ...args,
  ];
  const calls = [
    on('restrict', (r) => r.id.gt(0)),
    on('filter', () => true),
    on('project', 'id'),
    on('extend', () => ({ x: 1 })),
    on('rename', { id: 'x' }),
    ...['join', 'leftJoin', 'semiJoin', 'antiJoin'].map((name) => on(name, others, { id: 'no' })),
    on('product', others),
    ...['union', 'intersect', 'difference'].map((name) => on(name, rows)),
    on('divide', rows.project('id')),
    on('summarize', ['id'], () => ({ n: count() })),
    on('orderBy', 'id', 'name'),
    on('limit', 1),
    on('offset', 1),
    method(() => rows.product(others), 'closure', 'id', 'no'),
    on('withOptions', { planner: false, memoryBytes: 1 }),
    ...['toArray', 'first', 'count', 'iterate'].map((name) => on(name, {})),
    on('explain', { analyze: true, parameters: {} }),
    on('into', 'new', { key: ['id'], structure: 'hashed', parameters: {} }),
    ...['eq', 'add', 'div', 'mod', 'coalesce'].map((name) => term('id', name, 1)),
    ...['lt', 'startsWith', 'hasWord', 'concat'].map((name) => term('name', name, 'a')),
    term('id', 'between', 1, 2),
    term('id', 'in', [1]),
    [(other) => rows.restrict((r) => r.id.gt(0).and(other)), true],
    ...[count, countDistinct, sum, avg, min, max].map((aggregate) => [
      (of) => rows.summarize([], () => ({ x: aggregate(of) })),
      value(1),
    ]),
    [
      (given) => db.prepare({ at: t.timestamp() }, (p) => rows.restrict((r) => r.at.eq(p.at))).first(given),
      { at: null },
    ],
    [value, 1],
    [literal, 1],
  ];
  expect(crashes(db, calls)).toEqual([]);
});

test('directories and large objects', async () => {
  const { db, rows } = await fixture();
  const ordered = rows.index('ordered', { on: ['name'] });
  const tagged = rows.index('tagged', { function: { name: 'f', version: 1, keys: () => ['k'] } });
  const { id } = db.createObject();
  const on = (name, ...args) => method(() => db.openObject(id), name, ...args);
  const calls = [
    method(() => ordered, 'nth', 0),
    method(() => ordered, 'rank', { id: 1 }),
    method(() => tagged, 'lookup', 'k'),
    method(() => tagged, 'lookupAny', ['k']),
    on('seek', 0, 'end'),
    on('read', 1),
    on('write', Uint8Array.of(1)),
    on('truncate', 1),
  ];
  expect(crashes(db, calls)).toEqual([]);
});

test('a plan with junk in any place', async () => {
  const { db, rows, others } = await fixture();
  const tagged = rows.index('tagged', { function: { name: 'f', version: 1, keys: () => ['k'] } });
  const queries = [
    tagged.lookup('k').restrict((r) => r.at.lt(new Date(0)).or(r.id.in([1n]))),
    others.extend((r) => ({ x: r.no.neg() })).closure('no', 'x'),
    others.rename({ no: 'x' }).leftJoin(others, (left, right) => left.x.eq(right.no)),
    others.semiJoin(others, { no: 'no' }).union(others),
    others.summarize(['no'], (r) => ({ n: sum(r.no) })).divide(others),
    db.prepare({ n: t.integer() }, (p) => others.orderBy((r) => r.no.desc()).limit(p.n)),
  ];
  const calls = queries.map(({ plan }) => method(() => db, 'query', plan));
  expect(crashes(db, calls)).toEqual([]);
});

test('open', async () => {
  for (const junk of JUNK.filter((each) => typeof each !== 'string'))
    expect(await rejection(open(junk))).toMatch(/^INVALID_ARGUMENT: open/);
  for (const name of ['cacheBytes', 'readOnly', 'durability', 'timeout', 'create', 'memoryBytes'])
    for (const junk of [null, 'nonsense', -1, Number.NaN, {}, Symbol('junk')])
      expect(await rejection(open(':memory:', { [name]: junk }))).toMatch(new RegExp(`^INVALID_ARGUMENT: .*${name}`));
  expect(await rejection(open(':memory:', { readonly: true }))).toMatch('open has no option "readonly"; it has');
});

test('a message says what was wanted and what was given', async () => {
  const { db, rows, others } = await fixture();
  const messages = [
    () => db.relation(1),
    () => db.relation('row'),
    () => db.relation('', { domains: { a: t.text() }, key: ['a'] }),
    () => db.relation('new', { domains: { a: t.text }, key: ['a'] }),
    () => db.relation('new', { domains: {}, key: ['a'] }),
    () => db.relation('new', { domains: { a: t.text() }, key: 'a' }),
    () => db.relation('new', { domains: { '': t.text() }, key: [''] }),
    () => db.relation('new', { domains: { a: t.chars(70_000) }, key: ['a'] }),
    () => db.relation('new', { domains: { a: t.text().nullable() }, key: ['a'] }),
    () => db.relation('new', { domains: { a: t.int8().default(128) }, key: ['a'] }),
    () => db.relation('new', { domains: [[1, t.text()]], key: [1] }),
    () => db.relation('new', { domains: { a: t.text(), __proto__: t.text() }, key: ['a'] }),
    () => db.restructure('rows', 'btree'),
    () => db.openObject('1'),
    () => db.openObject(7),
    () => db.backup(1),
    () => rows.get(1),
    () => rows.get({}),
    () => rows.insert([{ id: 2, name: 'b' }]),
    () => rows.insert({ id: 2, nmae: 'b' }),
    () => rows.insertMany({ id: 2, name: 'b' }),
    () => rows.insertMany((async function* () {})()),
    () => rows.update(() => true, {}),
    () => rows.update((r) => r.id.eq(1), { name: undefined }),
    () => rows.update((r) => r.id.eq(1), { name: 1 }),
    () => rows.delete(),
    () => rows.restrict((r) => r.id > 1),
    () => rows.restrict((r) => r.nmae.eq('a')),
    () => rows.restrict((r) => r.name.gt(1)),
    () => rows.restrict((r) => r.id),
    () => rows.restrict(() => count()),
    () => rows.extend(() => ({ n: count() })),
    () => rows.project(['id']),
    () => rows.join(others),
    () => rows.join(rows, { id: 'id' }),
    () => rows.orderBy((r) => r.id, 'name'),
    () => rows.limit(-1),
    () => rows.withOptions({ planer: false }),
    () => rows.withOptions({ planner: 'no' }),
    () => rows.explain(true),
    () => rows.index(1, { on: ['name'] }),
    () => rows.index('i', { on: [] }),
    () => rows.index('i', { on: ['name'], unique: 'no' }),
    () => rows.index('i', { on: ['name'], counted: { sums: ['id'] } }),
    () => rows.index('i', { on: ['name'], where: null }),
    () => rows.index('i', { on: ['name'] }).nth(-1),
    () => rows.references('r', { on: ['id'] }),
    () => rows.references('r', { on: ['name'], to: others }),
    () => rows.dropRule('absent'),
    () => rows.renameTo('others'),
    () => rows.renameTo(1),
    () => rows.renameDomain('name', 'id'),
    () => rows.addDomain('name', t.text().nullable()),
    () => rows.dropDomain('id'),
  ].map(refusal);
  expect(messages).toMatchInlineSnapshot(`
    [
      "INVALID_NAME: relation 1: a name is well-formed text of 1 to 1024 bytes",
      "INVALID_RID: the database has no relation "row"; it has "rows", "others"",
      "INVALID_NAME: relation "": a name is empty",
      "INVALID_DOMAIN_TYPE: relation "new": domain "a" needs a type such as t.text(), not a function",
      "INVALID_DID: relation "new": the key has "a", which is not a domain",
      "NO_KEY: relation "new" needs a key: an array of one or more of its domains",
      "INVALID_NAME: relation "new", domain "": a name is empty",
      "TUPLE_LENGTH_TOO_GREAT: relation "new": the tuple length is more than 65536",
      "INVALID_DOMAIN_TYPE: relation "new": key domain "a" cannot be nullable",
      "INVALID_VALUE: relation "new": as a default, domain "a" cannot hold 128: it takes an integer from -128 to 127",
      "INVALID_NAME: relation "new", domain 1: a name is well-formed text of 1 to 1024 bytes",
      "INVALID_QUERY: relation "new" takes only an object's own properties; to name a domain __proto__, write ['__proto__']",
      "INVALID_STRUCTURE: relation "rows": the structure is 'indexed', 'hashed' or 'unordered', not "btree"",
      "INVALID_OBJECT: large object "1": no object has this OID",
      "INVALID_OBJECT: large object 7: no object has this OID",
      "INVALID_ARGUMENT: backup: a path is well-formed text of 1 to 4096 bytes, with no NUL",
      "INVALID_ARGUMENT: relation "rows": a key must be an object, not 1",
      "INVALID_VALUE: relation "rows": domain "id" has no value: it takes an integer from -2147483648 to 2147483647",
      "INVALID_ARGUMENT: relation "rows": a row must be an object, not an array",
      "INVALID_DID: relation "rows" has no domain "nmae"; it has "id", "name", "at", "data"",
      "INVALID_ARGUMENT: relation "rows" needs an array or another synchronous iterable of rows, not an object",
      "INVALID_ARGUMENT: relation "rows" needs an array or another synchronous iterable of rows, not an AsyncGenerator",
      "INVALID_QUERY: update's function must return an expression such as r.weight.gt(15), not true; filter takes a JavaScript predicate",
      "INVALID_VALUE: update has no value for "name"; give null, or leave it out",
      "INVALID_QUERY: an update of relation "rows" cannot take name (text) with 1 (integer)",
      "INVALID_ARGUMENT: relation "rows": a key must be an object, not undefined",
      "INVALID_QUERY: JavaScript's operators do not work on a domain: use its methods, such as gt and add, or use filter",
      "INVALID_DID: relation "rows" has no domain "nmae"; it has "id", "name", "at", "data"",
      "INVALID_QUERY: a comparison cannot take name (text) with 1 (integer)",
      "INVALID_QUERY: a condition needs a boolean, not id (int32)",
      "INVALID_QUERY: count() is an aggregate, and can only be the value of a domain in summarize",
      "INVALID_QUERY: count() is an aggregate, and can only be the value of a domain in summarize",
      "INVALID_QUERY: project takes the names themselves, not an array; spread it with ...",
      "INVALID_QUERY: a natural join needs a domain that both sides have; name the domains, or use product",
      "INVALID_QUERY: both sides of the join have "name", "at", "data"; rename or project one side first",
      "INVALID_QUERY: orderBy needs expressions such as r.name.asc(), not a function",
      "INVALID_QUERY: limit needs a whole number from 0 up, or an integer parameter, not -1",
      "INVALID_ARGUMENT: withOptions has no option "planer"; it has planner, memoryBytes",
      "INVALID_ARGUMENT: withOptions: planner is true or false, not "no"",
      "INVALID_ARGUMENT: explain needs an object, not true",
      "INVALID_NAME: relation "rows": a directory's name is text, not 1",
      "INVALID_RULE: relation "rows", "i": a directory has from 1 to 32 keys",
      "INVALID_ARGUMENT: directory "i": unique is true or false, not "no"",
      "INVALID_ARGUMENT: counted has no option "sums"; it has sum",
      "INVALID_QUERY: where needs a function, not null",
      "INVALID_QUERY: nth needs a whole number from 0 up, not -1",
      "INVALID_RULE: relation "rows", "r": to is a relation or its name, not undefined",
      "INVALID_QUERY: reference "r" cannot take name (text) with no (int32)",
      "NOT_FOUND: relation "rows", "absent": the relation has no rule of this name",
      "RELATION_EXISTS: relation "rows", as "others": a relation has this name",
      "INVALID_NAME: relation "rows", as 1: a name is well-formed text of 1 to 1024 bytes",
      "INVALID_NAME: relation "rows", domain "id": domain 2 has the name of an earlier one",
      "INVALID_NAME: relation "rows", domain "name": domain 5 has the name of an earlier one",
      "IN_USE: relation "rows", domain "id": the domain is in the key",
    ]
  `);
});

// The objects that a program holds, as frameworks, loggers and careless code treat them.

import { spawnSync } from 'node:child_process';
import { inspect } from 'node:util';
import { runInNewContext } from 'node:vm';
import { literal, open, t } from 'relam';
import { DomainType, layOut, TupleCodec } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { range } from '../support/random.js';
import { newPath, opened, refusal, rejection } from './support.js';

const NOTES = {
  domains: { id: t.integer().autoNumber(), body: t.text().nullable(), data: t.bytes().nullable() },
  key: ['id'],
};

async function notebook(count = 0, path = ':memory:') {
  const db = await opened(path);
  const notes = db.relation('notes', NOTES);
  notes.insertMany(range(count).map(() => ({ body: 'x'.repeat(100) })));
  return { db, notes };
}

/** As reactive state does it: whatever is read from a proxy is one too. */
function deep(value) {
  const isWrapped =
    /^\[object (Object|Array)\]$/.test(Object.prototype.toString.call(value)) && Object.isExtensible(value);
  return isWrapped ? new Proxy(value, { get: (target, name, self) => deep(Reflect.get(target, name, self)) }) : value;
}

test.each([
  ['deep', deep],
  ['shallow', (value) => new Proxy(value, {})],
])('every handle works through a %s proxy, and its commits are kept', async (_, wrap) => {
  const path = newPath();
  const plain = await notebook(0, path);
  const [db, notes] = [wrap(plain.db), wrap(plain.notes)];
  notes.insertMany(wrap(range(3000).map(() => ({ body: 'a' }))));
  db.transaction(() => notes.update((n) => n.id.le(2), { body: 'b' }));
  const undone = wrap(db.begin());
  notes.delete((n) => n.id.gt(0));
  undone.rollback();
  const byBody = wrap(notes.index('by_body', { on: ['body'] }));
  const some = wrap(notes.restrict((n) => n.body.eq('b')));
  expect([some.count(), plain.notes.semiJoin(some, { id: 'id' }).count(), byBody.nth(2999).body]).toEqual([2, 2, 'b']);
  expect([...wrap(notes.iterate())]).toHaveLength(3000);
  expect(wrap(db.prepare({ id: t.integer() }, ({ id }) => some.restrict((n) => n.id.eq(id)))).count({ id: 1 })).toBe(1);
  wrap(db.createObject()).write(Uint8Array.of(1));
  some.into('copy');
  expect(db.stats().transactionDepth).toBe(0);
  plain.notes.insert({ body: 'last' });
  db[Symbol.dispose]();
  const again = await opened(path);
  expect([again.relation('notes').count(), again.relation('copy').count(), again.objects().length]).toEqual([
    3001, 2, 1,
  ]);
});

test('a transaction that the end of the stack cuts short takes no later commit with it', async () => {
  const path = newPath();
  const { db, notes } = await notebook(0, path);
  let failures = 0;
  const descend = () => {
    try {
      descend();
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      // Each level has a little more room than the last, so the failure moves through the whole of a transaction.
      failures++;
      db.transaction(() => {
        if (failures < 300) throw new RangeError('undo');
      });
    }
  };
  descend();
  notes.insert({ body: 'kept' });
  expect([failures >= 300, db.stats().transactionDepth]).toEqual([true, 0]);
  db.close();
  expect((await opened(path)).relation('notes').count()).toBe(1);
});

test('a query is not taken for its rows, and a handle prints as one line', async () => {
  const { db, notes } = await notebook(1);
  const query = notes.restrict((n) => n.id.eq(1));
  for (const handle of [query, notes, { nested: [query] }, query.iterate(), notes.index('by_body', { on: ['body'] })])
    expect(refusal(() => JSON.stringify(handle))).toContain('toArray()');
  expect([query, notes, db].map((handle) => inspect(handle, { depth: null }))).toEqual([
    '[relam query: it has "id", "body", "data"; call toArray() for its rows]',
    '[relam relation "notes": it has "id", "body", "data"; call toArray() for its rows]',
    '[relam database: :memory:]',
  ]);
  const others = [db.createObject(), db.begin(), notes.iterate(), notes.index('by_body', { on: ['body'] })];
  for (const handle of others) expect(inspect(handle, { depth: null }).length).toBeLessThan(500);
  db.close();
  expect(inspect([db, notes])).toMatch(/database: closed.*the database is closed/s);
});

describe('what is not a plain row', () => {
  const detached = () => {
    const bytes = Uint8Array.of(1, 2);
    structuredClone(bytes.buffer, { transfer: [bytes.buffer] });
    return bytes;
  };

  test.each([
    ['a promise', Promise.resolve({ id: 1 })],
    ['a promise', runInNewContext('Promise.resolve({ id: 1 })')],
    ['a Map', new Map([['body', 'x']])],
    ['a URLSearchParams', new URLSearchParams('body=x')],
    ['an array', []],
    ['1970-01-01', new Date(0)],
    ['an object', new (class Empty {})()],
  ])('is refused on every path as %s', async (name, odd) => {
    const { db, notes } = await notebook(1);
    const all = (n) => n.id.gt(0);
    const codec = new TupleCodec(layOut([{ name: 'id', type: DomainType.Integer, nullable: true }]).domains, 9);
    for (const use of [
      ...['insert', 'replace', 'upsert', 'get', 'has', 'delete'].map((call) => () => notes[call](odd)),
      () => notes.insertMany([{}, odd]),
      () => notes.update(all, odd),
      () => notes.update(all, () => odd),
      () => notes.extend(() => odd),
      () => notes.rename(odd),
      () => notes.summarize(['id'], () => odd),
      () => codec.encode(odd),
      () => codec.encodeBatch([odd]),
    ])
      expect(refusal(use), String(use)).toContain(name);
    expect(notes.load([odd]).rejected).toHaveLength(1);
    expect(refusal(() => db.prepare({ id: t.integer() }, ({ id }) => notes.limit(id)).toArray(odd))).toContain(
      'parameter "id"',
    );
    expect(notes.toArray()).toEqual([{ id: 1, body: 'x'.repeat(100), data: null }]);
  });

  test("is read rightly if it has a class's getters, or is of another realm", async () => {
    class Note {
      #body = 'mine';
      get body() {
        return this.#body;
      }
    }
    const { notes } = await notebook(1);
    const foreign = runInNewContext("({ body: 'far', data: Uint8Array.of(7) })");
    notes.insertMany([new Note(), foreign, {}]);
    notes.update((n) => n.id.eq(1), new Note());
    notes.update((n) => n.id.eq(4), foreign);
    expect(notes.toArray().map(({ body, data }) => `${body} ${data}`)).toEqual([
      'mine null',
      'mine null',
      'far 7',
      'far 7',
    ]);
    expect(refusal(() => notes.restrict((n) => n.id.in(foreign.data)))).toContain('in needs a list');
    expect(refusal(() => notes.filter(runInNewContext('async () => false')).count())).toContain('must not be async');
  });

  test('is refused if its bytes are detached, and not taken for empty', async () => {
    const { db, notes } = await notebook(1);
    for (const use of [
      () => notes.insert({ data: detached() }),
      () => notes.update((n) => n.id.eq(1), { data: detached() }),
      () => notes.restrict((n) => n.data.eq(detached())),
      () => db.prepare({ b: t.bytes() }, ({ b }) => notes.restrict((n) => n.data.eq(b))).count({ b: detached() }),
      () => db.createObject().write(detached()),
      () => literal(detached()),
    ])
      expect(refusal(use)).toContain('detached');
    expect(await rejection(open(detached()))).toContain('detached');
  });
});

describe('iterators that are left open', () => {
  test('are set aside, and go on where they were if they are taken up', async () => {
    const { db, notes } = await notebook(1500);
    const other = db.relation('other', NOTES);
    const iterators = range(400).map(() => notes.orderBy('body').iterate());
    const firsts = iterators.map((iterator) => iterator.next().value);
    other.insert({});
    const whole = notes.orderBy('body').toArray();
    for (const at of [0, 1, 399]) expect([firsts[at], ...iterators[at]]).toEqual(whole);
    notes.delete({ id: 1 });
    expect(refusal(() => [...iterators[2]])).toMatch(/^STALE_QUERY: .*too many others were left open/);
  });

  test('do not displace the loop around them', async () => {
    const { notes } = await notebook(1000);
    let count = 0;
    for (const { id } of notes) {
      for (const _ of range(id === 1 ? 600 : 0)) notes.iterate().next();
      notes.replace({ id, body: 'y'.repeat(100) });
      count++;
    }
    expect(count).toBe(1000);
  });
});

test('dropped iterators and closed databases hold little memory', () => {
  const program = `
    import { open, t } from ${JSON.stringify(new URL('../../host/index.ts', import.meta.url).href)};
    const closed = [];
    const external = () => process.memoryUsage().external >>> 20;
    for (let round = 0; round < 3; round++) {
      const db = await open(':memory:');
      const rows = db.relation('rows', { domains: { id: t.integer(), body: t.text() }, key: ['id'] });
      rows.insertMany(Array.from({ length: 2000 }, (_, id) => ({ id, body: 'x'.repeat(100) })));
      for (let peek = 0; peek < (round === 0 ? 5000 : 1); peek++) rows.iterate().next();
      if (round === 0) console.log(external());
      closed.push(db, rows, rows.limit(1), rows.iterate());
      closed.at(-1).next();
      db.close();
    }
    for (let round = 0; round < 3; round++) await new Promise((done) => setTimeout(done, 10)).then(gc);
    console.log(external(), closed.length);`;
  const flags = ['--expose-gc', '--import', 'tsx', '--input-type=module'];
  const { stdout, stderr } = spawnSync(process.execPath, [...flags, '-e', program], { encoding: 'utf8' });
  const [whileOpen, afterwards] = stdout.split(/\s+/).map(Number);
  expect(whileOpen, stderr).toBeLessThan(300);
  expect(afterwards).toBeLessThan(16);
});

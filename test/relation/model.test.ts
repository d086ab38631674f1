// Random row calls, transactions, alterations and reopens, against a plain map.

import { open, t } from 'relam';
import { expect, test } from 'vitest';
import { Random, range } from '../support/random.js';
import { newPath, refusal, STRUCTURES } from './support.js';

const KINDS = [
  { type: t.text().default('none'), fallback: 'none', make: (random) => 'é\0'.repeat(random.pick([0, 1, 40, 2000])) },
  { type: t.int64().nullable(), fallback: null, make: (random) => random.pick([null, -1n, 2n ** 62n]) },
  { type: t.float64().default(-0), fallback: -0, make: (random) => random.pick([0.5, NaN, Infinity]) },
  { type: t.timestamp().nullable(), fallback: null, make: (random) => new Date(random.below(1000)) },
];
const BASE = { domains: { id: t.integer().autoNumber(), n: t.int32() }, key: ['id'] } as const;

/** `extras` has the kind of each added domain. Rows are never changed in place, so a shallow copy is a snapshot. */
const copyOf = (model) => ({ ...model, rows: new Map(model.rows), extras: new Map(model.extras) });

test.each(range(6, 1))('seed %i', async (seed) => {
  const random = new Random(seed);
  const path = newPath();
  const connect = () => open(path, { cacheBytes: 1, durability: 'relaxed' });
  let db = await connect();
  let model = { name: 'rows', rows: new Map(), extras: new Map(), greatest: 0, isIndexed: false };
  let relation = db.relation(model.name, { ...BASE, structure: STRUCTURES[seed % 3] });
  relation.check('small', (r) => r.n.lt(100));
  let transactions = [];
  let serial = 0;

  const anyId = () => random.between(1, model.greatest + 3);
  const anyRow = (id) => {
    const extras = [...model.extras].filter(() => random.chance(0.6)).map(([name, kind]) => [name, kind.make(random)]);
    return { id, n: random.below(102), ...Object.fromEntries(extras) };
  };
  const put = (target, { id = target.greatest + 1, ...given }) => {
    const fallbacks = Object.fromEntries([...target.extras].map(([name, { fallback }]) => [name, fallback]));
    target.rows.set(id, { ...fallbacks, ...given, id });
    target.greatest = Math.max(target.greatest, id);
    return id;
  };
  const faultOf = (target, row) =>
    target.rows.has(row.id) || row.n >= 100 ? /^(DUPLICATE_KEY|CHECK_VIOLATION)/ : undefined;
  const attempt = (fault, call, effect) =>
    fault ? expect(refusal(call)).toMatch(fault) : expect(call()).toBe(effect());
  const mapRows = (change) => {
    for (const [id, row] of model.rows) model.rows.set(id, change(row));
  };
  const anyRange = () => {
    const least = random.below(100);
    return [
      (r) => r.n.between(least, least + 4),
      [...model.rows.values()].filter(({ n }) => n >= least && n <= least + 4),
    ];
  };
  const compare = () => {
    expect(relation.orderBy('id').toArray()).toEqual([...model.rows.values()].sort((a, b) => a.id - b.id));
    expect(db.check()).toEqual([]);
  };

  const writes = {
    insert() {
      const row = anyRow(random.chance(0.7) ? undefined : anyId());
      attempt(
        faultOf(model, row),
        () => relation.insert(row),
        () => put(model, row),
      );
    },
    insertMany() {
      const rows = range(random.below(25)).map(() => anyRow(random.chance(0.98) ? undefined : anyId()));
      const next = copyOf(model);
      const fault = rows.map((row) => faultOf(next, row) ?? void put(next, row)).find(Boolean);
      if (!fault) model = next;
      attempt(
        fault,
        () => relation.insertMany(rows),
        () => rows.length,
      );
    },
    load() {
      const rows = range(8).map(() => anyRow(random.chance(0.5) ? undefined : anyId()));
      const rejects = range(8).filter((index) => faultOf(model, rows[index]) ?? void put(model, rows[index]));
      expect(relation.load(rows).rejected.map(({ index }) => index)).toEqual(rejects);
    },
    replace() {
      const row = anyRow(anyId());
      const fault = !model.rows.has(row.id) ? /^NOT_FOUND/ : row.n >= 100 && /^CHECK_VIOLATION/;
      attempt(
        fault,
        () => relation.replace(row),
        () => void put(model, row),
      );
    },
    upsert() {
      const row = anyRow(anyId());
      attempt(
        row.n >= 100 && /^CHECK_VIOLATION/,
        () => relation.upsert(row),
        () => void put(model, row),
      );
    },
    replaceAsOldProgram() {
      const row = model.rows.get(anyId());
      if (!row) return;
      db.relation(model.name, BASE).replace({ id: row.id, n: 7 });
      put(model, { ...row, n: 7 });
    },
    update() {
      const [condition, rows] = anyRange();
      attempt(
        rows.some(({ n }) => n + 2 >= 100) && /^CHECK_VIOLATION/,
        () => relation.update(condition, (r) => ({ n: r.n.add(2) })),
        () => rows.map((row) => put(model, { ...row, n: row.n + 2 })).length,
      );
    },
    deleteOne() {
      const id = anyId();
      expect(relation.get({ id })).toEqual(model.rows.get(id));
      expect(relation.delete({ id })).toBe(model.rows.delete(id));
    },
    deleteMany() {
      const [condition, rows] = anyRange();
      expect(relation.delete(condition)).toBe(rows.filter(({ id }) => model.rows.delete(id)).length);
    },
  };
  const upheavals = {
    begin: () => transactions.push([db.begin(), copyOf(model)]),
    commit: () => transactions.pop()?.[0].commit(),
    rollback() {
      const [[transaction, before] = []] = transactions.splice(random.below(transactions.length));
      transaction?.rollback();
      model = before ?? model;
    },
    addDomain() {
      const [name, kind] = [`d${serial++}`, random.pick(KINDS)];
      relation.addDomain(name, kind.type);
      model.extras.set(name, kind);
      mapRows((row) => ({ ...row, [name]: kind.fallback }));
    },
    dropOrRenameDomain() {
      const name = random.pick([...model.extras.keys()]);
      if (!name) return;
      const to = random.chance(0.7) ? undefined : `d${serial++}`;
      if (to) model.extras.set(to, model.extras.get(name));
      model.extras.delete(name);
      mapRows(({ [name]: moved, ...rest }) => (to ? { ...rest, [to]: moved } : rest));
      if (to) relation.renameDomain(name, to);
      else relation.dropDomain(name);
    },
    renameTo() {
      model.name = `r${serial++}`;
      relation.renameTo(model.name);
    },
    index() {
      if (model.isIndexed) relation.dropRule('by n');
      else relation.index('by n', { on: ['n'], counted: random.chance(0.5) });
      model.isIndexed = !model.isIndexed;
    },
    restructure: () => relation.restructure(random.pick(STRUCTURES)),
    compact: () => transactions.length === 0 && db.compact(),
    async reopen() {
      db.close();
      model = transactions[0]?.[1] ?? model;
      transactions = [];
      db = await connect();
      relation = db.relation(model.name);
    },
  };

  try {
    for (const step of range(400)) {
      await random.pick(Object.values(random.chance(0.75) ? writes : upheavals))();
      expect(relation.count()).toBe(model.rows.size);
      if (step % 40 === 39) compare();
    }
  } finally {
    db.close();
  }
});

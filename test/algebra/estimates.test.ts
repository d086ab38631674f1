import { join } from 'node:path';
import { open, t } from 'relam';
import { describe, expect, test } from 'vitest';
import { temporaryDirectory } from '../support/directory.js';
import { range } from '../support/random.js';
import { estimateOf, FEW_PAGES, fill, openMemory, pagesOf, stepsOf } from './shop.js';

/** A relation of `count` rows, whose domains have the given numbers of values. */
function withValues(db, name: string, count: number, values: Record<string, number>) {
  const cycles = Object.entries(values);
  return fill(db, name, count, (id) => ({
    [`id${name}`]: id,
    ...Object.fromEntries(cycles.map(([domain, size]) => [domain, id % size])),
  }));
}

describe('the examples in chapter 16 of Database Systems: The Complete Book', () => {
  test('16.21 and 16.22: the size of a selection', async () => {
    const db = await openMemory();
    const R = withValues(db, 'R', 10_000, { a: 50, b: 997 });
    // The book has no histogram, and nor has a value that is not yet given.
    const unknown = (condition) => db.prepare({ b: t.int32() }, ({ b }) => R.restrict((r) => condition(r, b)));
    expect(estimateOf(unknown((r, b) => r.a.eq(10).and(r.b.lt(b))))).toBe(67);
    expect(estimateOf(R.restrict((r) => r.a.eq(10).and(r.a.gt(20))))).toBe(0);
    expect(estimateOf(unknown((r, b) => r.a.eq(10).or(r.b.lt(b))))).toBe(3467);
  });

  test('16.23: the size of a join, in any order', async () => {
    const db = await openMemory();
    const R = withValues(db, 'R', 1000, { b: 20 });
    const S = withValues(db, 'S', 2000, { b: 50, c: 100 });
    const U = withValues(db, 'U', 5000, { c: 500 });
    expect([R.join(S), S.join(U)].map(estimateOf)).toEqual([40_000, 20_000]);
    const orders = [R.join(S).join(U), R.join(S.join(U)), R.product(U).join(S)];
    expect(orders.map(estimateOf)).toEqual([400_000, 400_000, 400_000]);
  });

  test('16.33: the best order is ((T ⋈ U) ⋈ S) ⋈ R, at a cost of 3,000', async () => {
    const db = await openMemory();
    const R = withValues(db, 'R', 1000, { a: 100, b: 200 });
    const S = withValues(db, 'S', 1000, { b: 100, c: 500 });
    const T = withValues(db, 'T', 1000, { c: 20, d: 50 });
    const U = withValues(db, 'U', 1000, { d: 1000, a: 50 });
    expect(R.join(S).join(T).join(U).explain().split('\n')).toEqual([
      "hash join on R.b = S.b and R.a = U.a; order's cost 3,000  (estimate 100)",
      '├─ hash join on S.c = T.c  (estimate 2,000)',
      '│  ├─ scan S  (estimate 1,000)',
      '│  └─ hash join on T.d = U.d  (estimate 1,000)',
      '│     ├─ scan T  (estimate 1,000)',
      '│     └─ scan U  (estimate 1,000)',
      '└─ scan R  (estimate 1,000)',
    ]);
  });
});

describe('the order of many joins', () => {
  /** A chain in which each relation has twice the rows of the one before, written from its large end. */
  async function chainOf(length: number) {
    const db = await openMemory();
    const links = range(length).map((at) =>
      fill(db, `r${at}`, 2 << at, (id) => ({ [`k${at}`]: id, [`k${at + 1}`]: 2 * id })),
    );
    return links.reduceRight((joined, link) => joined.join(link));
  }

  test.each([8, 9, 14])('%i relations are joined from the small end, with no product', async (length) => {
    const chain = await chainOf(length);
    const joins = chain.explain({ analyze: true }).match(/.* join .*/g);
    expect(joins).toHaveLength(length - 1);
    expect(joins.filter((line) => !/estimate 2, rows 2\b/.test(line))).toEqual([]);
  });

  test.each([8, 9, 14])('%i are ordered into the plan that joins two pairs', async (length) => {
    const db = await openMemory();
    // A ⋈ B has 50 rows and C ⋈ D has 100, but A ⋈ B with either C or D has 5,000.
    const A = withValues(db, 'A', 50, { x: 50 });
    const B = withValues(db, 'B', 1000, { x: 1000, y: 10 });
    const C = withValues(db, 'C', 1000, { y: 10, z: 1000 });
    const D = withValues(db, 'D', 100, { z: 100 });
    const padding = range(length - 4).map((at) => withValues(db, `P${at}`, 1, {}));
    const all = padding.reduce((joined, next) => joined.product(next), A.join(B).join(C).join(D));
    expect(all.explain()).not.toMatch(/estimate 5,000\)/);
  });

  test('sixty relations can be planned', async () => {
    const one = fill(await openMemory(), 'one', 10, (id) => ({ id }));
    expect(
      range(59)
        .reduce((joined) => joined.join(one), one)
        .count(),
    ).toBe(10);
  });
});

describe('statistics', () => {
  const ofOneValue = (relation) => estimateOf(relation.restrict((r) => r.a.eq(1)));

  test('are measured again once a fifth of the rows have changed', async () => {
    const R = withValues(await openMemory(), 'R', 1000, { a: 10 });
    expect(ofOneValue(R)).toBe(100);
    R.update(
      (r) => r.idR.lt(190),
      (r) => ({ a: r.idR }),
    );
    expect(ofOneValue(R)).toBe(100);
    R.update(
      (r) => r.idR.lt(250),
      (r) => ({ a: r.idR }),
    );
    expect(ofOneValue(R)).toBe(76);
  });

  test('count nulls', async () => {
    const rowAt = (id) => ({ id, a: id % 4 === 0 ? id % 5 : null });
    const R = fill(await openMemory(), 'R', 1000, rowAt, { a: t.int32().nullable() });
    expect([estimateOf(R.restrict((r) => r.a.isNull())), ofOneValue(R)]).toEqual([750, 50]);
  });

  test('come from a sample of a large relation', async () => {
    const db = await openMemory();
    const rowAt = (id) => ({ id, a: id % 100, unique: id, note: '.'.repeat(400) });
    const R = fill(db, 'R', 50_000, rowAt, { note: t.text() });
    const before = db.stats().pagesVisited;
    expect(ofOneValue(R)).toBe(500);
    expect(db.stats().pagesVisited - before).toBeLessThan(db.stats().pages / 5);
    expect(estimateOf(R.restrict((r) => r.unique.eq(1)))).toBe(1);
  });

  test.each(['close', 'analyze'])('are stored by %s, and need no page of the relation afterwards', async (way) => {
    const path = join(temporaryDirectory(), 'test.relam');
    const pagesToPlan = async () => {
      using db = await open(path);
      const R = db.relation('R');
      const before = db.stats().pagesVisited;
      expect(ofOneValue(R)).toBe(2000);
      const pages = db.stats().pagesVisited - before;
      if (way === 'analyze') db.analyze();
      else R.upsert({ idR: 0, a: 0 });
      return pages;
    };
    const db = await open(path);
    withValues(db, 'R', 20_000, { a: 10 });
    db.close();
    expect(await pagesToPlan()).toBeGreaterThan(4 * FEW_PAGES);
    expect(await pagesToPlan()).toBeLessThan(FEW_PAGES);
  });

  test('a prepared query is planned again when its relation has grown', async () => {
    const db = await openMemory();
    const [few, other] = [fill(db, 'few', 5, (id) => ({ id })), fill(db, 'other', 3, (id) => ({ id }))];
    const joined = few.join(other);
    expect(stepsOf(joined)[0]).toMatch(/^hash join/);
    expect(joined.toArray()).toHaveLength(3);
    few.insertMany(range(100_000, 5).map((id) => ({ id })));
    expect(pagesOf(db, joined)).toBeLessThan(2 * FEW_PAGES);
  });
});

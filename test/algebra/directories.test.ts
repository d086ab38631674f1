import { avg, count, sum, t } from 'relam';
import { describe, expect, test } from 'vitest';
import { range } from '../support/random.js';
import { FEW_PAGES, fill, openMemory, openShop, pagesOf, SALES, saleAt, stepsOf } from './shop.js';

const idsOf = (query) =>
  query
    .toArray()
    .map(({ id }) => id)
    .sort((a, b) => a - b);
const salesWhere = (test) => range(SALES).filter((id) => test(saleAt(id)));

describe('a directory', () => {
  test.each([{}, { hashed: true }, { counted: true }])(
    'with the options %o speeds up an unchanged lookup',
    async (options) => {
      const { db, sales } = await openShop();
      const query = sales.restrict((r) => r.part.eq(77));
      expect(pagesOf(db, query)).toBeGreaterThan(1000);
      sales.index('by_part', { on: ['part'], ...options });
      expect(pagesOf(db, query)).toBeLessThan(50);
      expect(stepsOf(query)).toEqual(['read sales by directory by_part (part = 77)']);
      expect(idsOf(query)).toEqual(salesWhere(({ part }) => part === 77));
    },
  );

  test('serves a narrow range, and is passed over for a wide one', async () => {
    const { db, sales } = await openShop();
    sales.index('by_part', { on: ['part'] });
    expect(
      pagesOf(
        db,
        sales.restrict((r) => r.part.lt(3)),
      ),
    ).toBeLessThan(130);
    const wide = sales.restrict((r) => r.part.lt(1000));
    expect(stepsOf(wide)).toEqual(['scan sales where part < 1000']);
    expect(pagesOf(db, wide)).toBe(pagesOf(db, sales));
  });

  test('serves an order after its fixed parts', async () => {
    const { db, sales } = await openShop();
    sales.index('by_shop', { on: ['shop', 'day'] });
    const latest = sales
      .restrict((r) => r.shop.eq(5))
      .orderBy((r) => r.day.desc())
      .limit(3);
    expect(stepsOf(latest)).toEqual(['limit 3', '└─ read sales by directory by_shop (shop = 5) backwards']);
    expect(pagesOf(db, latest)).toBeLessThan(FEW_PAGES);
  });

  test('serves a join of a few rows, and not one of them all', async () => {
    const { db, parts, sales } = await openShop();
    sales.index('by_part', { on: ['part'] });
    const joined = parts.join(sales, { pno: 'part' });
    const few = joined.restrict((r) => r.pno.lt(2));
    expect(stepsOf(few)[0]).toBe('index join with sales by directory by_part (pno = part)');
    expect(pagesOf(db, few)).toBeLessThan(100);
    expect(stepsOf(joined)[0]).toBe('hash join on pno = part');
  });

  test('is intersected with another before any row is fetched', async () => {
    const { db, sales } = await openShop();
    const query = sales.restrict((r) => r.shop.eq(5).and(r.day.eq(155)));
    sales.index('by_shop', { on: ['shop'] });
    expect(pagesOf(db, query)).toBeGreaterThan(200);
    sales.index('by_day', { on: ['day'] });
    expect(query.explain()).toContain(' ∩ ');
    expect(pagesOf(db, query)).toBeLessThan(FEW_PAGES);
    expect(idsOf(query)).toEqual([5]);
  });

  test('that is unique spares the removal of duplicates, unless nulls may repeat', async () => {
    const rowAt = (id) => ({ id, code: -id, alias: id < 2 ? null : id });
    const items = fill(await openMemory(), 'items', 10, rowAt, { alias: t.int32().nullable() });
    items.unique('code', ['code']);
    items.unique('alias', ['alias']);
    expect(stepsOf(items.project('code'))).toEqual(['scan items']);
    expect(items.project('alias').count()).toBe(9);
  });
});

describe('a partial directory', () => {
  test('is used only when the query implies its condition', async () => {
    const { sales } = await openShop();
    sales.index('large', { on: ['shop'], where: (r) => r.qty.gt(7) });
    const cases = [
      [(r) => r.qty.gt(7), ({ qty }) => qty > 7, true],
      [(r) => r.qty.gt(8), ({ qty }) => qty > 8, true],
      [(r) => r.qty.eq(8), ({ qty }) => qty === 8, true],
      [(r) => r.qty.in([8, 9]), ({ qty }) => qty >= 8, true],
      [(r) => r.qty.eq(8).or(r.qty.ge(9)), ({ qty }) => qty >= 8, true],
      [(r) => r.qty.ge(7), ({ qty }) => qty >= 7, false],
      [(r) => r.qty.in([7, 9]), ({ qty }) => qty === 7 || qty === 9, false],
      [(r) => r.qty.gt(7).or(r.day.lt(9)), ({ qty, day }) => qty > 7 || day < 9, false],
      [(r) => r.qty.lt(9), ({ qty }) => qty < 9, false],
    ];
    for (const [condition, holds, isImplied] of cases) {
      const query = sales.restrict((r) => r.shop.eq(5).and(condition(r)));
      expect(query.explain().includes('directory large'), query.explain()).toBe(isImplied);
      expect(idsOf(query)).toEqual(salesWhere((sale) => sale.shop === 5 && holds(sale)));
    }
  });

  test('gains and loses rows as they change', async () => {
    const { db, sales } = await openShop();
    sales.index('returned', { on: ['day'], where: (r) => r.qty.lt(0) });
    const returned = sales.restrict((r) => r.qty.lt(0));
    sales.update((r) => r.id.in([4, 30_000]), { qty: -1 });
    sales.update((r) => r.id.eq(4), { qty: 1 });
    expect(idsOf(returned)).toEqual([30_000]);
    expect(pagesOf(db, returned)).toBeLessThan(FEW_PAGES);
  });
});

describe('a functional directory', () => {
  test('on an expression serves that expression', async () => {
    const { db, sales } = await openShop();
    sales.index('folded', { on: (r) => r.note.lower() });
    const query = sales.restrict((r) => r.note.lower().startsWith('sale 123 '));
    expect(idsOf(query)).toEqual([123]);
    expect(pagesOf(db, query)).toBeLessThan(FEW_PAGES);
  });

  test('of words fetches only the rows that have both of two common words', async () => {
    const db = await openMemory();
    const words = (id) => (id % 8000 === 0 ? 'red, green' : ['red', 'green'][id % 2]);
    const rowAt = (id) => ({ id, body: `${words(id)} ${'.'.repeat(400)}` });
    const notes = fill(db, 'notes', 40_000, rowAt, { body: t.text() });
    const both = notes.restrict((r) => r.body.hasWord('red').and(r.body.hasWord('green')));
    const scanned = pagesOf(db, both);
    notes.index('words', { words: 'body' });
    expect(idsOf(both)).toEqual([0, 8000, 16_000, 24_000, 32_000]);
    expect(pagesOf(db, both)).toBeLessThan(scanned / 20);
  });

  test('of a function never calls it for a lookup, and gives a row once', async () => {
    const { db, sales } = await openShop();
    let calls = 0;
    const keys = ({ part, id }) => {
      calls++;
      return [`part ${part}`, `part ${part}`, id];
    };
    const tags = sales.index('tags', { function: { name: 'tags', version: 1, keys } });
    expect(calls).toBe(SALES);
    expect(idsOf(tags.lookupAny(['part 7', 1, 2]))).toEqual(salesWhere(({ part, id }) => part === 7 || id === 2));
    expect(idsOf(tags.lookup('part 7', 2001))).toEqual([2001]);
    expect(pagesOf(db, tags.lookup('part 7', 2001))).toBeLessThan(FEW_PAGES);
    expect(calls).toBe(SALES);
  });
});

test('a counted directory gives an offset, the nth row, a rank, a count and a sum from a few pages', async () => {
  const { db, sales } = await openShop();
  const byPart = sales.index('by_part', { on: ['part', 'id'], counted: { sum: ['qty'] } });
  const sorted = range(SALES)
    .map(saleAt)
    .sort((a, b) => a.part - b.part || a.id - b.id);
  const middle = sales.restrict((r) => r.part.between(100, 1899));
  const total = sorted.slice(2000, 38_000).reduce((all, { qty }) => all + qty, 0);
  const queries = [
    [sales.orderBy('part', 'id').offset(36_000).limit(2), sorted.slice(36_000, 36_002)],
    [
      sales
        .orderBy((r) => [r.part.desc(), r.id.desc()])
        .offset(36_000)
        .limit(1),
      [sorted[3999]],
    ],
    [
      middle.summarize([], (r) => ({ rows: count(), total: sum(r.qty), mean: avg(r.qty) })),
      [{ rows: 36_000, total, mean: total / 36_000 }],
    ],
  ];
  for (const [query, expected] of queries) {
    expect(query.toArray()).toEqual(expected);
    expect(pagesOf(db, query), query.explain()).toBeLessThan(2 * FEW_PAGES);
  }
  expect([middle.count(), byPart.nth(25_000), byPart.rank(sorted[25_007])]).toEqual([36_000, sorted[25_000], 25_007]);
  expect(pagesOf(db, () => middle.count())).toBeLessThan(FEW_PAGES);
  // These plan at each call: one query for a position, and up to three for each part of a rank's key.
  expect(pagesOf(db, () => byPart.nth(25_000))).toBeLessThan(2 * FEW_PAGES);
  expect(pagesOf(db, () => byPart.rank(sorted[25_007]))).toBeLessThan(6 * FEW_PAGES);
});

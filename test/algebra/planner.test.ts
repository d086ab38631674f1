import { join } from 'node:path';
import { count, max, open, sum, t } from 'relam';
import { describe, expect, onTestFinished, test } from 'vitest';
import { temporaryDirectory } from '../support/directory.js';
import { FEW_PAGES, fill, openShop, pagesOf, SALES, saleAt, stepsOf } from './shop.js';
import { spills } from './spills.js';

describe('restrictions go down', () => {
  test('through a join, an extension, a renaming and a sort', async () => {
    const { parts, sales } = await openShop();
    const query = sales
      .join(parts, { part: 'pno' })
      .extend((r) => ({ load: r.qty.mul(2) }))
      .rename({ colour: 'hue' })
      .orderBy('day')
      .restrict((r) => r.hue.eq(3).and(r.load.gt(4)));
    expect(stepsOf(query)).toEqual([
      'sort by day',
      '└─ hash join on part = pno',
      '   ├─ scan sales where qty * 2 > 4',
      '   └─ scan parts where colour = 3',
    ]);
    expect(stepsOf(query.withOptions({ planner: false }))).toEqual([
      'sort by day',
      '└─ restrict colour = 3 and qty * 2 > 4',
      '   └─ hash join on part = pno',
      '      ├─ scan sales',
      '      └─ scan parts',
    ]);
  });

  test('into both sides of a union, and below a summary if they test its keys', async () => {
    const { parts, sales } = await openShop();
    const both = parts.project('pno').union(sales.project('id').rename({ id: 'pno' }));
    expect(stepsOf(both.restrict((r) => r.pno.eq(7))).slice(2)).toEqual([
      '   ├─ read parts by key (pno = 7)',
      '   └─ read sales by key (id = 7)',
    ]);
    const totals = sales.summarize(['shop'], (r) => ({ total: sum(r.qty) }));
    expect(stepsOf(totals.restrict((r) => r.shop.lt(5).and(r.total.gt(9))))).toEqual([
      'restrict total > 9',
      '└─ summarize sum(qty) by shop',
      '   └─ scan sales where shop < 5',
    ]);
  });

  test('into the right of a left join only if an unmatched row cannot pass', async () => {
    const { parts, sales } = await openShop();
    const joined = sales.leftJoin(parts, { part: 'pno' });
    expect(stepsOf(joined.restrict((r) => r.colour.eq(3)))).toEqual([
      'hash join on part = pno',
      '├─ scan sales',
      '└─ scan parts where colour = 3',
    ]);
    expect(stepsOf(joined.restrict((r) => r.colour.isNull())).slice(0, 2)).toEqual([
      'restrict colour is null',
      '└─ hash left join on part = pno',
    ]);
  });

  test('ahead of a JavaScript filter, and not past a limit', async () => {
    const { parts } = await openShop();
    let calls = 0;
    const filtered = parts.filter(() => ++calls).restrict((r) => r.colour.eq(3));
    expect([filtered.toArray().length, calls]).toEqual([100, 100]);
    expect(stepsOf(parts.limit(5).restrict((r) => r.colour.eq(3)))[0]).toBe('restrict colour = 3');
  });
});

describe('the key', () => {
  test.each(['indexed', 'hashed', 'unordered'])(
    'serves a lookup and a list in a relation that is %s',
    async (structure) => {
      const { db, sales } = await openShop();
      sales.restructure(structure);
      const prepared = db.prepare({ id: t.int32() }, ({ id }) => sales.restrict((r) => r.id.eq(id)));
      expect(stepsOf(prepared)).toEqual(['read sales by key (id = $id)']);
      expect(pagesOf(db, () => prepared.toArray({ id: 31_000 }))).toBeLessThan(FEW_PAGES);
      expect(
        pagesOf(
          db,
          sales.restrict((r) => r.id.in([5, 20_000, 39_000])),
        ),
      ).toBeLessThan(2 * FEW_PAGES);
    },
  );

  test('serves a range, a prefix and a maximum', async () => {
    const { db, sales } = await openShop();
    const byNote = sales.into('byNote', { key: ['note'] });
    expect(pagesOf(db, sales)).toBeGreaterThan(1000);
    for (const query of [
      sales.restrict((r) => r.id.between(30_000, 30_099)),
      sales.summarize([], (r) => ({ last: max(r.id) })),
      byNote.restrict((r) => r.note.startsWith('Sale 3100')),
    ])
      expect(pagesOf(db, query), query.explain()).toBeLessThan(FEW_PAGES);
  });

  test('spares the removal of duplicates when it survives', async () => {
    const { parts, sales } = await openShop();
    const joined = sales.join(parts, { part: 'pno' });
    const removes = (query) => query.explain().includes('remove duplicates');
    const totals = sales.summarize(['shop'], () => ({ rows: count(), lines: count() }));
    const unique = [sales.project('id', 'qty'), joined.project('id', 'colour'), totals.project('shop', 'rows')];
    expect(unique.map(removes)).toEqual([false, false, false]);
    const repeating = [sales.project('qty'), joined.project('pno', 'colour'), totals.project('rows')];
    expect(repeating.map(removes)).toEqual([true, true, true]);
  });

  test('spares a sort, in either direction and through an index join', async () => {
    const { db, parts, sales } = await openShop();
    expect(stepsOf(sales.orderBy('id'))).toEqual(['read sales by key']);
    const last = sales.orderBy((r) => r.id.desc()).limit(3);
    expect(stepsOf(last)).toEqual(['limit 3', '└─ read sales by key backwards']);
    expect(pagesOf(db, last)).toBeLessThan(FEW_PAGES);
    const first = sales.join(parts, { part: 'pno' }).orderBy('id').limit(3);
    expect(stepsOf(first)).toEqual([
      'limit 3',
      '└─ index join with parts by key (part = pno)',
      '   └─ read sales by key',
    ]);
    expect(pagesOf(db, first)).toBeLessThan(2 * FEW_PAGES);
  });
});

test('a join looks up a few rows, hashes many, and loops when it has no equality', async () => {
  const { db, parts, sales } = await openShop();
  const few = parts.restrict((r) => r.pno.lt(4)).join(sales, { weight: 'id' });
  expect(stepsOf(few)).toEqual(['index join with sales by key (weight = id)', '└─ read parts by key (pno < 4)']);
  expect(pagesOf(db, few)).toBeLessThan(2 * FEW_PAGES);
  expect(stepsOf(parts.join(sales, { pno: 'part' }))).toEqual([
    'hash join on pno = part',
    '├─ scan sales',
    '└─ scan parts',
  ]);
  expect(stepsOf(parts.join(sales, (p, s) => p.weight.lt(s.qty)))[0]).toBe('nested-loop join on weight < qty');
});

test('an explanation can show the rows and pages of each step', async () => {
  const { db, sales } = await openShop();
  const query = sales.restrict((r) => r.qty.eq(3)).summarize(['shop'], () => ({ lines: count() }));
  const [, shape, pages] = /(.*), pages ([\d,]+)\)$/s.exec(query.explain({ analyze: true }));
  expect(shape.split('\n')).toEqual([
    'summarize count() by shop  (estimate 199, rows 199)',
    '└─ scan sales where qty = 3  (estimate 4,000, rows 4,000',
  ]);
  expect(Math.abs(pagesOf(db, query) - Number(pages.replace(',', '')))).toBeLessThan(FEW_PAGES);
});

describe('within a budget', () => {
  async function openSales(memoryBytes: number) {
    const db = await open(join(temporaryDirectory(), 'test.relam'), { memoryBytes });
    onTestFinished(() => db.close());
    return fill(db, 'sales', SALES, saleAt, { note: t.text() });
  }

  test('a sort, a join, a summary and a projection spill, and give the same rows', async () => {
    const sales = await openSales(256 * 1024);
    for (const query of [
      sales.orderBy('note'),
      sales.join(sales.project('id', 'note').rename({ id: 'twin' })),
      sales.summarize(['note'], (r) => ({ total: sum(r.qty) })),
      sales.project('note'),
    ]) {
      const [small, large] = [query, query.withOptions({ memoryBytes: 2 ** 26 })].map((each) => {
        let rows = [];
        const hasSpilled = spills(() => (rows = each.toArray()));
        return {
          hasSpilled,
          count: rows.length,
          rows: rows
            .map((row) => JSON.stringify(row))
            .sort()
            .join(),
        };
      });
      expect([small.hasSpilled, large.hasSpilled, small.count, small.rows === large.rows]).toEqual([
        true,
        false,
        SALES,
        true,
      ]);
    }
  });

  test('a limit keeps only the top rows', async () => {
    const top = (await openSales(256 * 1024)).orderBy('note').offset(2).limit(10);
    expect(stepsOf(top)).toEqual(['offset 2, limit 10', '└─ top 12 by note', '   └─ scan sales']);
    expect(spills(() => top.toArray())).toBe(false);
  });

  test('a projection goes down, so a sort holds only the domains that are wanted', async () => {
    const sorted = (await openSales(3 * 2 ** 20)).orderBy('day');
    expect([sorted, sorted.project('id')].map((query) => spills(() => query.toArray()))).toEqual([true, false]);
  });
});

import { count, max, min, sum, t } from 'relam';
import { afterAll, describe, expect, test } from 'vitest';
import { range } from '../support/random.js';
import { CUSTOMERS, expectInOrder, expectRows, ORDERS, openMarket, SOME_PAGES, totalOf } from './market.js';
import { FEW_PAGES, pagesOf } from './shop.js';

const { db, customers, orders } = await openMarket();
afterAll(() => db.close());

describe('an `or`', () => {
  test('reads two directories, and gives once a row that is in both', () => {
    const { day, item } = ORDERS[100];
    const query = orders.restrict((o) => o.day.eq(day).or(o.item.eq(item)));
    expectRows(
      db,
      query,
      ORDERS.filter((o) => o.day === day || o.item === item),
      SOME_PAGES,
    );
  });

  test('reads the key and a directory', () => {
    const query = orders.restrict((o) => o.ono.lt(10).or(o.item.eq(9).and(o.amount.gt(300))));
    expectRows(
      db,
      query,
      ORDERS.filter((o) => o.ono < 10 || (o.item === 9 && o.amount > 300)),
      SOME_PAGES,
    );
  });

  test('gives up a term that all its choices have', () => {
    const query = orders.restrict((o) =>
      o.item
        .eq(9)
        .and(o.amount.lt(300))
        .or(o.amount.gt(600).and(o.item.eq(9))),
    );
    const expected = ORDERS.filter(({ item, amount }) => item === 9 && (amount < 300 || amount > 600));
    expectRows(
      db,
      query,
      expected,
      pagesOf(
        db,
        orders.restrict((o) => o.item.eq(9)),
      ) + 1,
    );
  });

  test("gives up a join's equality that all its choices have", () => {
    const query = orders
      .restrict((o) => o.day.eq(5))
      .join(customers, (o, c) =>
        o.customer
          .eq(c.cno)
          .and(c.tier.eq(1))
          .or(o.customer.eq(c.cno).and(o.amount.lt(500))),
      );
    const expected = ORDERS.filter((o) => o.day === 5 && (CUSTOMERS[o.customer].tier === 1 || o.amount < 500));
    expectRows(db, query, expected, SOME_PAGES);
  });
});

describe.each([
  ['forwards', 'gt', 'asc', 1],
  ['backwards', 'lt', 'desc', -1],
])('the `or` that continues a page %s', (_, beyond, direction, sign) => {
  const pageAfter = (relation, [major, minor], at) =>
    relation
      .restrict((r) => r[major][beyond](at[major]).or(r[major].eq(at[major]).and(r[minor][beyond](at[minor]))))
      .orderBy((r) => [r[major][direction](), r[minor][direction]()])
      .limit(20);
  const sorted = (rows, [major, minor]) => rows.toSorted((a, b) => sign * (a[major] - b[major] || a[minor] - b[minor]));

  test('starts in the middle of a run of a two-part key', () => {
    const key = ['state', 'ono'];
    const byState = orders.into(`byState ${direction}`, { key });
    const rows = sorted(ORDERS, key);
    const endOfRun = rows.findIndex((row, at) => at > 0 && (row.state === 0) !== (rows[at - 1].state === 0));
    for (const at of [12_000, endOfRun - 10])
      expectInOrder(db, pageAfter(byState, key, rows[at]), rows.slice(at + 1, at + 21), FEW_PAGES);
  });

  test('starts in the middle of a two-part directory', () => {
    const key = ['day', 'amount'];
    const rows = sorted(ORDERS, key).map(({ day, amount }) => ({ day, amount }));
    expectInOrder(db, pageAfter(orders, key, rows[12_000]), rows.slice(12_001, 12_021), SOME_PAGES);
  });
});

describe('a directory', () => {
  test('gives a minimum and a maximum from its ends', () => {
    const items = ORDERS.map(({ item }) => item);
    const [least, most] = [Math.min(...items), Math.max(...items)];
    expectRows(
      db,
      orders.summarize([], (o) => ({ least: min(o.item) })),
      [{ least }],
      FEW_PAGES,
    );
    expectRows(
      db,
      orders.summarize([], (o) => ({ least: min(o.item), most: max(o.item) })),
      [{ least, most }],
      FEW_PAGES,
    );
  });

  test('gives them from the ends of a range', () => {
    const days = ORDERS.map(({ day }) => day).filter((day) => day > 300 && day < 1700);
    const query = orders
      .restrict((o) => o.day.gt(300).and(o.day.lt(1700)))
      .summarize([], (o) => ({ first: min(o.day), last: max(o.day) }));
    expectRows(db, query, [{ first: Math.min(...days), last: Math.max(...days) }], FEW_PAGES);
  });

  test('passes over its nulls for a minimum', () => {
    const marks = db.relation('marks', { domains: { id: t.int32(), mark: t.int32().nullable() }, key: ['id'] });
    marks.insertMany(range(20_000).map((id) => ({ id, mark: id % 2 === 0 ? null : id })));
    marks.index('by_mark', { on: ['mark'] });
    expectRows(
      db,
      marks.summarize([], (m) => ({ least: min(m.mark), most: max(m.mark) })),
      [{ least: 1, most: 19_999 }],
      FEW_PAGES,
    );
  });

  test('gives groups in its order, so a limit stops the reading', () => {
    const query = orders
      .summarize(['item'], (o) => ({ lines: count(), total: sum(o.amount) }))
      .orderBy('item')
      .limit(5);
    const expected = range(5).map((item) => {
      const lines = ORDERS.filter((order) => order.item === item);
      return { item, lines: lines.length, total: totalOf(lines) };
    });
    expectInOrder(db, query, expected, SOME_PAGES);
  });

  test('that has all the domains that are wanted spares fetching the rows', () => {
    const spring = orders.restrict((o) => o.day.between(100, 199));
    const expected = ORDERS.filter(({ day }) => day >= 100 && day <= 199);
    expect(pagesOf(db, spring)).toBeGreaterThan(expected.length / 2);
    expectRows(
      db,
      spring.summarize([], (o) => ({ total: sum(o.amount) })),
      [{ total: totalOf(expected) }],
      2 * FEW_PAGES,
    );
  });
});

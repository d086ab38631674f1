import { sum } from 'relam';
import { afterAll, describe, expect, test } from 'vitest';
import { Random, range } from '../support/random.js';
import {
  CUSTOMERS,
  expectInOrder,
  expectRows,
  ITEMS,
  ORDERS,
  openMarket,
  ordersOf,
  SOME_PAGES,
  totalOf,
} from './market.js';
import { fill, openMemory, pagesOf, stepsOf } from './shop.js';

const { db, customers, orders, items } = await openMarket();
afterAll(() => db.close());

const CITY = 7;
const locals = customers.restrict((c) => c.city.eq(CITY));
const LOCALS = CUSTOMERS.filter(({ city }) => city === CITY);

describe('an order with a limit passes through', () => {
  const latest = (query) => query.orderBy((r) => r.ono.desc()).limit(20);
  const best = customers.restrict((c) => c.tier.eq(1));
  const isOfBest = ({ customer }) => CUSTOMERS[customer].tier === 1;

  test('a left join', () => {
    const page = ORDERS.slice(-20).reverse();
    const expected = page.map((order) => ({ ...order, city: isOfBest(order) ? CUSTOMERS[order.customer].city : null }));
    expectInOrder(db, latest(orders.leftJoin(best, { customer: 'cno' })), expected, SOME_PAGES);
  });

  test('a semi-join', () => {
    const expected = ORDERS.filter(isOfBest).slice(-20).reverse();
    expectInOrder(db, latest(orders.semiJoin(best, { customer: 'cno' })), expected, 2 * SOME_PAGES);
  });

  test('a left join and then a summary by the left key and a domain that follows from it', () => {
    const totals = customers
      .leftJoin(orders, { cno: 'customer' })
      .summarize(['city', 'cno'], (r) => ({ total: sum(r.amount) }));
    const expected = CUSTOMERS.slice(-20)
      .reverse()
      .map(({ cno }) => {
        const own = ORDERS.filter(({ customer }) => customer === cno);
        return { cno, total: own.length > 0 ? own.reduce((all, { amount }) => all + amount, 0) : null };
      });
    expectInOrder(db, totals.orderBy((r) => r.cno.desc()).limit(20), expected, SOME_PAGES);
  });

  test('a union', () => {
    const [cheap, open] = [orders.restrict((o) => o.amount.lt(500)), orders.restrict((o) => o.state.eq(0))];
    const expected = ORDERS.filter(({ amount, state }) => amount < 500 || state === 0);
    expectInOrder(db, latest(cheap.union(open)), expected.slice(-20).reverse(), SOME_PAGES);
  });

  test('an anti-join', () => {
    const expected = ORDERS.filter((order) => !isOfBest(order))
      .slice(-20)
      .reverse();
    expectInOrder(db, latest(orders.antiJoin(best, { customer: 'cno' })), expected, SOME_PAGES);
  });
});

describe('a left join of a few rows looks up', () => {
  test('a right side that is a join', () => {
    const bought = orders.join(
      items.restrict((i) => i.grade.eq(1)),
      { item: 'ino' },
    );
    const expected = LOCALS.flatMap(({ cno }): object[] => {
      const own = ORDERS.filter(({ customer, item }) => customer === cno && ITEMS[item].grade === 1);
      return own.length > 0
        ? own.map(({ ono, item }) => ({ cno, ono, maker: ITEMS[item].maker }))
        : [{ cno, ono: null, maker: null }];
    });
    expectRows(db, locals.leftJoin(bought, { cno: 'customer' }), expected, 2 * SOME_PAGES);
  });

  test('a summary that is extended', () => {
    const totals = orders
      .summarize(['customer'], (o) => ({ total: sum(o.amount) }))
      .extend((r) => ({ twice: r.total.mul(2) }));
    const expected = LOCALS.map(({ cno }) => {
      const own = ORDERS.filter(({ customer }) => customer === cno);
      return { cno, twice: own.length > 0 ? own.reduce((all, { amount }) => all + 2 * amount, 0) : null };
    });
    expectRows(db, locals.leftJoin(totals, { cno: 'customer' }), expected, SOME_PAGES);
  });
});

describe('a semi-join or an anti-join', () => {
  test('starts from a small right side, and gives once a row that has many matches', () => {
    const early = orders.restrict((o) => o.day.eq(5).or(o.day.eq(6)));
    const buyers = ORDERS.filter(({ day }) => day === 5 || day === 6).map(({ customer }) => customer);
    expect(new Set(buyers).size).toBeLessThan(buyers.length);
    const expected = CUSTOMERS.filter(({ cno }) => buyers.includes(cno));
    expectRows(db, customers.semiJoin(early, { cno: 'customer' }), expected, SOME_PAGES);
  });

  test('looks up the matches of a few rows', () => {
    const large = orders.restrict((o) => o.amount.ge(700));
    const having = (isWanted) =>
      LOCALS.filter(({ cno }) => ordersOf(cno).some(({ amount }) => amount >= 700) === isWanted);
    expectRows(db, locals.semiJoin(large, { cno: 'customer' }), having(true), SOME_PAGES);
    expectRows(db, locals.antiJoin(large, { cno: 'customer' }), having(false), SOME_PAGES);
  });

  test.each([
    ['semiJoin', true],
    ['antiJoin', false],
  ])('%s makes a right side that is a join for each row', (operator, isWanted) => {
    const fine = orders.join(items, { item: 'ino' }).restrict((r) => r.grade.eq(2));
    const hasFine = ({ cno }) => ordersOf(cno).some(({ item }) => ITEMS[item].grade === 2);
    const query = locals[operator](fine, { cno: 'customer' });
    expectRows(
      db,
      query,
      LOCALS.filter((each) => hasFine(each) === isWanted),
      2 * SOME_PAGES,
    );
  });

  test.each([
    ['semiJoin', true],
    ['antiJoin', false],
  ])('%s keeps both of two equalities whose left domains are of two relations', (operator, isWanted) => {
    const pairs = orders.restrict((o) => o.day.eq(5)).join(customers, { customer: 'cno' });
    const query = pairs[operator](items, { item: 'ino', tier: 'grade' });
    const expected = ORDERS.filter(
      ({ day, item, customer }) => day === 5 && (ITEMS[item].grade === CUSTOMERS[customer].tier) === isWanted,
    );
    expectRows(db, query, expected, SOME_PAGES);
    expectRows(
      db,
      query.project('ono'),
      expected.map(({ ono }) => ({ ono })),
      SOME_PAGES,
    );
  });

  test('keeps both of them when its right side has no key in them', () => {
    const wanted = orders.restrict((o) => o.day.eq(5)).rename({ item: 'sameItem', state: 'sameTier' });
    const query = orders.join(customers, { customer: 'cno' }).semiJoin(wanted, { item: 'sameItem', tier: 'sameTier' });
    const pairs = new Set(ORDERS.filter(({ day }) => day === 5).map(({ item, state }) => `${item} ${state}`));
    const expected = ORDERS.filter(({ item, customer }) => pairs.has(`${item} ${CUSTOMERS[customer].tier}`));
    expectRows(
      db,
      query.project('ono'),
      expected.map(({ ono }) => ({ ono })),
      pagesOf(db, orders),
    );
  });

  test('keeps both of them when it starts from its right side', () => {
    const few = items.restrict((i) => i.ino.lt(3));
    const query = orders.join(customers, { customer: 'cno' }).semiJoin(few, { item: 'ino', tier: 'grade' });
    const expected = ORDERS.filter(({ item, customer }) => item < 3 && ITEMS[item].grade === CUSTOMERS[customer].tier);
    expectRows(
      db,
      query.project('ono'),
      expected.map(({ ono }) => ({ ono })),
      SOME_PAGES,
    );
  });
});

describe("a join's keys go into a summary", () => {
  const totals = orders.summarize(['customer'], (o) => ({ total: sum(o.amount) }));

  test('as a value that is copied across the equality', () => {
    const query = customers.join(totals, { cno: 'customer' }).restrict((r) => r.cno.eq(2000));
    expectRows(db, query, [{ cno: 2000, total: totalOf(ordersOf(2000)) }], 50);
    expect(query.explain()).toContain('customer = 2000');
  });

  test('for each of twenty rows of a left join', () => {
    const page = customers
      .restrict((c) => c.cno.ge(3000))
      .orderBy('cno')
      .limit(20);
    const expected = range(20, 3000).map((cno) => ({
      cno,
      total: ordersOf(cno).length > 0 ? totalOf(ordersOf(cno)) : null,
    }));
    expect(expected.map(({ total }) => total)).toContain(null);
    expectRows(db, page.leftJoin(totals, { cno: 'customer' }), expected, SOME_PAGES);
  });

  test('for each of the rows that a limit above the join keeps', () => {
    const query = customers
      .leftJoin(totals, { cno: 'customer' })
      .orderBy((r) => r.cno.desc())
      .limit(20);
    const expected = range(20, 3980)
      .reverse()
      .map((cno) => ({ cno, total: ordersOf(cno).length > 0 ? totalOf(ordersOf(cno)) : null }));
    expectInOrder(db, query, expected, SOME_PAGES);
  });
});

test('an equality is copied across a join to the side that has a directory for it', () => {
  // A quarter of the items pass, which is too many to look up one by one.
  const query = items.join(customers, { grade: 'city' }).restrict((r) => r.grade.eq(2));
  const matches = CUSTOMERS.filter(({ city }) => city === 2);
  const expected = ITEMS.filter(({ grade }) => grade === 2).flatMap(({ ino }) =>
    matches.map(({ cno }) => ({ ino, cno })),
  );
  expectRows(db, query, expected, pagesOf(db, items) + 50);
});

test('a branch that is used twice is computed once', () => {
  const totals = orders.summarize(['item'], (o) => ({ total: sum(o.amount) }));
  const overall = totals.summarize([], (r) => ({ all: sum(r.total) }));
  const query = totals.join(overall, (each, { all }) => each.total.mul(1500).gt(all));
  const byItem = range(ITEMS.length).map((item) => ({ item, total: 0 }));
  for (const { item, amount } of ORDERS) byItem[item].total += amount;
  const all = totalOf(ORDERS);
  expectRows(
    db,
    query,
    byItem.filter(({ total }) => total * 1500 > all),
    1.2 * pagesOf(db, orders),
  );
});

test('an explanation tells the sides of a self-join apart', () => {
  const others = customers.project('cno', 'city').rename({ cno: 'neighbour' });
  const query = customers.restrict((c) => c.cno.eq(LOCALS[0].cno)).join(others);
  expectRows(
    db,
    query,
    LOCALS.map(({ cno }) => ({ neighbour: cno })),
    SOME_PAGES,
  );
  expect(stepsOf(query)).toEqual([
    'index join with customers#2 by directory by_city (customers.city = customers#2.city)',
    `└─ read customers by key (cno = ${LOCALS[0].cno})`,
  ]);
});

test.each([10, 16])('a chain of %i relations that is written as products is joined with none', async (length) => {
  const db = await openMemory();
  const links = range(length).map((at) =>
    fill(db, `r${at}`, 20 + 10 * (at % 3), (id) => ({ [`from${at}`]: id, [`to${at}`]: (id + 1) % 20 })),
  );
  const chain = new Random(length)
    .shuffled(links)
    .reduce((all, link) => all.product(link))
    .restrict((r) =>
      range(length - 1)
        .map((at) => r[`to${at}`].eq(r[`from${at + 1}`]))
        .reduce((all, next) => all.and(next)),
    );
  const joins = chain.explain({ analyze: true }).match(/.*(join|product).*/g);
  expect(joins).toHaveLength(length - 1);
  expect(
    joins.filter((line) => !line.includes(' = ') || Number(/rows ([\d,]+)/.exec(line)[1].replaceAll(',', '')) > 40),
  ).toEqual([]);
  expectRows(
    db,
    chain,
    range(20).map((id) => ({ from0: id, [`to${length - 1}`]: (id + length) % 20 })),
    SOME_PAGES,
  );
});

// A seeded market whose data is skewed, and the same rows as plain arrays, from which tests work out their answers.

import { open, t } from 'relam';
import { expect } from 'vitest';
import { Random, range } from '../support/random.js';
import { fill, pagesOf } from './shop.js';

const random = new Random(1975);
const skewed = (limit: number) => Math.floor(limit * random.fraction() ** 3);

export const CUSTOMERS = range(4000).map((cno) => ({ cno, city: random.below(400), tier: random.below(4) }));

/** The low customers have most of the orders, and many high ones have none. `state` is 0 in nine of ten. */
export const ORDERS = range(24_000).map((ono) => ({
  ono,
  customer: skewed(CUSTOMERS.length),
  day: random.below(2000),
  item: random.below(3000),
  state: random.chance(0.9) ? 0 : 1 + skewed(300),
  amount: random.below(1000),
}));

export const ITEMS = range(3000).map((ino) => ({ ino, maker: random.below(500), grade: random.below(4) }));

/** Under half of what reading any of the three relations takes. */
export const SOME_PAGES = 250;

/** Fills each row out with a text that no test reads, so that a scan is far dearer than a few lookups. */
export function fillPadded(db, name: string, rows, bytes: number, types = {}) {
  const padding = `${name}Note`;
  const rowAt = (at: number) => ({ ...rows[at], [padding]: '.'.repeat(bytes) });
  return fill(db, name, rows.length, rowAt, { ...types, [padding]: t.text() });
}

export async function openMarket() {
  const db = await open(':memory:');
  const customers = fillPadded(db, 'customers', CUSTOMERS, 600);
  const orders = fillPadded(db, 'orders', ORDERS, 200);
  const items = fillPadded(db, 'items', ITEMS, 600);
  customers.index('by_city', { on: ['city'] });
  orders.index('by_customer', { on: ['customer'] });
  orders.index('by_day', { on: ['day', 'amount'] });
  orders.index('by_item', { on: ['item'] });
  orders.index('by_state', { on: ['state'] });
  for (const relation of [customers, orders, items]) expect(pagesOf(db, relation)).toBeGreaterThan(2 * SOME_PAGES);
  return { db, customers, orders, items };
}

/** The query gives these rows, in the domains that they have, within so many pages. Order counts if the query has one. */
export function expectRows(db, query, expected: readonly object[], mostPages: number, isOrdered = false): void {
  expect(expected).not.toEqual([]);
  const names = Object.keys(expected[0]);
  const listed = (rows) => {
    const lines = rows.map((row) => names.map((name) => String(row[name])).join());
    return isOrdered ? lines : lines.sort();
  };
  expect(listed(query.toArray())).toEqual(listed(expected));
  expect(pagesOf(db, query), query.explain({ analyze: true })).toBeLessThan(mostPages);
}

export const expectInOrder = (db, query, expected: readonly object[], mostPages: number): void =>
  expectRows(db, query, expected, mostPages, true);

export const ordersOf = (cno: number) => ORDERS.filter(({ customer }) => customer === cno);
export const totalOf = (orders): number => orders.reduce((total, { amount }) => total + amount, 0);

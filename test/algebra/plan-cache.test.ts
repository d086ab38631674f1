import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { t } from 'relam';
import { describe, expect, test } from 'vitest';
import { refusal } from '../relation/support.js';
import { range } from '../support/random.js';
import { fillPadded, ORDERS } from './market.js';
import { fill, openMemory, pagesOf } from './shop.js';

const ROWS = ORDERS.slice(0, 8000);
const RARE = ROWS.find(({ state }) => state > 200).state;

async function openOrders() {
  const db = await openMemory();
  const orders = fillPadded(db, 'orders', ROWS, 200);
  return { db, orders, scanPages: pagesOf(db, orders) };
}

const numbersOf = (rows) => rows.map(({ ono }) => ono).sort((a, b) => a - b);

/** Each makes a function of a value from a function that builds a query. */
const WAYS = {
  'built at each call': (_, build) => (given) => build(given).toArray(),
  prepared(db, build) {
    const prepared = db.prepare({ given: t.int32() }, ({ given }) => build(given));
    return (given) => prepared.toArray({ given });
  },
};

describe.each(Object.entries(WAYS))('one shape, %s,', (_, runnerOf) => {
  test.each([
    ['rare', [RARE, 0, RARE, 0]],
    ['common', [0, RARE, 0, RARE]],
  ])('looks up a rare value and scans for a common one, when the %s comes first', async (_, states) => {
    const { db, orders, scanPages } = await openOrders();
    // Rows that are fetched in the order of `day` are scattered, and each costs a page.
    orders.index('by_state', { on: ['state', 'day'] });
    const run = runnerOf(db, (state) => orders.restrict((o) => o.state.eq(state)));
    for (const state of states) {
      expect(numbersOf(run(state))).toEqual(numbersOf(ROWS.filter((row) => row.state === state)));
      expect(pagesOf(db, () => run(state))).toBeLessThan(state === 0 ? 1.2 * scanPages : scanPages / 10);
    }
  });

  test('uses a partial directory only for the values that it covers', async () => {
    const { db, orders, scanPages } = await openOrders();
    orders.index('dear', { on: ['day'], where: (o) => o.amount.ge(900) });
    const run = runnerOf(db, (least) => orders.restrict((o) => o.day.lt(20).and(o.amount.ge(least))));
    for (const least of [950, 100, 900, 899, 0, 920]) {
      expect(numbersOf(run(least))).toEqual(numbersOf(ROWS.filter(({ day, amount }) => day < 20 && amount >= least)));
      expect(pagesOf(db, () => run(least)) < scanPages / 10, `from ${least}`).toBe(least >= 900);
    }
  });

  test('takes up a new directory, and does without one that is dropped or rolled back', async () => {
    const { db, orders, scanPages } = await openOrders();
    const run = runnerOf(db, (day) => orders.restrict((o) => o.day.eq(day)));
    const isLookedUp = () => {
      expect(numbersOf(run(9))).toEqual(numbersOf(ROWS.filter(({ day }) => day === 9)));
      return pagesOf(db, () => run(9)) < scanPages / 10;
    };
    expect(isLookedUp()).toBe(false);
    orders.index('by_day', { on: ['day'] });
    expect(isLookedUp()).toBe(true);
    orders.dropRule('by_day');
    expect(isLookedUp()).toBe(false);
    const transaction = db.begin();
    orders.index('by_day', { on: ['day'] });
    expect(isLookedUp()).toBe(true);
    transaction.rollback();
    expect(isLookedUp()).toBe(false);
  });

  test('follows a relation that is made again with its domains in other places', async () => {
    const db = await openMemory();
    fill(db, 'pairs', 5, (id) => ({ id, a: id, b: 4 - id }));
    const run = runnerOf(db, (a) =>
      db
        .relation('pairs')
        .restrict((r) => r.a.eq(a))
        .project('id'),
    );
    expect(run(1)).toEqual([{ id: 1 }]);
    db.relation('pairs').drop();
    const again = fill(db, 'pairs', 5, (id) => ({ id, b: id, a: 4 - id }));
    expect(run(1)).toEqual([{ id: 3 }]);
    again.dropDomain('a');
    expect(refusal(() => run(1))).toMatch(/"a"/);
  });
});

describe('the memory of kept shapes stops growing', () => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');

  /** The bytes that `more` shapes add, after `filling` have filled both generations. */
  function growthOf(filling: number, more: number, makeShape: (name: string) => void): number {
    const bytesAfter = (count: number, from: number) => {
      for (const at of range(count, from)) makeShape(`d${at}`);
      // The buffers that one collection finds dead are freed by the time of the next.
      collect();
      collect();
      const { heapUsed, arrayBuffers } = process.memoryUsage();
      return heapUsed + arrayBuffers;
    };
    const full = bytesAfter(filling, 0);
    return bytesAfter(more, filling) - full;
  }

  test('when they are many', async () => {
    const one = fill(await openMemory(), 'one', 1, (id) => ({ id }));
    const makeShape = (name) => one.extend((r) => ({ [name]: r.id.add(1) }));
    expect(growthOf(4000, 20_000, makeShape)).toBeLessThan(10e6);
  });

  test('much sooner when their values are large', async () => {
    const one = fill(await openMemory(), 'one', 1, (id) => ({ id }));
    const makeShape = (name) => one.extend(() => ({ [name]: Buffer.alloc(100_000, name).toString() })).first();
    expect(growthOf(60, 300, makeShape)).toBeLessThan(10e6);
  });
});

import { open, t } from 'relam';
import { onTestFinished } from 'vitest';
import { range } from '../support/random.js';

export async function openMemory() {
  const db = await open(':memory:');
  onTestFinished(() => db.close());
  return db;
}

/** The first domain is the key. A domain with no type is an int32. */
export function fill(db, name: string, count: number, rowAt, types = {}, structure = 'indexed') {
  const names = Object.keys(rowAt(0));
  const domains = Object.fromEntries(names.map((each) => [each, types[each] ?? t.int32()]));
  const relation = db.relation(name, { domains, key: [names[0]], structure });
  relation.insertMany(range(count).map(rowAt));
  return relation;
}

export const SALES = 40_000;

/** A few descents of a tree, and the look at a relation's size that begins every run. A scan of the sales takes 1,100. */
export const FEW_PAGES = 20;

export const saleAt = (id: number) => ({
  id,
  part: (id * 7) % 2000,
  shop: id % 199,
  day: (id * 31) % 211,
  qty: id % 10,
  note: `Sale ${id} ${'.'.repeat(60)}`,
});

export async function openShop() {
  const db = await openMemory();
  const parts = fill(db, 'parts', 2000, (pno) => ({ pno, colour: pno % 20, weight: pno % 100 }));
  return { db, parts, sales: fill(db, 'sales', SALES, saleAt, { note: t.text() }) };
}

/** The lines of an explanation, less their figures. */
export const stepsOf = (query) =>
  query
    .explain()
    .replace(/ {2}\(estimate .*/g, '')
    .split('\n');

export const estimateOf = (query) => Number(/estimate ([\d,]+)/.exec(query.explain())[1].replaceAll(',', ''));

/** The pages that the work uses once it is planned. */
export function pagesOf(db, work): number {
  const run = typeof work === 'function' ? work : () => work.toArray();
  run();
  const before = db.stats().pagesVisited;
  run();
  return db.stats().pagesVisited - before;
}

import { t } from 'relam';
import { describe, expect, test } from 'vitest';
import { refusal } from '../relation/support.js';
import { fill, openMemory } from './shop.js';

async function openStock() {
  const db = await openMemory();
  return {
    db,
    stock: fill(db, 'stock', 5, (id) => ({ id, qty: 10 * id, bin: id % 2, label: `L${id}` }), { label: t.text() }),
  };
}

describe.each(
  Object.entries({
    replace: (stock, changes) => stock.replace({ ...stock.get({ id: 2 }), ...changes }),
    update: (stock, changes) => stock.update((r) => r.id.eq(2), changes),
  }),
)('%s passes over the rules whose domains are unchanged, and', (_, change) => {
  async function openRuled() {
    const { db, stock } = await openStock();
    stock.check('fits', (r) => r.qty.lt(100));
    stock.references('in_bin', { on: ['bin'], to: fill(db, 'bins', 2, (bin) => ({ bin })) });
    stock.unique('labelled', ['label']);
    return { db, stock };
  }

  test.each([
    ['fits', { qty: 100 }],
    ['in_bin', { bin: 2 }],
    ['labelled', { label: 'L3' }],
    ['labelled', { qty: 1, label: 'L3' }],
  ])('still enforces %s against %o', async (rule, changes) => {
    const { db, stock } = await openRuled();
    const before = stock.toArray();
    expect(refusal(() => change(stock, changes))).toContain(rule);
    expect([stock.toArray(), db.check()]).toEqual([before, []]);
  });

  test('sees a change from null to 0', async () => {
    const db = await openMemory();
    const stock = fill(db, 'stock', 3, (id) => ({ id, bin: null }), { bin: t.int32().nullable() });
    stock.references('in_bin', { on: ['bin'], to: fill(db, 'bins', 1, () => ({ bin: 1 })) });
    expect(refusal(() => change(stock, { bin: 0 }))).toContain('in_bin');
  });

  test('sees a domain that only the condition of a directory reads', async () => {
    const { db, stock } = await openStock();
    stock.index('one_large_per_bin', { on: ['bin'], unique: true, where: (r) => r.qty.ge(30) });
    expect(refusal(() => change(stock, { qty: 30 }))).toContain('one_large_per_bin');
    expect(db.check()).toEqual([]);
  });
});

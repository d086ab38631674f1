import { t } from 'relam';
import { describe, expect, test } from 'vitest';
import { refusal } from '../relation/support.js';
import { range } from '../support/random.js';
import { FEW_PAGES, fill, openMemory, pagesOf, saleAt } from './shop.js';

async function openStock() {
  const db = await openMemory();
  const rowAt = (id) => ({ id, qty: 10 * id, bin: id === 0 ? null : id % 2, label: `L${id}` });
  const stock = fill(db, 'stock', 5, rowAt, { bin: t.int32().nullable(), label: t.text() });
  const column = (name) =>
    stock
      .orderBy('id')
      .toArray()
      .map((row) => row[name]);
  return { db, stock, column };
}

async function openSales() {
  const db = await openMemory();
  return { db, sales: fill(db, 'sales', 10_000, saleAt, { note: t.text() }) };
}

const prepareAddition = (relation) =>
  relation.prepareUpdate(
    { from: t.int32(), to: t.int32(), more: t.int32() },
    (r, { from, to }) => r.id.between(from, to),
    (r, { more }) => ({ qty: r.qty.add(more) }),
  );

describe('a prepared write', () => {
  test('takes new values at each run, and counts the rows that met its condition', async () => {
    const { stock, column } = await openStock();
    const add = prepareAddition(stock);
    const remove = stock.prepareDelete({ least: t.int32() }, (r, { least }) => r.qty.ge(least));
    expect([
      add.run({ from: 1, to: 2, more: 1 }),
      add.run({ from: 2, to: 9, more: 5 }),
      add.run({ from: 7, to: 9, more: 1 }),
    ]).toEqual([2, 3, 0]);
    expect(column('qty')).toEqual([0, 11, 26, 35, 45]);
    expect([45, 45, null, 20].map((least) => remove.run({ least }))).toEqual([1, 0, 0, 2]);
    expect(column('id')).toEqual([0, 1]);
  });

  test('finds its row by the key', async () => {
    const { db, sales } = await openSales();
    const add = prepareAddition(sales);
    expect(pagesOf(db, () => add.run({ from: 7000, to: 7000, more: 2 }))).toBeLessThan(FEW_PAGES);
    expect(sales.get({ id: 7000 }).qty).toBe(4);
  });

  test('that fails names the cause, changes nothing, and can be run again', async () => {
    const { stock, column } = await openStock();
    stock.check('fits', (r) => r.qty.lt(100));
    const add = prepareAddition(stock);
    const all = { from: 0, to: 4 };
    expect(
      [undefined, all, { ...all, more: 'one' }, { ...all, more: null }, { ...all, more: 65 }].map((given) =>
        refusal(() => add.run(given)),
      ),
    ).toMatchInlineSnapshot(`
      [
        "INVALID_VALUE: parameter "from": no value was given",
        "INVALID_VALUE: parameter "more": no value was given",
        "INVALID_VALUE: parameter "more": "one" is not a valid int32",
        "INVALID_VALUE: relation "stock": domain "qty" cannot hold null: it takes an integer from -2147483648 to 2147483647",
        "CHECK_VIOLATION: relation "stock": the row { "id": 4, "qty": 105 } fails the check "fits"",
      ]
    `);
    expect(column('qty')).toEqual([0, 10, 20, 30, 40]);
    expect(add.run({ ...all, more: 1 })).toBe(5);
  });

  test('is refused when it is made, if it names what it cannot use', async () => {
    const { stock } = await openStock();
    const given = { id: t.int32() };
    const isGiven = (r, { id }) => r.id.eq(id);
    expect(
      [
        () => stock.prepareUpdate(given, isGiven, { id: 1 }),
        () => stock.prepareUpdate(given, isGiven, { colour: 1 }),
        () => stock.prepareDelete(given, (r, { other }) => r.id.eq(other)),
        () => stock.prepareDelete(given, (r, { id }) => r.label.eq(id)),
      ].map(refusal),
    ).toMatchInlineSnapshot(`
      [
        "KEY_CHANGED: relation "stock": key domain "id" cannot be updated; delete the row and insert another",
        "INVALID_DID: relation "stock" has no domain "colour"; it has "id", "qty", "bin", "label"",
        "INVALID_DID: the list of prepareDelete's parameters has no domain "other"; it has "id"",
        "INVALID_QUERY: a comparison cannot take label (text) with $id (integer)",
      ]
    `);
  });

  test('keeps a later directory, and fails once its relation is dropped', async () => {
    const { db, stock } = await openStock();
    const add = prepareAddition(stock);
    add.run({ from: 0, to: 0, more: 1 });
    stock.unique('one_each', ['qty']);
    expect(refusal(() => add.run({ from: 0, to: 0, more: 9 }))).toContain('one_each');
    expect([add.run({ from: 0, to: 0, more: 1 }), db.check()]).toEqual([1, []]);
    stock.drop();
    expect(refusal(() => add.run({ from: 0, to: 0, more: 1 }))).toMatchInlineSnapshot(
      `"INVALID_RID: the database has no relation "stock"; it has none"`,
    );
  });
});

describe('a list as a parameter', () => {
  const prepareIn = (db, relation, domain, type = t.int32()) =>
    db.prepare({ list: t.list(type) }, ({ list }) => relation.restrict((r) => r[domain].in(list)).orderBy('id'));
  const idsOf = (query, list) => query.toArray({ list }).map(({ id }) => id);

  test.each(['id', 'part'])('looks up each of its values of %s once, whatever its length and order', async (domain) => {
    const { db, sales } = await openSales();
    sales.index('by_part', { on: ['part'] });
    const query = prepareIn(db, sales, domain);
    const rows = sales.orderBy('id').toArray();
    for (const list of [[], [5], [1900, 5, 1900, -1, 5], range(3000).reverse(), [7]]) {
      const wanted = new Set(list);
      expect(idsOf(query, list)).toEqual(rows.filter((row) => wanted.has(row[domain])).map(({ id }) => id));
      if (list.length < 10) expect(pagesOf(db, () => query.toArray({ list }))).toBeLessThan(2 * FEW_PAGES);
    }
  });

  test('may be any iterable, of texts too', async () => {
    const { db, stock } = await openStock();
    const query = prepareIn(db, stock, 'label', t.text());
    const labels = ['L3', 'L1', 'L'];
    for (const list of [labels, new Set(labels), labels.values()]) expect(idsOf(query, list)).toEqual([1, 3]);
  });

  test('matches no null, and its negation does so only when it is empty', async () => {
    const { db, stock } = await openStock();
    const outside = db.prepare({ list: t.list(t.int32()) }, ({ list }) =>
      stock.restrict((r) => r.bin.in(list).not()).orderBy('id'),
    );
    expect(idsOf(prepareIn(db, stock, 'bin'), [0, 1])).toEqual([1, 2, 3, 4]);
    expect([[1], [], [0]].map((list) => idsOf(outside, list))).toEqual([
      [2, 4],
      [0, 1, 2, 3, 4],
      [1, 3],
    ]);
  });

  test('is refused if it is missing, is no list, or holds a null or a value of another type', async () => {
    const { db, stock } = await openStock();
    const query = prepareIn(db, stock, 'label', t.text());
    expect(
      [undefined, null, 'L1', ['L1', null], ['L1', 2]].map((list) => refusal(() => idsOf(query, list))),
    ).toMatchInlineSnapshot(`
      [
        "INVALID_VALUE: parameter "list": no value was given",
        "INVALID_VALUE: parameter "list": null is not a list",
        "INVALID_VALUE: parameter "list": "L1" is not a list",
        "INVALID_VALUE: parameter "list": a list cannot hold null",
        "INVALID_VALUE: parameter "list": 2 is not a valid text",
      ]
    `);
    expect(
      refusal(() => db.prepare({ list: t.list(t.int32()) }, ({ list }) => stock.restrict((r) => r.id.eq(list)))),
    ).toMatchInlineSnapshot(`"INVALID_QUERY: parameter "list" is a list, and only in can take that"`);
  });

  test('has a row written once, however often it is listed', async () => {
    const { stock, column } = await openStock();
    const given = { ids: t.list(t.int32()) };
    const isListed = (r, { ids }) => r.id.in(ids);
    const add = stock.prepareUpdate(given, isListed, (r) => ({ qty: r.qty.add(1) }));
    const remove = stock.prepareDelete(given, isListed);
    expect([
      add.run({ ids: [3, 1, 3] }),
      add.run({ ids: [] }),
      remove.run({ ids: [] }),
      remove.run({ ids: [4, 9, 4] }),
    ]).toEqual([2, 0, 0, 1]);
    expect(refusal(() => remove.run({ ids: [0, null] }))).toContain('a list cannot hold null');
    expect(column('qty')).toEqual([0, 11, 20, 31]);
  });
});

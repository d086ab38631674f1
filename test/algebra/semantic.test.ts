// What the planner learns from checks and references, and what it must not.

import { t } from 'relam';
import { describe, expect, test } from 'vitest';
import { range } from '../support/random.js';
import { expectRows, fillPadded } from './market.js';
import { openMemory, pagesOf } from './shop.js';

/** Only one in five hundred is over 45. Those, and as many of the young, earn over 50,000. */
const STAFF = range(5000).map((id) => ({
  id,
  age: id % 500 === 0 ? 50 : 20 + (id % 25),
  sal: id % 250 === 0 ? 60_000 + id : 20_000 + id,
  dept: id % 1000,
}));
const SENIORS = STAFF.filter(({ age }) => age > 45);
const seniorsEarnWell = (r) => r.age.le(45).or(r.sal.gt(50_000));

async function openStaff(types = {}) {
  const db = await openMemory();
  const staff = fillPadded(db, 'staff', STAFF, 200, types);
  staff.index('by_sal', { on: ['sal'] });
  staff.check('seniors_earn_well', seniorsEarnWell);
  const hire = (row) => staff.insert({ id: -1, age: 30, sal: 1, dept: 0, staffNote: '', ...row });
  return { db, staff, hire, scanPages: pagesOf(db, staff) };
}

const idsOf = (query) =>
  query
    .toArray()
    .map(({ id }) => id)
    .sort((a, b) => a - b);

/** Opening a relation takes one page, and reaching a row of this one takes more. */
function expectUnread(db, query): void {
  expect(query.toArray()).toEqual([]);
  expect(query.explain()).toMatch(/^nothing of staff/);
  expect(pagesOf(db, query)).toBeLessThanOrEqual(1);
}

describe('a check', () => {
  const seniors = (staff) => staff.restrict((r) => r.age.gt(45));
  const poorSeniors = (staff) => staff.restrict((r) => r.age.gt(45).and(r.sal.le(50_000)));

  test('opens a directory on another domain, and is named for it', async () => {
    const { db, staff, scanPages } = await openStaff();
    expectRows(db, seniors(staff), SENIORS, scanPages / 4);
    expect(seniors(staff).explain()).toMatch(/by_sal.*check seniors_earn_well/);
  });

  test('opens it by way of a second check', async () => {
    const { db, staff, scanPages } = await openStaff();
    staff.check('board_is_senior', (r) => r.dept.ne(500).or(r.age.gt(45)));
    expectRows(
      db,
      staff.restrict((r) => r.dept.eq(500)),
      STAFF.filter(({ dept }) => dept === 500),
      scanPages / 4,
    );
  });

  test('proves a query empty with no row read, as a plain contradiction does', async () => {
    const { db, staff } = await openStaff();
    expect(poorSeniors(staff).explain()).toContain('check seniors_earn_well');
    for (const query of [poorSeniors(staff), staff.restrict((r) => r.age.gt(45).and(r.age.lt(30)))])
      expectUnread(db, query);
  });

  test('says nothing of other values in a query of the same shape', async () => {
    const { db, staff } = await openStaff();
    const among = (age, sal) => staff.restrict((r) => r.age.gt(age).and(r.sal.le(sal)));
    const prepared = db.prepare({ age: t.int32(), sal: t.int32() }, ({ age, sal }) => among(age, sal));
    for (const [age, sal] of [
      [45, 50_000],
      [43, 50_000],
      [45, 62_000],
      [43, 62_000],
      [45, 50_000],
    ]) {
      const expected = STAFF.filter((row) => row.age > age && row.sal <= sal).length;
      expect([among(age, sal).toArray().length, prepared.toArray({ age, sal }).length]).toEqual([expected, expected]);
    }
  });

  test('does not hide a row that passes it by a null', async () => {
    const { staff, hire } = await openStaff({ age: t.int32().nullable(), sal: t.int32().nullable() });
    hire({ id: -1, age: 60, sal: null });
    hire({ id: -2, age: null, sal: 5 });
    expect(idsOf(seniors(staff))).toEqual([-1, ...SENIORS.map(({ id }) => id)]);
    expect(idsOf(seniors(staff).restrict((r) => r.sal.isNull()))).toEqual([-1]);
    expect(idsOf(staff.restrict((r) => r.sal.le(10)))).toEqual([-2]);
    expect(idsOf(staff.restrict((r) => r.sal.le(10).and(r.age.isNull())))).toEqual([-2]);
  });

  test('does not hide a row that passes it by a NaN', async () => {
    const { staff, hire } = await openStaff({ age: t.float64(), sal: t.float64() });
    staff.dropRule('seniors_earn_well');
    staff.check('no_poor_senior', (r) => r.age.gt(45).and(r.sal.le(50_000)).not());
    hire({ id: -1, age: 60, sal: Number.NaN });
    hire({ id: -2, age: Number.NaN, sal: 5 });
    expect(idsOf(seniors(staff))).toEqual([-1, ...SENIORS.map(({ id }) => id)]);
    expect(idsOf(staff.restrict((r) => r.age.gt(45).and(r.sal.gt(50_000).not())))).toEqual([-1]);
    expect(idsOf(staff.restrict((r) => r.sal.le(10).and(r.age.le(45).not())))).toEqual([-2]);
  });

  test('is forgotten by kept plans when it is dropped', async () => {
    const { db, staff, hire } = await openStaff();
    const [kept, prepared] = [poorSeniors(staff), db.prepare({}, () => poorSeniors(staff))];
    const counts = () => [kept, prepared, poorSeniors(staff), seniors(staff)].map((query) => query.toArray({}).length);
    expect(counts()).toEqual([0, 0, 0, SENIORS.length]);
    staff.dropRule('seniors_earn_well');
    hire({ age: 60 });
    expect(counts()).toEqual([1, 1, 1, SENIORS.length + 1]);
  });

  test('is forgotten by them when its making is rolled back', async () => {
    const { db, staff, hire } = await openStaff();
    const children = staff.restrict((r) => r.age.lt(10));
    const transaction = db.begin();
    staff.check('of_age', (r) => r.age.ge(18));
    expectUnread(db, children);
    transaction.rollback();
    hire({ age: 5 });
    expect(idsOf(children)).toEqual([-1]);
  });
});

describe('a reference', () => {
  async function openFirm(options = {}, types = {}) {
    const firm = await openStaff(types);
    const depts = fillPadded(
      firm.db,
      'depts',
      range(1000).map((dno) => ({ dno, floor: dno % 5 })),
      400,
    );
    firm.staff.references('works_in', { on: ['dept'], to: depts, ...options });
    const few = firm.staff.restrict((r) => r.id.lt(50));
    const joins = [few.join(depts, { dept: 'dno' }).project('id', 'age'), few.semiJoin(depts, { dept: 'dno' })];
    return { ...firm, depts, few, joins };
  }

  test('removes a join that adds nothing, and is named for it', async () => {
    const { db, few, joins } = await openFirm();
    for (const query of joins) {
      expectRows(
        db,
        query,
        range(50).map((id) => ({ id })),
        pagesOf(db, few) + 1,
      );
      expect(query.explain()).toContain('no join with depts [reference works_in]');
    }
  });

  test('leaves a join whose other side is restricted', async () => {
    const { depts, few } = await openFirm();
    const query = few.semiJoin(
      depts.restrict((d) => d.floor.eq(2)),
      { dept: 'dno' },
    );
    expect(idsOf(query)).toEqual(range(50).filter((id) => id % 5 === 2));
  });

  test('still drops a row that refers to nothing by a null', async () => {
    const { hire, joins } = await openFirm({}, { dept: t.int32().nullable() });
    hire({ dept: null });
    for (const query of joins) {
      expect(query.explain()).toContain('no join with depts');
      expect(idsOf(query)).toEqual(range(50));
    }
  });

  test('that is deferred promises nothing inside a transaction', async () => {
    const { db, depts, hire, joins } = await openFirm({ deferred: true });
    expect(joins.map(idsOf)).toEqual([range(50), range(50)]);
    using _ = db.begin();
    hire({ dept: 7777 });
    depts.delete({ dno: 0 });
    expect(joins.map(idsOf)).toEqual([range(49, 1), range(49, 1)]);
  });

  test('is forgotten by kept plans when it is dropped', async () => {
    const { staff, depts, joins } = await openFirm();
    expect(joins.map(idsOf)).toEqual([range(50), range(50)]);
    staff.dropRule('works_in');
    depts.delete({ dno: 0 });
    expect(joins.map(idsOf)).toEqual([range(49, 1), range(49, 1)]);
  });
});

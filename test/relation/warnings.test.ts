import { avg, count, open, sum, t } from 'relam';
import { compile } from 'relam/language';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { range } from '../support/random.js';
import { refusal, rejection } from './support.js';

async function site(options?) {
  const heard = [];
  const db = await open(':memory:', options ?? { onWarning: ({ code }) => heard.push(code) });
  onTestFinished(() => db.close());
  const users = db.relation('users', { domains: { uid: t.integer(), credit: t.integer() }, key: ['uid'] });
  const tips = db.relation('tips', { domains: { id: t.integer(), uid: t.integer(), cents: t.integer() }, key: ['id'] });
  users.insertMany(range(30).map((uid) => ({ uid, credit: 10 })));
  tips.insertMany(range(1000).map((id) => ({ id, uid: (id * 7) % 30, cents: 500 })));
  const codesOf = (work) => {
    heard.length = 0;
    work();
    return [...heard];
  };
  return { db, users, tips, codesOf };
}

test('an offset that skips its own limit is warned of, each time and by every way in', async () => {
  const { db, tips, codesOf } = await site();
  const page = (offset) => tips.orderBy('id').limit(20).offset(offset);
  expect([0, 5, 20, 40, 5].map((offset) => codesOf(() => page(offset)).length)).toEqual([0, 0, 1, 1, 0]);
  const { plan } = page(20);
  expect(codesOf(() => db.query(plan))).toEqual(['OFFSET_AFTER_LIMIT']);
  expect(codesOf(() => compile(db, 'tips | limit 20 | offset 20'))).toContain('OFFSET_AFTER_LIMIT');
  expect(codesOf(() => db.prepare({ n: t.integer() }, ({ n }) => tips.limit(20).offset(n)))).toEqual([
    'OFFSET_AFTER_LIMIT',
  ]);
  expect(codesOf(() => tips.orderBy('id').offset(20).limit(20).first())).toEqual([]);
});

test('a sum or an average of rows that a projection has merged is warned of', async () => {
  const { users, tips, codesOf } = await site();
  const merged = tips.project('uid', 'cents');
  for (const work of [
    () =>
      merged
        .summarize(['uid'], (r) => ({ total: sum(r.cents) }))
        .restrict((r) => r.total.gt(0))
        .toArray(),
    () => merged.rename({ cents: 'c' }).summarize([], (r) => ({ mean: avg(r.c.mul(2)) })),
    () =>
      tips
        .join(users)
        .project('uid', 'cents')
        .summarize([], (r) => ({ total: sum(r.cents) })),
  ])
    expect(codesOf(work)).toEqual(['AGGREGATE_AFTER_PROJECT']);
  for (const work of [
    () => merged.summarize([], () => ({ rows: count() })),
    () => tips.project('id', 'cents').summarize([], (r) => ({ total: sum(r.cents) })),
    () =>
      tips
        .project('id', 'cents')
        .withOptions({ planner: false })
        .summarize([], (r) => ({ total: sum(r.cents) })),
    () =>
      tips
        .join(users)
        .project('uid', 'credit')
        .summarize([], (r) => ({ total: sum(r.credit) })),
    () => tips.summarize(['cents'], () => ({})).summarize([], (r) => ({ total: sum(r.cents) })),
  ])
    expect(codesOf(work)).toEqual([]);
});

describe('an order', () => {
  const ids = (query) => query.toArray().map(({ id }) => id);

  test('lasts through a join, from either side', async () => {
    const { users, tips } = await site();
    const newest = tips.orderBy((r) => r.id.desc());
    for (const query of [
      newest.join(users).limit(3),
      newest.limit(3).join(users),
      newest.leftJoin(users).limit(3),
      users.join(newest).limit(3),
      users.leftJoin(newest).limit(3),
      newest.product(users.rename({ uid: 'other' }).limit(1)).limit(3),
      newest.intersect(tips).limit(3),
    ])
      expect(ids(query)).toEqual([999, 998, 997]);
    expect(ids(users.orderBy('uid').join(newest).limit(2))).toEqual([990, 960]);
  });

  test('that a summary or a union undoes is warned of at a limit', async () => {
    const { tips, codesOf } = await site();
    const totals = (query) => query.summarize(['uid'], () => ({ rows: count() }));
    const ordered = tips.orderBy('uid');
    expect([totals(ordered), ordered.union(tips)].map((query) => codesOf(() => query.limit(3)))).toEqual([
      ['LOST_ORDER'],
      ['LOST_ORDER'],
    ]);
    for (const query of [totals(ordered).orderBy('rows'), totals(ordered.limit(9)), totals(tips)])
      expect(codesOf(() => query.limit(3))).toEqual([]);
  });
});

test('what is neither a key nor a row does not pass for a condition', async () => {
  const { tips, codesOf } = await site();
  expect(refusal(() => tips.delete({ id: 1, uid: 8 }))).toMatch(
    /^INVALID_ARGUMENT: .*would ignore "uid".*give delete a condition/,
  );
  expect(tips.count()).toBe(1000);
  expect(
    [
      () => tips.has({ id: 1, uid: 8 }),
      () => tips.get({ id: 1, uid: 8 }),
      () => tips.delete({ id: 1, iud: 7 }),
    ].flatMap(codesOf),
  ).toEqual(Array(3).fill('IGNORED_PROPERTY'));
  const rightly = [{ id: 2 }, { id: 3, uid: 21 }, { id: 4, uid: 0, cents: 0 }, { ...tips.get({ id: 5 }), joined: 1 }];
  expect(codesOf(() => expect(rightly.map((key) => tips.delete(key))).toEqual([true, true, true, true]))).toEqual([]);
});

test('if onWarning throws, the call has no effect', async () => {
  const onWarning = () => {
    throw new RangeError('no');
  };
  const { tips } = await site({ onWarning });
  for (const _ of range(2)) {
    expect(() => tips.delete({ id: 1, iud: 7 })).toThrow(RangeError);
    expect(() => tips.limit(1).offset(1)).toThrow(RangeError);
  }
  expect(tips.count()).toBe(1000);
  expect(await rejection(open(':memory:', { onWarning: true }))).toMatch(/onWarning must be a function/);
});

test('by default a warning is printed once', async () => {
  const printed = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => printed.mockRestore());
  const { tips } = await site({});
  for (const offset of [20, 40]) tips.limit(20).offset(offset);
  expect(printed.mock.calls).toEqual([
    [expect.stringMatching(/^relam: warning OFFSET_AFTER_LIMIT: .*offset\(…\)\.limit/)],
  ]);
});

import { count, sum, t } from 'relam';
import { describe, expect, test } from 'vitest';
import { fill, openMemory, stepsOf } from './shop.js';

const GREATEST = 2n ** 63n - 1n;
const OVERFLOW = expect.objectContaining({ code: 'OVERFLOW' });

/** Only the row with id 0 overflows when it is doubled, and only it has no partner. */
async function setUp(planner: boolean) {
  const db = await openMemory();
  const int64 = { big: t.int64(), twice: t.int64(), value: t.int64() };
  const all = fill(db, 'numbers', 50, (id) => ({ id, big: id === 0 ? GREATEST : BigInt(id) }), int64);
  const partners = fill(db, 'partners', 49, (at) => ({ of: at + 1, twice: BigInt(2 * at + 2) }), int64);
  const targets = fill(db, 'targets', 3, (at) => ({ at, value: BigInt(2 * at + 2) }), int64);
  return { numbers: all.withOptions({ planner }), partners, targets };
}

describe.each([true, false])('with the planner %s', (planner) => {
  const isSmall = (r) => r.big.mul(2).lt(7);

  test('overflow is an error', async () => {
    const { numbers } = await setUp(planner);
    expect(() => numbers.restrict(isSmall).count()).toThrow(OVERFLOW);
    expect(() => numbers.extend((r) => ({ next: r.big.add(1) })).toArray()).toThrow(OVERFLOW);
    expect(() => numbers.extend((r) => ({ least: r.big.neg().sub(1).neg() })).toArray()).toThrow(OVERFLOW);
    expect(() => numbers.summarize([], (r) => ({ total: sum(r.big) })).toArray()).toThrow(OVERFLOW);
  });

  test('whatever drops a row first guards the arithmetic that follows', async () => {
    const { numbers, partners, targets } = await setUp(planner);
    const guarded = {
      restrict: numbers.restrict((r) => r.big.lt(1000)),
      'a restriction with arithmetic': numbers.restrict((r) => r.big.sub(1).lt(1000)),
      join: numbers.join(partners, { id: 'of' }),
      semiJoin: numbers.semiJoin(partners, { id: 'of' }),
      'a restricted leftJoin': numbers.leftJoin(partners, { id: 'of' }).restrict((r) => r.twice.gt(0)),
      difference: numbers.difference(numbers.restrict((r) => r.id.eq(0))),
      offset: numbers.orderBy('id').offset(1),
      'a restricted summary': numbers.summarize(['big'], (r) => ({ ids: sum(r.id) })).restrict((r) => r.ids.gt(0)),
    };
    for (const [guard, rows] of Object.entries(guarded)) {
      const doubled = rows.extend((r) => ({ doubled: r.big.mul(2) }));
      const counts = [
        rows.restrict(isSmall),
        doubled.orderBy('doubled').limit(3),
        doubled.join(targets, { doubled: 'value' }),
        doubled.semiJoin(targets, { doubled: 'value' }),
        targets.withOptions({ planner }).join(doubled, { value: 'doubled' }),
        doubled.product(targets).restrict((r) => r.doubled.eq(r.value)),
        doubled.summarize(['doubled'], () => ({ rows: count() })).restrict((r) => r.doubled.lt(7)),
      ].map((query) => query.toArray().length);
      expect(counts, guard).toEqual([3, 3, 3, 3, 3, 3, 3]);
    }
  });

  test('a join guards an equality of its two sides', async () => {
    const { numbers, partners } = await setUp(planner);
    expect(
      numbers
        .join(partners, { id: 'of' })
        .restrict((r) => r.big.mul(2).eq(r.twice))
        .count(),
    ).toBe(49);
  });

  test('one part of an `and` guards the next', async () => {
    const { numbers } = await setUp(planner);
    expect(numbers.restrict((r) => r.big.lt(1000).and(isSmall(r))).count()).toBe(3);
  });
});

test('arithmetic that is too narrow to overflow is pushed down like any condition', async () => {
  const { numbers, partners } = await setUp(true);
  const joined = numbers.join(partners, { id: 'of' });
  expect(stepsOf(joined.restrict((r) => r.id.mul(2).lt(7))).join()).toContain('scan numbers where id * 2 < 7');
  expect(stepsOf(joined.restrict((r) => r.big.mul(2).lt(7)))[0]).toBe('restrict big * 2 < 7');
});

test('a join on arithmetic that can overflow still hashes, and its other conditions still go down', async () => {
  const { numbers, partners } = await setUp(true);
  const joined = partners.join(numbers, (p, n) => n.big.lt(1000).and(n.big.mul(2).eq(p.twice)));
  const steps = stepsOf(joined.restrict((r) => r.id.ne(5)));
  expect(steps[0]).toBe('hash join on big * 2 = twice');
  expect(steps.join()).toContain('scan numbers where big < 1000 and id != 5');
  expect(joined.count()).toBe(49);
});

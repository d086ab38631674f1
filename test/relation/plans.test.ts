import { count, literal, t } from 'relam';
import { expect, test } from 'vitest';
import { range } from '../support/random.js';
import { lines, refusal, warehouse } from './support.js';

const PARTS = { op: 'relation', name: 'PARTS' };
const WEIGHT = { op: 'domain', name: 'WEIGHT' };
const nest = (depth, seed, wrap) => range(depth).reduce(wrap, seed);

function isDeeplyFrozen(tree: unknown): boolean {
  return (
    typeof tree !== 'object' || tree === null || (Object.isFrozen(tree) && Object.values(tree).every(isDeeplyFrozen))
  );
}

test('the plan of every operator is frozen, and means the same after JSON, in another database', async () => {
  const { db, parts, supplies } = await warehouse();
  const other = await warehouse('hashed');
  const tagged = [parts, other.parts].map((each) =>
    each.index('tags', { function: { name: 'tags', version: 1, keys: (p) => [p.COLOR] } }),
  );
  const ids = parts.project('P#');
  const queries = [
    parts,
    tagged[0].lookupAny(['Red']),
    parts.index('light', { on: ['WEIGHT'], where: (p) => p.WEIGHT.lt(15) }).rows,
    parts.restrict((p) => p.WEIGHT.between(13, 18n).or(p.COLOR.in(['Red']).not())),
    parts.extend((p) => ({ a: p.WEIGHT.div(Infinity), b: -0, c: new Date(1), d: Uint8Array.of(255), e: null })),
    parts.join(supplies).antiJoin(supplies, (a, b) => a.QTY.lt(b.QTY)),
    parts.leftJoin(supplies, { 'P#': 'P#' }).semiJoin(ids),
    ids.product(ids.rename({ 'P#': 'Q' })).closure('P#', 'Q'),
    ids.union(ids).intersect(ids).difference(ids.limit(0)),
    supplies.project('S#', 'P#').divide(ids),
    supplies
      .summarize(['S#'], () => ({ n: count() }))
      .orderBy((r) => [r.n.desc(), r['S#']])
      .offset(1)
      .limit(2),
  ];
  for (const query of queries) {
    const parsed = JSON.parse(JSON.stringify(query.plan));
    expect(isDeeplyFrozen(query.plan), JSON.stringify(parsed)).toBe(true);
    expect(parsed).toStrictEqual(query.plan);
    expect(lines(other.db.query(parsed))).toEqual(lines(query));
    expect(query.count()).toBeGreaterThan(0);
  }
  const prepared = db.prepare({ n: t.integer() }, (p) => parts.limit(p.n));
  expect(other.db.query(structuredClone(prepared.plan)).count({ n: 4 })).toBe(4);
});

test('a query keeps its own copy of a plan, and takes further operators', async () => {
  const { db } = await warehouse();
  const plan = { op: 'restrict', input: { ...PARTS }, where: { op: 'gt', args: [WEIGHT, literal(18)] } };
  const query = db.query(plan);
  plan.where.op = 'lt';
  expect([isDeeplyFrozen(query.plan), lines(query.project('PNAME'))]).toEqual([true, ['Cog']]);
});

test('a plan with a filter is never written without it', async () => {
  const { db, parts } = await warehouse();
  const { plan } = parts.filter((p) => p.WEIGHT > 18).limit(3);
  expect(db.query(plan).count()).toBe(1);
  for (const each of [plan, db.query(plan).plan])
    expect(refusal(() => JSON.stringify(each))).toMatch('cannot be written as JSON');
  expect(refusal(() => db.query({ op: 'filter', input: PARTS, test: 'return true' }))).toMatch('needs a function');
});

test('a hostile plan is refused', async () => {
  const { db } = await warehouse();
  const restrict = (where) => ({ op: 'restrict', input: PARTS, where });
  const circle = { op: 'limit', count: 1, input: null };
  circle.input = circle;
  const cases = [
    [circle, /^NESTING_TOO_DEEP/],
    [nest(100_000, PARTS, (input) => ({ op: 'limit', input, count: 1 })), /^NESTING_TOO_DEEP/],
    [restrict(nest(100_000, literal(true), (term) => ({ op: 'not', args: [term] }))), /^NESTING_TOO_DEEP/],
    [nest(60, PARTS, (side) => ({ op: 'union', left: side, right: side })), /at most 10000 operators/],
    [restrict(nest(60, literal(true), (term) => ({ op: 'and', args: [term, term] }))), /at most 1000000 terms/],
    [{ op: 'project', input: PARTS, domains: new Array(2 ** 32 - 1) }, /^INVALID_QUERY/],
    [{ op: 'constructor', input: PARTS }, /no operator "constructor"/],
    [restrict({ op: '__proto__', args: [] }), /no function "__proto__"/],
    [restrict({ op: 'eq', args: [WEIGHT] }), /eq takes 2 arguments/],
    [
      restrict({ op: 'eq', args: [WEIGHT, { op: 'value', value: '9'.repeat(30), type: 'int64' }] }),
      /not a valid int64/,
    ],
    [restrict({ op: 'eq', args: [WEIGHT, { op: 'value', value: {} }] }), /is not a value/],
    [restrict({ op: 'parameter', name: 'p', type: 'toString' }), /needs a name and a type/],
    [JSON.parse('{ "__proto__": { "op": "relation", "name": "PARTS" } }'), /no operator undefined/],
    [JSON.stringify(PARTS), /is not a plan/],
  ];
  for (const [plan, message] of cases) expect(refusal(() => db.query(plan).toArray())).toMatch(message);
  expect([db.query(PARTS).count(), db.check()]).toEqual([6, []]);
});

test('long lists and long chains are no limit in ordinary use', async () => {
  const { parts } = await warehouse();
  expect(parts.restrict((p) => p.WEIGHT.in(range(200_000, 15))).count()).toBe(3);
  expect(
    parts.restrict((p) => range(1000, 15).reduce((any, n) => any.or(p.WEIGHT.eq(n)), p.WEIGHT.eq(0))).count(),
  ).toBe(3);
  expect(nest(300, parts, (query, n) => query.restrict((p) => p.WEIGHT.ne(n + 15))).count()).toBe(3);
  expect(refusal(() => nest(401, parts, (query) => query.limit(9)))).toMatch(/^NESTING_TOO_DEEP/);
});

// What each operator means, on small cases. test/algebra holds random queries to SQLite's answers.

import { avg, count, countDistinct, max, min, sum, t, value } from 'relam';
import { expect, test } from 'vitest';
import { lines, opened, orderedLines, refusal, warehouse } from './support.js';

test('joins: on pairs, on a condition, with itself, left, semi, anti, and the product', async () => {
  const { parts, supplies } = await warehouse();
  const fromS3 = supplies.restrict((s) => s['S#'].eq('S3')).project('P#', 'QTY');
  const weights = parts.project('P#', 'WEIGHT');
  const others = weights.rename({ 'P#': 'OTHER', WEIGHT: 'SAME' });
  expect(lines(weights.join(others, (a, b) => a.WEIGHT.eq(b.SAME).and(a['P#'].lt(b.OTHER))))).toEqual([
    'P1 12 P5 12',
    'P2 17 P3 17',
  ]);
  expect(lines(weights.leftJoin(fromS3).restrict((r) => r.WEIGHT.eq(12)))).toEqual(['P1 12 null', 'P5 12 2']);
  expect(lines(weights.semiJoin(fromS3))).toEqual(['P3 17', 'P5 12']);
  expect(lines(weights.antiJoin(weights, (a, b) => a.WEIGHT.lt(b.WEIGHT)))).toEqual(['P6 19']);
  expect(weights.product(others).count()).toBe(36);
});

test('union, intersect, difference and divide', async () => {
  const { parts, supplies } = await warehouse();
  const from = (supplier) => supplies.restrict((s) => s['S#'].eq(supplier)).project('P#');
  expect(lines(from('S2').union(from('S4')))).toEqual(['P1', 'P2', 'P4', 'P5']);
  expect(lines(from('S2').intersect(from('S4')))).toEqual(['P2']);
  expect(lines(from('S2').difference(from('S4')))).toEqual(['P1']);
  const pairs = supplies.project('S#', 'P#');
  expect(lines(pairs.divide(parts.project('P#')))).toEqual(['S1']);
  expect(lines(pairs.divide(from('S3')))).toEqual(['S1', 'S3']);
  expect(pairs.divide(from('nobody')).count()).toBe(5);
});

test('summarize, orderBy, offset and limit', async () => {
  const { supplies } = await warehouse();
  const all = (s) => ({
    n: count(),
    kinds: countDistinct(s.QTY),
    sum: sum(s.QTY),
    avg: avg(s.QTY),
    min: min(s['P#']),
    max: max(s.QTY),
  });
  const ranked = supplies.summarize(['S#'], all).orderBy((r) => [r.n.desc(), r['S#'].desc()]);
  expect(orderedLines(ranked.offset(1).limit(2))).toEqual(['S4 3 3 9 3 P2 4', 'S3 2 2 6 3 P3 4']);
  expect(orderedLines(ranked.limit(2).offset(1).project('S#'))).toEqual(['S4']);
  expect(lines(supplies.limit(0).summarize([], all))).toEqual(['0 0 null null null null']);
  expect(supplies.limit(0).summarize(['S#'], all).first()).toBeUndefined();
});

test('closure follows paths, round a circle too', async () => {
  const edges = (await opened()).relation('edges', { domains: { a: t.text(), b: t.text() }, key: ['a', 'b'] });
  edges.insertMany(['xy', 'yz', 'zy'].map(([a, b]) => ({ a, b })));
  expect(lines(edges.closure('a', 'b'))).toEqual(['x y', 'x z', 'y y', 'y z', 'z y', 'z z']);
});

test('into makes a relation that can be changed, or nothing at all', async () => {
  const { db, parts } = await warehouse();
  const colors = parts.project('COLOR').orderBy('COLOR').into('colors');
  expect(colors.insert({ COLOR: 'Pink' })).toBe(4);
  expect(lines(colors)).toEqual(['1 Blue', '2 Green', '3 Red', '4 Pink']);
  const copy = parts.into('copy', { key: ['PNAME', 'COLOR'], structure: 'hashed' });
  expect([copy.get({ PNAME: 'Cog', COLOR: 'Red' }).WEIGHT, copy.structure]).toEqual([19, 'hashed']);
  expect(refusal(() => parts.into('bad', { key: ['COLOR'] }))).toMatch(/^DUPLICATE_KEY/);
  expect(refusal(() => parts.into('colors'))).toMatch(/^RELATION_EXISTS/);
  expect(db.relations()).not.toContain('bad');
});

test('expressions', async () => {
  const db = await opened();
  const domains = { n: t.int32(), big: t.int64(), x: t.float64(), s: t.text(), none: t.int32().nullable() };
  const one = db.relation('one', { domains, key: ['n'] });
  one.insert({ n: -7, big: 2n ** 62n, x: NaN, s: 'Éa 😀 ß' });
  const of = (expression) => one.extend((r) => ({ it: expression(r) })).first().it;
  const cases = [
    [(r) => r.n.add(2).mul(3).sub(1).neg(), 16],
    [(r) => r.n.div(2), -3.5],
    [(r) => r.n.mod(4), -3],
    [(r) => r.n.div(0), null],
    [(r) => r.big.add(1), 2n ** 62n + 1n],
    [(r) => r.big.mul(0.5), 2 ** 61],
    [(r) => r.big.add(1).gt(2 ** 62), true],
    [(r) => r.n.between(-7, -7), true],
    [(r) => r.n.in(new Set([1, -7n])), true],
    [(r) => r.n.in([1, r.none]), null],
    [(r) => r.none.in([]), false],
    [(r) => r.none.eq(r.none), null],
    [(r) => r.none.gt(0).not(), null],
    [(r) => r.none.gt(0).or(true), true],
    [(r) => r.none.gt(0).and(false), false],
    [(r) => r.none.isNull().and(r.n.isNotNull()), true],
    [(r) => r.none.coalesce(r.n), -7],
    [(r) => r.x.eq(r.x).or(r.x.lt(0), r.x.ge(0)), false],
    [(r) => r.x.ne(r.x), true],
    [(r) => r.s.lower(), 'éa 😀 ß'],
    [(r) => r.s.upper(), 'ÉA 😀 ß'],
    [(r) => r.s.length(), 6],
    [(r) => r.s.startsWith('É').and(r.s.endsWith('ß'), r.s.contains('😀'), r.s.hasWord('Éa')), true],
    [(r) => r.s.hasWord('a').or(r.s.contains('%')), false],
    [(r) => value('<').concat(r.s), '<Éa 😀 ß'],
  ];
  expect(cases.map(([expression]) => of(expression))).toEqual(cases.map(([, expected]) => expected));
  expect(refusal(() => of((r) => r.big.mul(2)))).toMatch(/^OVERFLOW/);
  expect(refusal(() => of((r) => r.n.mul(2 ** 52)))).toMatch(/^OVERFLOW.*no number holds exactly/);
});

test('a JavaScript predicate runs last, on rows that the core has kept', async () => {
  const { parts } = await warehouse();
  const seen = [];
  const query = parts.filter((p) => seen.push(p.PNAME) && /o/.test(p.PNAME)).restrict((p) => p.WEIGHT.gt(15));
  expect(lines(query.project('PNAME'))).toEqual(['Bolt', 'Cog']);
  expect(seen).toEqual(['Bolt', 'Screw', 'Cog']);
  expect(query.count()).toBe(2);
  expect(refusal(() => parts.filter(async () => false).toArray())).toMatch('must not be async');
});

test('a prepared query is built once, and sees the database as it is at each run', async () => {
  const { db, parts } = await warehouse();
  let builds = 0;
  const heavier = db.prepare({ than: t.float64(), most: t.integer() }, (p) => {
    builds++;
    return parts
      .restrict((r) => r.WEIGHT.gt(p.than))
      .orderBy('WEIGHT', 'P#')
      .limit(p.most)
      .project('P#');
  });
  const [first, second] = [heavier.iterate({ than: 13.5, most: 2 }), heavier.iterate({ than: 18, most: 9 })];
  expect([orderedLines(second), orderedLines(first)]).toEqual([['P6'], ['P4', 'P2']]);
  parts.delete({ 'P#': 'P4' });
  parts.index('by weight', { on: ['WEIGHT'] });
  expect([heavier.first({ than: 13.5, most: 2 }), builds]).toEqual([{ 'P#': 'P2' }, 1]);
  expect(heavier.count({ than: null, most: 2 })).toBe(0);
  expect(refusal(() => heavier.toArray({ than: '1', most: 2 }))).toBe(
    'INVALID_VALUE: parameter "than": "1" is not a valid float64',
  );
  expect(refusal(() => heavier.toArray({ than: 1, most: -1 }))).toMatch(/^INVALID_VALUE: parameter "most"/);
});

test('queries of two databases do not mix', async () => {
  const [{ parts }, other] = [await warehouse(), await warehouse()];
  expect(refusal(() => parts.join(other.supplies))).toMatch('must be of one database');
  expect(refusal(() => other.db.prepare({}, () => parts))).toMatch('a query of this database');
});

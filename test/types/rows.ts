// Compiles only if every row type is exactly what it is said to be.

import type { AnyRow, Condition, Domains, Query, Relation, RowOf, Value } from 'relam';
import { avg, count, countDistinct, max, min, sum, t, value } from 'relam';
import { db, odd, parts, shipments, suppliers } from './shop.js';

/** `any` is the same as nothing else. */
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<Actual>(actual: Actual): {
  is<Wanted>(...proof: Same<Actual, Wanted> extends true ? [] : [Actual]): void;
};
declare function rowOf<Row>(rows: Iterable<Row>): ReturnType<typeof typeOf<Row>>;

type Part = { pno: string; name: string; weight: number; note: string | null };
type Shipment = { id: number; part: string; qty: number; cents: bigint };

const others = { a: t.chars(2), b: t.bytes(), c: t.int8(), d: t.boolean(), e: t.timestamp().nullable() };
type Others = { a: string; b: Uint8Array; c: number; d: boolean; e: Date | null };
rowOf(db.relation('others', { domains: others, key: ['a', 'b'] })).is<Others>();
rowOf([] as RowOf<typeof others>[]).is<Others>();

typeOf(parts.get({ pno: 'P1' })).is<Part | undefined>();
typeOf(parts.insert({ pno: 'P1', name: 'Nut', weight: 1 })).is<undefined>();
typeOf(shipments.insert({ part: 'P1', cents: 1n })).is<number>();
typeOf(parts.delete({ pno: 'P1' })).is<boolean>();
typeOf(parts.delete((p) => p.note.isNull())).is<number>();
typeOf(
  shipments.update(
    (s) => s.qty.gt(1n),
    (s) => ({ cents: s.cents.add(1), qty: 0 }),
  ),
).is<number>();
typeOf(db.transaction(() => 'done')).is<string>();

rowOf(parts.restrict((p) => p.weight.gt(15).and(p.name.ne(p.note))).filter((p) => p.name.length)).is<Part>();
rowOf(
  parts
    .orderBy('name')
    .orderBy((p) => [p.weight.desc(), p.pno])
    .offset(1)
    .limit(1),
).is<Part>();
rowOf(parts.project('name', 'note')).is<{ name: string; note: string | null }>();
rowOf(suppliers.rename({ sno: 'name', name: 'sno' })).is<{ name: number; sno: string }>();

const pno = parts.project('pno');
rowOf(pno.extend((p) => ({ one: 1, mark: value('<').concat(p.pno) }))).is<{ pno: string; one: number; mark: string }>();
rowOf(
  parts
    .extend((p) => ({ size: p.note.length(), text: p.note.coalesce(''), half: p.weight.div(2), has: p.note.isNull() }))
    .project('size', 'text', 'half', 'has'),
).is<{ size: number | null; text: string; half: number | null; has: boolean }>();
rowOf(
  shipments.extend((s) => ({ a: s.cents.add(1n), b: s.cents.mul(0.5), c: s.qty.neg().sub(1) })).project('a', 'b', 'c'),
).is<{ a: bigint; b: number | bigint; c: number }>();

const orders = shipments.project('part', 'qty');
const same = orders.rename({ part: 'pno' });
rowOf(pno.join(orders, { pno: 'part' })).is<{ pno: string; part: string; qty: number }>();
rowOf(pno.join(orders, (p, s) => p.pno.lt(s.part))).is<{ pno: string; part: string; qty: number }>();
rowOf(pno.join(same)).is<{ pno: string; qty: number }>();
rowOf(pno.join(same, { pno: 'pno' })).is<{ pno: string; qty: number }>();
rowOf(pno.leftJoin(same)).is<{ pno: string; qty: number | null }>();
rowOf(pno.leftJoin(orders, { pno: 'part' })).is<{ pno: string; part: string | null; qty: number | null }>();
rowOf(
  parts
    .semiJoin(suppliers)
    .antiJoin(shipments, { pno: 'part' })
    .semiJoin(parts, (a, b) => a.pno.lt(b.pno)),
).is<Part>();
rowOf(pno.product(suppliers)).is<{ pno: string; sno: number; name: string }>();

const notes = parts.project('note').rename({ note: 'pno' });
rowOf(pno.union(notes)).is<{ pno: string | null }>();
rowOf(pno.intersect(notes).difference(notes)).is<{ pno: string }>();
rowOf(same.divide(pno)).is<{ qty: number }>();
rowOf(shipments.closure('id', 'qty')).is<{ id: number; qty: number }>();
rowOf(shipments.closure('id', 'cents')).is<{ id: number | bigint; cents: number | bigint }>();

rowOf(
  shipments.summarize(['part'], (s) => ({ n: count(), sum: sum(s.cents), avg: avg(s.cents), max: max(s.qty) })),
).is<{ part: string; n: number; sum: bigint; avg: number; max: number }>();
rowOf(parts.summarize([], (p) => ({ n: countDistinct(p.note), min: min(p.name) }))).is<{
  n: number;
  min: string | null;
}>();

rowOf(pno.into('a')).is<{ _row: number; pno: string }>();
typeOf(pno.into('a').insert({ pno: 'P1' })).is<number>();
typeOf(notes.into('b', { key: ['pno'] }).get({ pno: 'P1' })).is<{ pno: string } | undefined>();

const altered = suppliers.addDomain('city', t.text().nullable()).dropDomain('name').renameDomain('sno', 'id');
typeOf(altered.get({ id: 1 })).is<{ id: number; city: string | null } | undefined>();
altered.insert({ id: 1 });

typeOf(shipments.index('a', { on: ['qty'], counted: { sum: ['cents'] } }).nth(0)).is<Shipment | undefined>();
rowOf(parts.index('b', { function: { name: 'f', version: 1, keys: (p) => [p.note] } }).lookup('x')).is<Part>();
shipments.references('c', { on: ['part'], to: parts });
const heavier = db.prepare({ than: t.float64() }, (p) => parts.restrict((r) => r.weight.gt(p.than)));
typeOf(heavier.toArray({ than: 1 })).is<Part[]>();

// Odd names.
odd.insert({ 2024: 1, 'P#': 'P1', 'Cost Total $': 1, ['__proto__']: true });
odd.update((o) => o[2024].eq(1), { 'P#': 'P2' });
typeOf(odd.get({ 2024: 1 })?.constructor).is<string | null | undefined>();
rowOf(odd.rename({ 2024: 'year' }).project('year', '__proto__')).is<{ year: number; __proto__: boolean }>();
rowOf(odd.join(odd.project('2024'), { 2024: '2024' }).project('2024')).is<{ '2024': number }>();
rowOf(
  odd
    .dropDomain('constructor')
    .summarize(['P#'], () => ({ 1: count() }))
    .project('1'),
).is<{ '1': number }>();

// A relation that is opened without a definition takes any name and any value.
const untyped = db.relation('parts');
rowOf(untyped.restrict((r) => r.a.lower().eq('x').and(r.b.add(1).gt(2))).join(parts, { a: 'pno' })).is<AnyRow>();
typeOf(untyped.summarize(['a'], (r) => ({ s: sum(r.b) })).first()?.s).is<Value | undefined>();
rowOf(db.relation<Part>('parts')).is<Part>();
rowOf(db.query<Part>(parts.plan)).is<Part>();

// A program's own functions take queries, relations and conditions.
const isHeavy = (p: Domains<{ weight: number }>): Condition => p.weight.gt(15);
const page = <Row extends object>(query: Query<Row>, number: number): Row[] =>
  query
    .offset(10 * number)
    .limit(10)
    .toArray();
const sizeOf = (relation: Relation<Part, 'pno', 'note'>): number => relation.count();
typeOf(page(parts.restrict(isHeavy), sizeOf(parts))).is<Part[]>();

import assert from 'node:assert/strict';
import { Structure } from 'relam/am';
import { checkCriterion } from '../criteria.js';
import { COMPARISONS } from '../order.js';
import { range } from '../random.js';
import type { Found, Row } from '../table.js';
import { type Action, onRelation } from './action.js';
import { assertRow, type Relation, type World } from './world.js';

function burstLength({ shape }: Relation, { random, scale }: World): number {
  return random.between(1, random.pick([3, (shape.keyCount * scale) / 30, (shape.keyCount * scale) / 6]));
}

/** Different key numbers, present or not: scattered, rising or falling. */
function someKeys(relation: Relation, world: World): number[] {
  const { random, scale } = world;
  const limit = relation.shape.keyCount * scale;
  const run = range(burstLength(relation, world), random.below(limit));
  return random.pick([run, run.toReversed(), [...new Set(run.map(() => random.below(limit)))]]);
}

/** Tuples that are present: scattered, or neighbours in the heap, or near each other in key. */
function someTuples(relation: Relation, world: World): [number, Found][] {
  const { random } = world;
  const entries = [...relation.tuples];
  const order = random.below(3);
  const ordered = order === 0 ? random.shuffled(entries) : order === 1 ? entries : entries.sort(([a], [b]) => a - b);
  const length = burstLength(relation, world);
  const start = random.below(Math.max(1, entries.length - length + 2));
  return ordered.slice(start, start + length);
}

function newRow({ shape }: Relation, number: number, { random }: World): Row {
  return { ...shape.key(number), ...shape.rest(random) };
}

export const TUPLE_ACTIONS: Action[] = [
  onRelation('INSERT', { growing: 40, churning: 15, shrinking: 2 }, (relation, world) => {
    const { table, tuples } = relation;
    for (const number of someKeys(relation, world)) {
      const row = newRow(relation, number, world);
      if (tuples.has(number)) assert.equal(table.tryInsert(row), 4101);
      else world.add(relation, number, table.insert(row), row);
    }
  }),

  onRelation('COPYIN', { growing: 12, churning: 4, shrinking: 1 }, (relation, world) => {
    const { table, tuples } = relation;
    const mayCollide = world.random.chance(0.3);
    const numbers = someKeys(relation, world).filter((number) => mayCollide || !tuples.has(number));
    const rows = numbers.map((number) => newRow(relation, number, world));
    if (numbers.some((number) => tuples.has(number))) {
      assert.equal(table.tryLoad(rows), 13101);
      assert.ok(tuples.has(numbers[world.am.lastFailure().index]));
      return;
    }
    table.load(rows);
    for (const [index, row] of rows.entries()) world.add(relation, numbers[index], table.find(row), row);
  }),

  onRelation('DELETE', { growing: 3, churning: 15, shrinking: 55 }, (relation, world) => {
    for (const [number, { tid }] of someTuples(relation, world)) {
      relation.table.delete(tid);
      relation.tuples.delete(number);
    }
  }),

  onRelation('REPLACE', { growing: 6, churning: 25, shrinking: 6 }, (relation, world) => {
    for (const [number, { tid }] of someTuples(relation, world)) {
      if (world.random.chance(0.05)) {
        assert.equal(relation.table.tryReplace(tid, newRow(relation, number + 1, world)), 6100);
        continue;
      }
      const row = newRow(relation, number, world);
      relation.table.replace(tid, row);
      relation.tuples.set(number, { tid, row });
    }
  }),

  onRelation('FINDTID and GET', 6, (relation, world) => {
    const { table, tuples, shape } = relation;
    for (const number of someKeys(relation, world)) {
      const expected = tuples.get(number);
      assert.equal(table.tryFind(shape.key(number)), expected ? 0 : 14101);
      if (!expected) continue;
      assert.equal(table.out[0], expected.tid);
      assertRow(table.get(expected.tid), expected.row);
    }
  }),

  onRelation('stale TIDs', 2, (relation, world) => {
    const live = new Set(Array.from(relation.tuples.values(), ({ tid }) => tid));
    const stale = [...world.issuedTids(relation)].filter((tid) => !live.has(tid));
    for (const tid of world.random.shuffled(stale).slice(0, 50)) {
      assert.equal(relation.table.tryGet(tid), 7003);
      assert.equal(world.am.DELETE(relation.table.rid, tid), 5003);
    }
  }),

  onRelation('SETSCAN and GETNEXT', 5, (relation, world) => {
    const { table, tuples, structure } = relation;
    const { random } = world;
    const did = random.chance(0.5) ? -1 : random.between(1, table.domains.length);
    const probe = newRow(relation, someKeys(relation, world)[0], world);
    const all = [...tuples.values()];
    const byTid = new Map(all.map(({ tid, row }) => [tid, row]));
    const isIndexed = structure === Structure.Indexed;
    for (const { tid, row } of checkCriterion(table, isIndexed, all, random.pick(COMPARISONS), did, probe))
      assertRow(row, byTid.get(tid) ?? {});
  }),
];

import assert from 'node:assert/strict';
import { ok, STRUCTURES } from '../instances.js';
import { Table } from '../table.js';
import { type Action, onRelation } from './action.js';
import { SHAPES } from './shapes.js';
import type { World } from './world.js';

const NAMES = ['first', 'second', 'third', 'fourth', 'x'.repeat(1000)];
const MAX_DEPTH = 5;

export function createRelation(world: World, shape = world.random.pick(SHAPES)): void {
  const name = world.random.pick(NAMES.filter((free) => world.relations.every((taken) => taken.name !== free)));
  const { structure } = world.random.pick(STRUCTURES);
  const table = Table.create(world.am, structure, shape.specification, name);
  world.relations.push({ name, shape, table, structure, tuples: new Map(), directories: [] });
}

const inTransaction = (world: World): boolean => world.snapshots.length > 0;

export const DATABASE_ACTIONS: Action[] = [
  { name: 'CREATE', weight: 1.5, applies: (world) => world.relations.length < NAMES.length, run: createRelation },

  onRelation('DESTROY', 0.7, (relation, world) => {
    ok(world.am, world.am.DESTROY(relation.table.rid));
    world.relations = world.relations.filter((other) => other !== relation);
    assert.equal(world.am.RTRV_REL_INFO(relation.table.rid, {}), 10001);
  }),

  onRelation('RESTRUCTURE', 2, (relation, { am, random }) => {
    relation.structure = random.pick(STRUCTURES).structure;
    ok(am, am.RESTRUCTURE(relation.table.rid, relation.structure));
  }),

  {
    name: 'TXBEGIN',
    weight: 10,
    applies: (world) => world.snapshots.length < MAX_DEPTH,
    run: (world) => world.begin(),
  },
  { name: 'TXCOMMIT', weight: 8, applies: inTransaction, run: (world) => world.commit() },
  { name: 'TXROLLBACK', weight: 4, applies: inTransaction, run: (world) => world.rollback() },

  {
    name: 'COMPACT',
    weight: 2,
    run(world) {
      assert.equal(world.am.COMPACT(), inTransaction(world) ? 22215 : 0);
      if (!inTransaction(world)) world.learnTids();
    },
  },

  {
    name: 'END and BEGIN',
    weight: 1.5,
    applies: (world) => world.file !== undefined,
    run: (world) => world.file && world.reopen(world.file),
  },

  { name: 'verify', weight: 1.5, run: (world) => world.verify() },
];

import assert from 'node:assert/strict';
import { ok } from '../instances.js';
import { createObject, overwritten, readObject, resized } from '../objects.js';
import type { Random } from '../random.js';
import type { Action } from './action.js';
import type { World } from './world.js';

const MOST_OBJECTS = 4;
const CHUNK = 4080;

/** Often at the edge of a page, and now and then past the first page of the object's array. */
function somePlace(random: Random): number {
  const chunk = random.chance(0.05) ? random.between(1018, 1022) : random.below(30);
  return Math.max(0, chunk * CHUNK + random.pick([-1, 0, 1, random.below(CHUNK)]));
}

/** `run` returns the object's new content, or nothing if it is gone. */
function onObject(
  name: string,
  weight: number,
  run: (oid: number, old: Buffer, world: World) => Buffer | undefined,
): Action {
  return {
    name,
    weight,
    applies: (world) => world.objects.size > 0,
    run(world) {
      const [oid, old] = world.random.pick([...world.objects]);
      const content = run(oid, old, world);
      if (content) world.objects.set(oid, content);
      else world.objects.delete(oid);
    },
  };
}

export const OBJECT_ACTIONS: Action[] = [
  {
    name: 'LOCREATE',
    weight: 2,
    applies: (world) => world.objects.size < MOST_OBJECTS,
    run: ({ am, objects }) => objects.set(createObject(am), Buffer.alloc(0)),
  },

  onObject('LOWRITE', 6, (oid, old, { am, random }) => {
    const [offset, bytes] = [somePlace(random), random.bytes(random.below(random.pick([2, 9000, 100_000])))];
    ok(am, am.LOWRITE(oid, offset, bytes));
    return overwritten(old, offset, bytes);
  }),

  onObject('LOTRUNCATE', 3, (oid, old, { am, random }) => {
    const size = somePlace(random);
    ok(am, am.LOTRUNCATE(oid, size));
    return resized(old, size);
  }),

  onObject('LOREAD', 3, (oid, old, { am, random }) => {
    const [offset, length] = [somePlace(random), random.below(20_000)];
    assert.ok(readObject(am, oid, offset, length).equals(old.subarray(offset, offset + length)));
    return old;
  }),

  onObject('LODESTROY', 0.7, (oid, _old, { am }) => {
    assert.deepEqual([am.LODESTROY(oid), am.LODESTROY(oid)], [0, 40235]);
    return undefined;
  }),
];

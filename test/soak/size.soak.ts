// This file does nothing else, since it measures the peak memory of its whole process.

import { statSync } from 'node:fs';
import { Compare, DomainType } from 'relam/am';
import { expect, test } from 'vitest';
import { assertSound, ok, openFile, STRUCTURES } from '../support/instances.js';
import { Random } from '../support/random.js';
import { scatter, secondsOf } from './measure.js';

const MIB = 2 ** 20;
const TUPLE_LENGTH = 1000;
const BATCH_COUNT = 1000;
const TUPLES_EACH = 1_500_000;
const DOMAINS = [
  { name: 'key', type: DomainType.Integer, key: -1, offset: 0, length: 4 },
  { name: 'number', type: DomainType.Integer, key: 0, offset: 4, length: 4 },
  { name: 'filling', type: DomainType.Chars, key: 0, offset: 8, length: TUPLE_LENGTH - 8 },
];

const noise = Buffer.from(new Random(1).bytes(MIB).map((byte) => 0x61 + (byte % 26)));
const batch = Buffer.alloc(BATCH_COUNT * TUPLE_LENGTH);
const expected = Buffer.alloc(TUPLE_LENGTH);
const out = new Float64Array(3);

function writeTuple(number: number, target: Buffer, at: number): void {
  const from = (number * 7) % (MIB - TUPLE_LENGTH);
  target.writeInt32LE(scatter(number), at);
  target.writeInt32LE(number, at + 4);
  noise.copy(target, at + 8, from, from + TUPLE_LENGTH - 8);
}

/** Returns the number of the tuple at `at` in the batch, having compared all its bytes. */
function verifyTuple(at: number): number {
  const number = batch.readInt32LE(at + 4);
  writeTuple(number, expected, 0);
  if (expected.compare(batch, at, at + TUPLE_LENGTH) !== 0) throw new Error(`tuple ${number} is wrong`);
  return number;
}

test('a database past 4 GiB is built, read back and checked with a 64 MiB pool, in under 256 MiB', () => {
  const { am, path, reopen } = openFile({ cacheBytes: 64 * MIB, durability: 'full' });
  const rids = STRUCTURES.map(({ name, structure }) => {
    ok(am, am.CREATE(name, TUPLE_LENGTH, DOMAINS, 0, structure, out));
    return out[0];
  });

  const load = secondsOf(() => {
    for (const rid of rids) {
      ok(am, am.TXBEGIN());
      for (let first = 0; first < TUPLES_EACH; first += BATCH_COUNT) {
        for (let index = 0; index < BATCH_COUNT; index++) writeTuple(first + index, batch, index * TUPLE_LENGTH);
        ok(am, am.COPYIN(rid, batch, BATCH_COUNT));
      }
      ok(am, am.TXCOMMIT());
    }
    reopen();
  });
  const { size } = statSync(path);
  expect(size).toBeGreaterThan(4096 * MIB);

  // The last tuples lie past 4 GiB. These changes reach them through the log and a checkpoint.
  const last = rids[rids.length - 1];
  for (let number = TUPLES_EACH - 100; number < TUPLES_EACH; number++) {
    writeTuple(number, expected, 0);
    ok(am, am.FINDTID(last, expected, out));
    ok(am, am.DELETE(last, out[0]));
    ok(am, am.INSERT(last, expected, out));
  }
  reopen();

  const read = secondsOf(() => {
    for (const rid of rids) {
      const sightings = new Uint8Array(TUPLES_EACH);
      ok(am, am.SETSCAN(rid, Compare.All, 0, 0, null, out));
      for (let [tid, , code] = out; tid !== 0; [, tid, code] = out) {
        ok(am, am.COPYOUT(rid, tid, 0, code, batch, out));
        for (let index = 0; index < out[0]; index++) sightings[verifyTuple(index * TUPLE_LENGTH)]++;
      }
      expect(sightings.every((count) => count === 1)).toBe(true);
    }
  });
  const check = secondsOf(() => assertSound(am));
  ok(am, am.END());

  const residentMiB = Math.round(process.resourceUsage().maxRSS / 1024);
  console.log({ fileMiB: Math.round(size / MIB), residentMiB, seconds: { load, read, check } });
  expect(residentMiB).toBeLessThan(256);
});

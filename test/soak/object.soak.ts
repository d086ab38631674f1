// This file does nothing else, since it measures the peak memory of its whole process.

import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { assertSound, costOf, ok, openFile, statsOf } from '../support/instances.js';
import { createObject } from '../support/objects.js';
import { Random, range } from '../support/random.js';

const MIB = 2 ** 20;
const PIECES = 1024;

const noise = Buffer.from(new Random(1).bytes(MIB + PIECES));
const pieceAt = (index: number): Buffer => noise.subarray(index, index + MIB);
const residentMiB = (): number => process.resourceUsage().maxRSS / 1024;

test('an object of 1 GiB streams in and out within a 16 MiB pool', () => {
  const { am, path, reopen } = openFile({ cacheBytes: 16 * MIB, durability: 'full' });
  const before = residentMiB();
  ok(am, am.TXBEGIN());
  const oid = createObject(am);
  for (const index of range(PIECES)) ok(am, am.LOWRITE(oid, index * MIB, pieceAt(index)));
  ok(am, am.TXCOMMIT());
  reopen();

  const [piece, out] = [Buffer.alloc(MIB), new Float64Array(2)];
  const wrong = range(PIECES).filter((index) => {
    ok(am, am.LOREAD(oid, index * MIB, piece, out));
    return !piece.equals(pieceAt(index));
  });
  expect(wrong).toEqual([]);
  const written = costOf(am, 'pagesWritten', () => ok(am, am.LOWRITE(oid, 512 * MIB, new Uint8Array(4096))));
  assertSound(am);
  const grownMiB = residentMiB() - before;
  console.log({ grownMiB, written, extra: statSync(path).size / (PIECES * MIB) - 1 });
  expect(written).toBe(3);
  expect(grownMiB).toBeLessThan(32);

  ok(am, am.LODESTROY(oid));
  expect(statsOf(am).pages - statsOf(am).freePages).toBeLessThan(40);
});

import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createEngine } from '../../host/am/create.js';
import { platform } from '../../host/platform/node/index.js';
import { temporaryDirectory } from '../support/directory.js';
import { assertSound, costOf, MODULES, ok, statsOf } from '../support/instances.js';
import { createObject } from '../support/objects.js';
import { Random, range } from '../support/random.js';

const MIB = 2 ** 20;
const PIECES = 1024;

const noise = Buffer.from(new Random(1).bytes(MIB + PIECES));
const pieceAt = (index: number): Buffer => noise.subarray(index, index + MIB);

test('an object of 1 GiB streams in and out within a 16 MiB pool', () => {
  const { am, bridge } = createEngine(MODULES.simd, platform);
  const path = join(temporaryDirectory(), 'test.relam');
  const begin = (): number => am.BEGIN(path, { cacheBytes: 16 * MIB });
  ok(am, am.INIT(path) || begin());
  ok(am, am.TXBEGIN());
  const oid = createObject(am);
  const write = (index: number): void => ok(am, am.LOWRITE(oid, index * MIB, pieceAt(index)));
  // The module's memory never shrinks, so this is its peak.
  const memoryMiB = (): number => bridge.core.memory.buffer.byteLength / MIB;
  range(32).forEach(write);
  const oncePoolIsFull = memoryMiB();
  range(PIECES - 32, 32).forEach(write);
  ok(am, am.TXCOMMIT());
  ok(am, am.END() || begin());

  const [piece, out] = [Buffer.alloc(MIB), new Float64Array(2)];
  const wrong = range(PIECES).filter((index) => {
    ok(am, am.LOREAD(oid, index * MIB, piece, out));
    return !piece.equals(pieceAt(index));
  });
  expect(wrong).toEqual([]);
  const written = costOf(am, 'pagesWritten', () => ok(am, am.LOWRITE(oid, 512 * MIB, new Uint8Array(4096))));
  assertSound(am);
  console.log({ memoryMiB: memoryMiB(), written, extra: statSync(path).size / (PIECES * MIB) - 1 });
  expect(written).toBe(3);
  expect(memoryMiB()).toBe(oncePoolIsFull);

  ok(am, am.LODESTROY(oid));
  expect(statsOf(am).pages - statsOf(am).freePages).toBeLessThan(40);
  ok(am, am.END());
});

import { join } from 'node:path';
import { Limit, MasterRid } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { temporaryDirectory } from '../support/directory.js';
import { costOf, newAm, ok, openFile, openMemory, SMALLEST_CACHE, statsOf } from '../support/instances.js';
import { createObject, readObject, sizeOfObject } from '../support/objects.js';
import { Random, range } from '../support/random.js';
import { Table } from '../support/table.js';

const CHUNK = 4080;
/** The bytes that one page of a page array leads to. */
const SPAN = 1020 * CHUNK;
const MOST = Limit.ObjectGibibytes * 2 ** 30;
const NOISE = Buffer.from(new Random(1).bytes(1 << 20));
const out = new Float64Array(2);

const pagesInUse = (am: Parameters<typeof statsOf>[0]): number => statsOf(am).pages - statsOf(am).freePages;

test('any piece is read as it was written, and a read stops at the end', () => {
  const am = openMemory();
  const content = NOISE.subarray(0, 3 * CHUNK + 5);
  const oid = createObject(am, content);
  for (const offset of [0, 1, CHUNK - 1, CHUNK, 3 * CHUNK + 4, 3 * CHUNK + 5, 2 ** 50])
    for (const length of [0, 1, CHUNK, 20_000])
      expect(readObject(am, oid, offset, length).equals(content.subarray(offset, offset + length))).toBe(true);
});

test('what was cut off, or never written, reads as zeros and takes no pages', () => {
  const am = openMemory();
  const oid = createObject(am, NOISE.subarray(0, 10_000));
  ok(am, am.LOTRUNCATE(oid, 5000));
  const before = pagesInUse(am);
  ok(am, am.LOTRUNCATE(oid, MOST));
  expect(pagesInUse(am)).toBe(before);
  ok(am, am.LOWRITE(oid, MOST - 1, Uint8Array.of(7)));
  expect(pagesInUse(am)).toBe(before + 5);
  expect(readObject(am, oid, 0, 12_000).equals(Buffer.concat([NOISE.subarray(0, 5000)], 12_000))).toBe(true);
  expect([...readObject(am, oid, MOST - 3, 9)]).toEqual([0, 0, 7]);
  ok(am, am.COMPACT());
  expect([...readObject(am, oid, MOST - 3, 9)]).toEqual([0, 0, 7]);
});

test('a wrong OID, offset or size is refused, and changes nothing', () => {
  const am = openMemory();
  const oid = createObject(am, Uint8Array.of(1, 2));
  const byte = Uint8Array.of(9);
  for (const wrong of [0, -1, oid + 1, 1.5, Number.NaN, 2 ** 64]) {
    const calls = [am.LODESTROY(wrong), am.LOREAD(wrong, 0, byte, out), am.LOWRITE(wrong, 0, byte)];
    expect([...calls, am.LOTRUNCATE(wrong, 0)]).toEqual([40235, 41235, 42235, 43235]);
  }
  for (const wrong of [-1, 0.5, Number.NaN, Infinity]) {
    const calls = [am.LOREAD(oid, wrong, byte, out), am.LOWRITE(oid, wrong, byte), am.LOTRUNCATE(oid, wrong)];
    expect(calls).toEqual([41201, 42201, 43201]);
  }
  expect([am.LOWRITE(oid, MOST, byte), am.LOTRUNCATE(oid, MOST + 1)]).toEqual([42201, 43201]);
  expect([...readObject(am, oid)]).toEqual([1, 2]);
});

test('a rollback at any level undoes each routine, and no OID is given twice', () => {
  const { am, reopen } = openFile({ cacheBytes: SMALLEST_CACHE });
  const [written, cut, destroyed] = range(3).map(() => createObject(am, NOISE));
  const made = [1, 2].map((depth) => {
    for (const _ of range(depth)) ok(am, am.TXBEGIN());
    ok(am, am.LOWRITE(written, 1000, NOISE));
    ok(am, am.LOTRUNCATE(cut, 10));
    ok(am, am.LODESTROY(destroyed));
    const oid = createObject(am, NOISE.subarray(7));
    ok(am, am.TXROLLBACK());
    for (const kept of [written, cut, destroyed]) expect(readObject(am, kept).equals(NOISE)).toBe(true);
    expect(am.LOREAD(oid, 0, new Uint8Array(1), out)).toBe(41235);
    return oid;
  });
  ok(am, am.TXCOMMIT());
  const last = createObject(am);
  expect([...made, last]).toEqual([4, 5, 6]);
  ok(am, am.LODESTROY(last));
  ok(am, am.COMPACT());
  reopen();
  expect(createObject(am)).toBe(7);
});

test('objects keep their OIDs and bytes through COMPACT and in a backup, and relam_objects lists them', () => {
  const { am } = openFile({ cacheBytes: SMALLEST_CACHE });
  const contents = [0, 1, CHUNK, 100_001].map((size) => NOISE.subarray(size % 7, (size % 7) + size));
  const gone = createObject(am, NOISE);
  const oids = contents.map((content) => createObject(am, content));
  ok(am, am.LODESTROY(gone));
  ok(am, am.COMPACT());
  const [copy, path] = [newAm(), join(temporaryDirectory(), 'copy')];
  ok(am, am.BACKUP(path));
  ok(copy, copy.BEGIN(path));
  for (const each of [am, copy]) {
    const listed = Table.open(each, MasterRid.Objects).rows();
    expect(listed.map(({ oid, size }) => [Number(oid), Number(size)])).toEqual(
      oids.map((oid, index) => [oid, contents[index].length]),
    );
    expect(oids.every((oid, index) => readObject(each, oid).equals(contents[index]))).toBe(true);
  }
  expect([copy.CHECK([]), copy.END()]).toEqual([0, 0]);
});

test.each([0, 1, SPAN - 1, SPAN, SPAN + 1, 1020 * SPAN + 1])('cutting to %d bytes frees all that lay past', (size) => {
  const am = openMemory();
  const offsets = [0, SPAN - 1, SPAN, 2 * SPAN, 1020 * SPAN, 1021 * SPAN, 2040 * SPAN];
  const oid = createObject(am);
  for (const offset of offsets) ok(am, am.LOWRITE(oid, offset, Uint8Array.of(1)));
  ok(am, am.LOTRUNCATE(oid, size));
  const kept = offsets.filter((offset) => offset < size);
  const inKeptChunks = offsets.filter((offset) => offset - (offset % CHUNK) < size);
  const pagesFor = (span: number): number => new Set(inKeptChunks.map((offset) => Math.floor(offset / span))).size;
  ok(am, am.LOTRUNCATE(oid, MOST));
  expect(offsets.filter((offset) => readObject(am, oid, offset, 1)[0] === 1)).toEqual(kept);
  const before = pagesInUse(am);
  ok(am, am.LODESTROY(oid));
  expect(before - pagesInUse(am)).toBe(pagesFor(CHUNK) + pagesFor(SPAN) + pagesFor(1020 * SPAN) + 1);
});

describe('an object of 51,200,000 bytes', () => {
  const SIZE = 51_200_000;
  const PIECE = 1_024_000;

  test('costs 0.51% extra, is read, changed and cut in a few pages, and gives its pages back', () => {
    const { am, reopen } = openFile({ cacheBytes: 1 << 20 });
    // The first object also pays for the first page of `relam_objects`.
    createObject(am);
    const before = pagesInUse(am);
    ok(am, am.TXBEGIN());
    const oid = createObject(am);
    for (const piece of range(SIZE / PIECE))
      ok(am, am.LOWRITE(oid, piece * PIECE, NOISE.subarray(piece, piece + PIECE)));
    ok(am, am.TXCOMMIT());
    expect(statsOf(am).cachedPages).toBeLessThanOrEqual(256);
    expect(((((pagesInUse(am) - before) * 4096) / SIZE - 1) * 100).toFixed(2)).toBe('0.51');

    reopen();
    const read = () => expect(readObject(am, oid, SIZE / 2, 4096).equals(NOISE.subarray(25, 25 + 4096))).toBe(true);
    expect(costOf(am, 'pagesRead', read)).toBeLessThanOrEqual(10);
    expect(costOf(am, 'pagesWritten', () => ok(am, am.LOWRITE(oid, SIZE / 2, new Uint8Array(4096))))).toBe(3);
    reopen();
    expect(costOf(am, 'pagesRead', () => ok(am, am.LOTRUNCATE(oid, SIZE - 10_000)))).toBeLessThanOrEqual(10);
    expect(sizeOfObject(am, oid)).toBe(SIZE - 10_000);

    ok(am, am.LODESTROY(oid));
    expect(pagesInUse(am)).toBe(before);
  });
});

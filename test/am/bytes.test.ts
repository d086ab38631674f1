import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Am, attach, Structure } from 'relam/am';
import { expect, test } from 'vitest';
import { contentsOf } from '../support/contents.js';
import { temporaryDirectory } from '../support/directory.js';
import { assertSound, newAm, ok, openFile, openMemory, SMALLEST_CACHE } from '../support/instances.js';
import { range } from '../support/random.js';
import { note, Table } from '../support/table.js';

function bytesOf(am: Am): Uint8Array {
  const result = { bytes: new Uint8Array(0) };
  ok(am, am.backupToBytes(result));
  return result.bytes;
}

function fill(am: Am): Table {
  const table = Table.create(am, Structure.Indexed);
  for (const id of range(3000)) table.insert(note(id));
  return table;
}

test('the bytes are a database file, without the open transaction', () => {
  const am = openMemory();
  const table = fill(am);
  const committed = contentsOf(am);
  ok(am, am.TXBEGIN());
  table.insert(note(-1));
  const [path, copy] = [join(temporaryDirectory(), 'copy.relam'), newAm()];
  writeFileSync(path, bytesOf(am));
  ok(copy, copy.BEGIN(path));
  assertSound(copy);
  expect(contentsOf(copy)).toEqual(committed);
  ok(copy, copy.END());
});

test("a file's bytes open as a copy that can be spilled, compacted and exported", () => {
  const { am, path, reopen } = openFile();
  const { rid } = fill(am);
  reopen();
  const [bytes, copy] = [readFileSync(path), newAm()];
  ok(copy, copy.beginFromBytes(bytes, { cacheBytes: SMALLEST_CACHE }));
  expect(contentsOf(copy)).toEqual(contentsOf(am));
  const table = Table.open(copy, rid);
  ok(copy, copy.TXBEGIN());
  for (const id of range(20_000)) table.insert(note(-1 - id));
  ok(copy, copy.TXCOMMIT());
  ok(copy, copy.COMPACT());
  const [changed, exported] = [contentsOf(copy), bytesOf(copy)];
  ok(copy, copy.END());
  expect(bytes.equals(readFileSync(path))).toBe(true);
  ok(copy, copy.beginFromBytes(exported, { readOnly: true }));
  assertSound(copy);
  expect(contentsOf(copy)).toEqual(changed);
  expect(copy.DESTROY(rid)).toBe(3212);
});

test('wrong bytes and wrong moments get a status, and leave the instance usable', () => {
  const source = openMemory();
  fill(source);
  const [bytes, am] = [bytesOf(source), newAm()];
  expect(am.backupToBytes({})).toBe(21000);
  expect(am.beginFromBytes(new Uint8Array(0))).toBe(205);
  expect(am.beginFromBytes(new TextEncoder().encode('name,weight\nNut,12\nBolt,17\n'))).toBe(205);
  expect(am.beginFromBytes(bytes.subarray(0, bytes.length / 2))).toBe(203);
  expect(Reflect.apply(am.beginFromBytes, am, [bytes.buffer])).toBe(201);
  expect(am.beginFromBytes(bytes)).toBe(0);
  expect(am.beginFromBytes(bytes)).toBe(211);
  expect([null, Object.freeze({})].map((result) => Reflect.apply(am.backupToBytes, am, [result]))).toEqual([
    21201, 21201,
  ]);
  expect(bytesOf(am)).toHaveLength(bytes.length);
});

test('outside a browser, attach holds nothing', async () => {
  const { path } = openFile();
  await expect(attach(path, { timeout: 0 })).resolves.toHaveProperty('detach');
});

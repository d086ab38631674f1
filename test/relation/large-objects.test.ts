import { expect, test } from 'vitest';
import { Random } from '../support/random.js';
import { newPath, opened, refusal, rejection } from './support.js';

const MIB = 2 ** 20;
const NOISE = new Random(1).bytes(2.5 * MIB);

test('seek, read, write and truncate', async () => {
  const db = await opened();
  const object = db.createObject();
  object.write(Uint8Array.of(1, 2, 3));
  expect(object.seek(2, 'end')).toBe(5);
  object.write(Uint8Array.of(9));
  expect([object.size, object.seek(-5, 'current'), [...object.read(2)], [...object.read()]]).toEqual([
    6,
    1,
    [2, 3],
    [0, 0, 9],
  ]);
  object.truncate(2);
  expect([object.position, object.read(1).length]).toEqual([6, 0]);
  object.truncate(3);
  expect([...db.openObject(object.id).read()]).toEqual([1, 2, 0]);
  expect(refusal(() => object.seek(-4, 'end'))).toMatch('a position is a whole number from 0 up, not -1');
  object.truncate(2 ** 39);
  expect(refusal(() => object.read())).toMatch('too many for one read');
  expect(db.objects()).toEqual([{ id: object.id, size: 2 ** 39 }]);
  object.delete();
  expect([refusal(() => object.size), db.objects()]).toEqual([expect.stringMatching(/^INVALID_OBJECT/), []]);
});

test('web streams carry an object in and out, from its position', async () => {
  const path = newPath();
  let db = await opened(path);
  const object = db.createObject();
  object.write(NOISE.subarray(0, 10));
  const chunks = [10, 11, 11, 5000, 2 * MIB].map((start, index, starts) => NOISE.subarray(start, starts[index + 1]));
  await ReadableStream.from(chunks).pipeTo(object.writable());
  db.close();
  db = await opened(path);
  const stored = db.openObject(object.id);
  stored.seek(7);
  const read = Buffer.from(await new Response(stored.readable()).arrayBuffer());
  expect([read.equals(NOISE.subarray(7)), stored.position, db.check()]).toEqual([true, 7, []]);
});

test('a failed stream in a transaction leaves nothing, and a deleted object frees its pages', async () => {
  const db = await opened();
  const used = () => db.stats().pages - db.stats().freePages;
  const object = db.createObject();
  const empty = used();
  async function* broken() {
    yield NOISE;
    throw new Error('the line dropped');
  }
  const upload = async () => {
    using transaction = db.begin();
    await ReadableStream.from(broken()).pipeTo(object.writable());
    transaction.commit();
  };
  await expect(upload()).rejects.toThrow('the line dropped');
  expect([object.size, used()]).toEqual([0, empty]);
  object.write(NOISE);
  object.delete();
  expect(used()).toBeLessThan(empty + 3);
});

test('a stream fails with a RelamError if its object goes, or it is given no bytes', async () => {
  const db = await opened();
  const object = db.createObject();
  expect(await rejection(ReadableStream.from(['text']).pipeTo(object.writable()))).toMatch('it takes a Uint8Array');
  const [reader, writer] = [object.readable().getReader(), object.writable().getWriter()];
  object.delete();
  expect(await rejection(reader.read())).toMatch(/^INVALID_OBJECT/);
  await writer.write(Uint8Array.of(1));
  expect(await rejection(writer.close())).toMatch(/^INVALID_OBJECT/);
});

import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { newPath, opened } from '../relation/support.js';
import { Random } from '../support/random.js';

const MIB = 2 ** 20;
const CHUNK_BYTES = 2 ** 16;

test('1 GiB passes through the web streams with a 16 MiB pool, in under 256 MiB', async () => {
  const path = newPath();
  const connect = () => opened(path, { cacheBytes: 16 * MIB, durability: 'full' });
  const noise = new Random(1).bytes(2 * CHUNK_BYTES);
  const [sent, received] = [createHash('sha1'), createHash('sha1')];
  function* chunks() {
    for (let index = 0; index < (1024 * MIB) / CHUNK_BYTES; index++) {
      const chunk = noise.subarray(index, index + CHUNK_BYTES);
      sent.update(chunk);
      yield chunk;
    }
  }
  let db = await connect();
  const transaction = db.begin();
  const object = db.createObject();
  await ReadableStream.from(chunks()).pipeTo(object.writable());
  transaction.commit();
  db.close();

  db = await connect();
  for await (const chunk of db.openObject(object.id).readable()) received.update(chunk);
  const residentMiB = Math.round(process.resourceUsage().maxRSS / 1024);
  console.log({ residentMiB });
  expect(db.objects()).toEqual([{ id: object.id, size: 1024 * MIB }]);
  expect(received.digest('hex')).toBe(sent.digest('hex'));
  expect(residentMiB).toBeLessThan(256);
});

// A directory stores what lower, upper and the splitting into words made of its rows, so those are part of the format.
// The case table is the compiler's: if an upgrade changes this digest, the old table must be kept in the core.

import { createHash } from 'node:crypto';
import { open, t } from 'relam';
import { expect, test } from 'vitest';
import { range } from '../support/random.js';

/** No character past the second plane has a case. */
const POINTS = range(0x20000).filter((point) => point < 0xd800 || point > 0xdfff);

test('every character keeps its cases, and its part in words', async () => {
  const db = await open(':memory:');
  const characters = db.relation('characters', { domains: { point: t.int32(), text: t.text() }, key: ['point'] });
  characters.insertMany(POINTS.map((point) => ({ point, text: String.fromCodePoint(point) })));
  const results = characters
    .extend(({ text }) => ({ lower: text.lower(), upper: text.upper(), isWord: text.hasWord(text) }))
    .orderBy('point');
  const hash = createHash('sha256');
  for (const { lower, upper, isWord } of results) hash.update(`${lower}${upper}${isWord}`);
  expect(hash.digest('hex')).toBe('c1230648b7da2aa590e0f69232d843c1af1333f5d9b642733a32e1ecd7fba98f');
  db.close();
});

test('lower and upper leave the characters past the second plane as they are', async () => {
  const db = await open(':memory:');
  const blocks = db.relation('blocks', { domains: { first: t.int32(), text: t.text() }, key: ['first'] });
  const firsts = range((0x110000 - 0x20000) / 256).map((block) => 0x20000 + 256 * block);
  blocks.insertMany(
    firsts.map((first) => ({ first, text: String.fromCodePoint(...range(256).map((n) => first + n)) })),
  );
  expect(blocks.restrict(({ text }) => text.lower().eq(text).and(text.upper().eq(text))).count()).toBe(firsts.length);
  db.close();
});

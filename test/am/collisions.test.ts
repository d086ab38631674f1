// Keys that would all meet in one bucket under a hash function that is weak, or merely known.

import { type Am, DomainType, Structure } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { createEngine } from '../../host/am/create.js';
import { platform } from '../../host/platform/node/index.js';
import { costOf, MODULES, ok, openMemory } from '../support/instances.js';
import { range } from '../support/random.js';
import { note, Table } from '../support/table.js';

const BITS = 11;
const COUNT = 2 ** BITS;

function spell(index: number, zero: string, one: string): string {
  return range(BITS)
    .map((bit) => ((index >> bit) & 1 ? one : zero))
    .join('');
}

const FAMILIES = [
  { family: 'differ only in their high bits', type: DomainType.Integer, key: (n: number) => BigInt(n) << 52n },
  { family: 'have equal halves', type: DomainType.Integer, key: (n: number) => BigInt(n) * (2n ** 32n + 1n) },
  { family: 'are equal as polynomials in 31', type: DomainType.Text, key: (n: number) => spell(n, 'Aa', 'BB') },
  { family: 'are equal as polynomials in 33', type: DomainType.Text, key: (n: number) => spell(n, 'Ez', 'FY') },
  {
    family: 'are the same words in another order',
    type: DomainType.Text,
    key: (n: number) => spell(n, 'aaaaaaaabbbbbbbb', 'bbbbbbbbaaaaaaaa'),
  },
  {
    family: 'share a long start and a long end',
    type: DomainType.Text,
    key: (n: number) => `${'x'.repeat(130)}${spell(n, '0', '1')}${'x'.repeat(130)}`,
  },
];

describe.each([
  { name: 'hashed', structure: Structure.Hashed },
  { name: 'unordered', structure: Structure.Unordered },
])('in a relation that is $name', ({ structure }) => {
  test.each(FAMILIES)('keys that $family cost a few pages each', ({ type, key }) => {
    const am = openMemory();
    const table = Table.create(am, structure, [{ name: 'key', type, key: -1 }]);
    const rows = range(COUNT).map((index) => ({ key: key(index) }));
    expect(costOf(am, 'pagesVisited', () => table.insertAll(rows)) / COUNT).toBeLessThan(15);
    expect(costOf(am, 'pagesVisited', () => rows.map((row) => table.find(row))) / COUNT).toBeLessThan(10);
  });
});

/** The pages that each of the same inserts visits, which shows when buckets split. */
function costsOfGrowth(am: Am): number[] {
  const table = Table.create(am, Structure.Hashed);
  ok(am, am.TXBEGIN());
  return range(3000).map((id) => costOf(am, 'pagesVisited', () => table.insert(note(id))));
}

test("which keys share a bucket depends on the host's random bytes, so no list of keys collides in every database", () => {
  const costsWith = (byte: number): number[] => {
    const am = createEngine(MODULES.simd, { ...platform, fillRandom: (target) => void target.fill(byte) }).am;
    ok(am, am.BEGIN(':memory:'));
    return costsOfGrowth(am);
  };
  expect(costsWith(1)).toEqual(costsWith(1));
  expect(costsWith(1)).not.toEqual(costsWith(2));
  expect(costsOfGrowth(openMemory())).not.toEqual(costsOfGrowth(openMemory()));
});

// The kinds of relation that the model makes. Each numbers its keys, so that the model can keep rows by a number.

import { DomainType } from 'relam/am';
import { Random } from '../random.js';
import type { Row, Specification } from '../table.js';

export interface Shape {
  specification: Specification;
  /** How many keys there are to choose from, at scale 1. */
  keyCount: number;
  /** Different numbers give different keys. */
  key(number: number): Row;
  /** The domains outside the key. */
  rest(random: Random): Row;
}

const NOISE = new Random(1).bytes(1 << 16);

function someBytes(random: Random, length: number): Uint8Array {
  const start = random.below(NOISE.length - length);
  return NOISE.subarray(start, start + length);
}

function someText(random: Random, length: number): string {
  return `${random.pick(['', 'é', '\0', '😀'])}${random.below(1000)}`.padEnd(length, 'abcdefg');
}

/** Mostly short; else around the size of a page, or of several. */
function someLength(random: Random): number {
  if (random.chance(0.8)) return random.below(120);
  return random.pick([random.below(2000), random.between(3990, 4130), random.below(30_000)]);
}

const KEY_STEMS = [0, 3, 230, 330, 890, 1500, 3970];

export const SHAPES: Shape[] = [
  {
    specification: [
      { name: 'id', type: DomainType.Integer, length: 4, key: -1 },
      { name: 'amount', type: DomainType.Real },
      { name: 'code', type: DomainType.Chars, length: 5 },
    ],
    keyCount: 4000,
    key: (number) => ({ id: number * 37 - 50_000 }),
    rest: (random) => ({ amount: random.pick([-0, random.fraction()]), code: `${random.below(1000)}` }),
  },
  {
    specification: [
      { name: 'body', type: DomainType.Bytes, nullable: true },
      { name: 'name', type: DomainType.Text, key: -1 },
      { name: 'seen', type: DomainType.Timestamp, nullable: true },
    ],
    keyCount: 700,
    key: (number) => ({ name: number === 0 ? '' : `${'item/'.repeat(number % 9)}${number.toString(3)}` }),
    rest: (random) => ({
      body: random.chance(0.1) ? null : someBytes(random, someLength(random)),
      seen: random.chance(0.3) ? null : new Date(random.between(-1e12, 1e12)),
    }),
  },
  {
    specification: [
      { name: 'path', type: DomainType.Text, key: -1 },
      { name: 'note', type: DomainType.Text },
    ],
    keyCount: 300,
    key(number) {
      const stem = 'p'.repeat(KEY_STEMS[number % KEY_STEMS.length]);
      return { path: number % 5 === 0 ? `${number}${stem}` : `${stem}${number}` };
    },
    rest: (random) => ({ note: someText(random, someLength(random)) }),
  },
  {
    specification: [
      { name: 'rank', type: DomainType.Real, key: 3 },
      { name: 'note', type: DomainType.Text, nullable: true },
      { name: 'group', type: DomainType.Bytes, key: 1 },
      { name: 'flag', type: DomainType.Boolean, key: 2 },
    ],
    keyCount: 1500,
    key: (number) => ({
      group: Uint8Array.from((number % 61).toString(4).slice(1), (digit) => [0, 1, 2, 255][Number(digit)]),
      flag: number % 2 === 0,
      rank: (number - 700) / 4,
    }),
    rest: (random) => ({ note: random.chance(0.2) ? null : someText(random, random.below(random.pick([10, 400]))) }),
  },
];

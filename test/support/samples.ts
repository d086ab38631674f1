import { DomainType, type Value } from 'relam/am';
import type { Row, Specification } from './table.js';

const AWKWARD: { name: string; type: number; length?: number; values: Value[] }[] = [
  { name: 'chars', type: DomainType.Chars, length: 6, values: ['', 'a\0b', ' lead', 'filled', '😀é'] },
  { name: 'real4', type: DomainType.Real, length: 4, values: [-0, Infinity, Number.NaN, 2 ** -149, Math.fround(0.1)] },
  { name: 'real8', type: DomainType.Real, values: [0, -0, Infinity, -Infinity, Number.NaN, Number.MIN_VALUE, 0.1] },
  { name: 'int8', type: DomainType.Integer, length: 1, values: [-128, 127] },
  { name: 'int16', type: DomainType.Integer, length: 2, values: [-32_768, 32_767] },
  { name: 'int32', type: DomainType.Integer, length: 4, values: [-(2 ** 31), 2 ** 31 - 1] },
  { name: 'int64', type: DomainType.Integer, values: [-(2n ** 63n), 2n ** 63n - 1n, 2n ** 53n + 1n, -1n] },
  {
    name: 'text',
    type: DomainType.Text,
    values: [
      '',
      '\0',
      'a\0b\0',
      'trail  ',
      '\ufeffmark',
      '\u{10ffff}😀',
      '\x80\xff',
      'twelve chars',
      '€'.repeat(300),
      'x'.repeat(65),
    ],
  },
  { name: 'bytes', type: DomainType.Bytes, values: [[], [0], [255, 0, 1]].map((bytes) => Uint8Array.from(bytes)) },
  { name: 'boolean', type: DomainType.Boolean, values: [true, false] },
  { name: 'time', type: DomainType.Timestamp, values: [0, -1, 8.64e15, -8.64e15].map((time) => new Date(time)) },
];

/** A key, and a nullable domain of each type and length. */
export const EVERY_TYPE: Specification = [
  { name: 'id', type: DomainType.Integer, length: 4, key: -1 },
  ...AWKWARD.map(({ name, type, length }) => ({ name, type, length, nullable: true })),
];

/** Between them, they have null and the values at the edges of each domain of `EVERY_TYPE`. They are in key order. */
export const AWKWARD_ROWS: Row[] = Array.from({ length: 24 }, (_, id) => ({
  id,
  ...Object.fromEntries(AWKWARD.map(({ name, values }) => [name, values[id % (values.length + 1)] ?? null])),
}));

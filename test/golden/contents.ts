// What the golden files hold. The files never change, so neither may this: add to it only for a new file.

import { DomainType, Structure } from 'relam/am';
import type { Row, Specification } from '../support/table.js';

export interface Relation {
  structure: Structure;
  domains: Specification;
  /** In the order of a scan. */
  rows: Row[];
}

export interface Contents {
  relations: Record<string, Relation>;
  /** By OID. */
  objects: Record<number, Buffer>;
}

const { Chars, Real, Integer, Text, Bytes, Timestamp } = DomainType;
const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index);
const pattern = (length: number): Uint8Array => Uint8Array.from(upTo(length), (index) => index % 251);
const ID = { name: 'id', type: Integer, length: 4, key: -1 };

const VALUES: [Specification[number], Row[string][]][] = [
  [{ name: 'chars', type: Chars, length: 6 }, ['', 'a\0b', '😀é']],
  [{ name: 'real4', type: Real, length: 4 }, [-0, Number.NaN, 1.5]],
  [{ name: 'real8', type: Real }, [-Infinity, Number.MIN_VALUE, 0.1]],
  [{ name: 'int8', type: Integer, length: 1 }, [-128, 127, 0]],
  [{ name: 'int16', type: Integer, length: 2 }, [-32_768, 32_767, -1]],
  [{ name: 'int32', type: Integer, length: 4 }, [-(2 ** 31), 2 ** 31 - 1, 256]],
  [{ name: 'int64', type: Integer }, [-(2n ** 63n), 2n ** 63n - 1n, -257n]],
  [{ name: 'text', type: Text }, ['', '\0\x01😀', 'é'.repeat(2500)]],
  [{ name: 'bytes', type: Bytes }, [pattern(0), pattern(7900), pattern(200)]],
  [{ name: 'boolean', type: DomainType.Boolean }, [true, false, true]],
  [{ name: 'time', type: Timestamp }, [new Date(0), new Date(-1), new Date(8.64e15)]],
];

const numbers = (count: number): Row[] => upTo(count).map((index) => ({ id: 3 * index - 50 }));

export const TUPLES: Contents = {
  relations: {
    'every type': {
      structure: Structure.Unordered,
      domains: [ID, ...VALUES.map(([domain]) => ({ ...domain, nullable: true }))],
      rows: upTo(4).map((id) => ({
        id,
        ...Object.fromEntries(VALUES.map(([{ name }, values]) => [name, values[id] ?? null])),
      })),
    },
    'every key': {
      structure: Structure.Indexed,
      domains: [
        { name: 'note', type: Text },
        { name: 'last', type: Bytes, key: 6 },
        { name: 'first', type: Text, key: 1 },
        { name: 'real', type: Real, length: 4, key: 2 },
        { name: 'chars', type: Chars, length: 2, key: 3 },
        { name: 'flag', type: DomainType.Boolean, key: 4 },
        { name: 'time', type: Timestamp, key: 5 },
      ],
      rows: ['', '\0', '\x01', 'a'].flatMap((first) =>
        [-1.5, -0, 2].map((real) => ({
          note: 'n',
          last: pattern(3),
          first,
          real,
          chars: 'c',
          flag: true,
          time: new Date(-1),
        })),
      ),
    },
    'long keys': {
      structure: Structure.Indexed,
      domains: [{ name: 'path', type: Text, key: -1 }],
      rows: [
        ...upTo(12).map((index) => ({ path: `${'a'.repeat(800)}${10 + index}` })),
        ...[900, 901, 4000].map((length) => ({ path: 'b'.repeat(length) })),
      ],
    },
    indexed: { structure: Structure.Indexed, domains: [ID], rows: numbers(500) },
    hashed: { structure: Structure.Hashed, domains: [ID], rows: numbers(500) },
    unordered: { structure: Structure.Unordered, domains: [ID], rows: numbers(40) },
    // It had a domain between these two, and its first three tuples are older than its last two domains.
    altered: {
      structure: Structure.Indexed,
      domains: [
        ID,
        { name: 'code', type: Chars, length: 2 },
        { name: 'stock', type: Integer, length: 2 },
        { name: 'remark', type: Text, nullable: true },
      ],
      rows: [
        ...upTo(3).map((id) => ({ id, code: `c${id}`, stock: 50, remark: 'none' })),
        { id: 3, code: 'c3', stock: 7, remark: 'none' },
        { id: 4, code: 'c4', stock: 8, remark: null },
      ],
    },
  },
  objects: {
    2: Buffer.alloc(0),
    3: Buffer.from(pattern(9000)),
    4: Buffer.concat([Buffer.alloc(5_000_000), pattern(10)], 5_010_000),
  },
};

export const tagsOf = ({ id }: Row): string[] => ['all', ...((id as number) % 50 === 0 ? ['round'] : [])];

export const RULES: Contents = {
  relations: {
    bins: { structure: Structure.Hashed, domains: [ID], rows: upTo(5).map((id) => ({ id })) },
    parts: {
      structure: Structure.Indexed,
      domains: [
        ID,
        { name: 'name', type: Text },
        { name: 'bin', type: Integer, length: 4, nullable: true },
        { name: 'weight', type: Real },
        { name: 'within', type: Integer, length: 4, nullable: true },
      ],
      rows: upTo(150).map((id) => ({
        id,
        name: `${['Nut', 'Écrou', 'BOLT'][id % 3]} ${id}`,
        bin: id % 10 === 9 ? null : id % 5,
        weight: id / 4 - 2,
        within: id === 149 ? 1 : null,
      })),
    },
  },
  objects: {},
};

const logged = (rows: Row[]): Relation => ({ structure: Structure.Indexed, domains: [ID], rows });

/** The database file alone, and with its log. */
export const COLD: Contents = { relations: { logged: logged(numbers(3)) }, objects: {} };
export const HOT: Contents = {
  relations: { logged: logged(numbers(6).slice(1)), 'only logged': logged(numbers(2)) },
  objects: { 1: Buffer.from(pattern(100)) },
};

// A relation for operators to read, and the same rows for a model to work on.

import { type Am, DomainType, Structure, type Value } from 'relam/am';
import { OpenQuery, type Words } from '../../support/programs.js';
import { Random, range } from '../../support/random.js';
import { addDirectory } from '../../support/rules.js';
import { Table } from '../../support/table.js';

export const { Integer: INTEGER, Real: REAL, Text: TEXT } = DomainType;

export type Item = { id: number; bin: number | null; size: number | null; name: string | null };
export const ITEM_DIDS = [1, 2, 3, 4];
export const ITEM_TYPES = [INTEGER, INTEGER, REAL, TEXT];
export const valuesOf = ({ id, bin, size, name }: Item): Value[] => [id, bin, size, name];

/** It has a directory `bin`, on `bin` alone. */
export function createItems(am: Am, items: Item[], name = 'items'): Table {
  const table = Table.create(
    am,
    Structure.Indexed,
    [
      { name: 'id', type: INTEGER, length: 4, key: -1 },
      { name: 'bin', type: INTEGER, length: 4, nullable: true },
      { name: 'size', type: REAL, nullable: true },
      { name: 'name', type: TEXT, nullable: true },
    ],
    name,
  );
  table.load(items);
  addDirectory(table, 'bin', { dids: [2] });
  return table;
}

/** Bins 0 and 7 are each larger than a batch, and many bins below 1,000 are empty. */
export function skewedItems(count: number, seed = 1): Item[] {
  const random = new Random(seed);
  return range(count).map((id) => ({
    id,
    bin: random.pick([0, 7, random.below(30), random.chance(0.1) ? null : 3 * random.below(300)]),
    size: random.chance(0.1) ? null : random.below(100),
    name: random.chance(0.1) ? null : `item ${random.below(1000)}`,
  }));
}

export const rowsOf = (am: Am, operator: Words, types: DomainType[]): Value[][] =>
  new OpenQuery(am, operator, types).finish().rows;

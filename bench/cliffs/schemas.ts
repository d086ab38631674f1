// Generates the schemas: tables of many sizes, each referring to earlier ones, with keys, data and indexes drawn at random.

import { t } from 'relam';
import { noise, Random, scatter, skew } from '../common/random.js';
import type { Index } from '../common/tables.js';
import type { Attribute, Entity, Link } from './model.js';

const SIZES = [20, 400, 5000, 20_000, 40_000, 60_000, 100_000];
const STATUSES = ['done', 'open', 'held', 'new', 'void'];
const SYLLABLES = 'ba ce di fo gu ha je ki lo mu na pe ri so tu va we xi yo zu'.split(' ');
/** How many rows a table of pairs has for each of its first parent's. */
const PAIRS = 4;

/** Gives a new source of fractions, one for each row. */
type Fractions = () => (row: number) => number;

function attribute(
  entity: Entity,
  name: string,
  type: Attribute['type'],
  role: Attribute['role'],
  at: Attribute['at'],
  isNullable = false,
): Attribute {
  const made = { name: `${entity.name}_${name}`, type, role, at, isNullable };
  entity.attributes.push(made);
  return made;
}

function link(child: Entity, parent: Entity, parentOf: Link['parentOf'], isNullable = false): Link {
  const attributes = parent.key.map((part, at) => {
    const value: Attribute['at'] = (row) => {
      const target = parentOf(row);
      return target === null ? null : part.at(target);
    };
    return attribute(child, `${parent.name}${at > 0 ? `_${at + 1}` : ''}`, part.type, 'identifier', value, isNullable);
  });
  const made = { child, parent, attributes, parentOf };
  child.links.push(made);
  parent.links.push(made);
  return made;
}

function addKey(entity: Entity, parents: Entity[], random: Random, fractions: Fractions): void {
  const { size } = entity;
  const owners = parents.filter((parent) => parent.key.length === 1 && parent.size >= 400);
  const owner = owners.find((parent) => parent.size * PAIRS >= size);
  const other = owners.find((parent) => parent !== owner);
  const form = random.weighted({ serial: 5, text: 1, lines: owners.length > 0 ? 3 : 0, pairs: owner && other ? 5 : 0 });
  if (form === 'pairs' && owner && other) {
    const [fraction, groups] = [fractions(), other.size / PAIRS];
    entity.key = [
      ...link(entity, owner, (row) => Math.floor(row / PAIRS)).attributes,
      ...link(entity, other, (row) => PAIRS * scatter(skew(fraction(row), groups), groups) + (row % PAIRS)).attributes,
    ];
  } else if (form === 'lines') {
    const parentOf = (row: number): number => Math.floor(owners[0].size * (row / size) ** 1.5);
    const line = (row: number): number => row - Math.floor(size * (parentOf(row) / owners[0].size) ** (1 / 1.5));
    entity.key = [
      ...link(entity, owners[0], parentOf).attributes,
      attribute(entity, 'line', t.int32(), 'identifier', line),
    ];
  } else if (form === 'text')
    entity.key = [attribute(entity, 'id', t.text(), 'identifier', (row) => `K${1e6 + scatter(row, size)}`)];
  else entity.key = [attribute(entity, 'id', t.integer(), 'identifier', (row) => row + 1)];
}

function addReference(entity: Entity, parent: Entity, random: Random, fractions: Fractions): void {
  const [fraction, absence] = [fractions(), fractions()];
  const nulls = random.pick([0, 0, 0, 0.3, 0.95]);
  const spread = random.pick<(row: number) => number>([
    (row) => Math.floor(fraction(row) * parent.size),
    (row) => scatter(skew(fraction(row), parent.size), parent.size),
    (row) => Math.floor((0.99 * (row / entity.size) + 0.01 * fraction(row)) * parent.size),
  ]);
  link(entity, parent, (row) => (absence(row) < nulls ? null : spread(row)), nulls > 0);
}

/** Gives the indexes that an application might have on them. */
function addValues(entity: Entity, random: Random, fractions: Fractions): Index[] {
  const { size } = entity;
  const [a, b, c, d, e, f] = Array.from({ length: 6 }, fractions);
  const [isRecent, kinds, nulls] = [random.chance(0.5), random.pick([8, 50, 300]), random.pick([0.1, 0.6, 0.97])];
  const kindOf = (row: number): number => skew(b(row), kinds);
  const word = (row: number): string =>
    [1, 20, 400].map((step) => SYLLABLES[Math.floor(skew(d(row), 8000) / step) % 20]).join('');
  const [at, status, kind, group, name, code, amount, score] = [
    attribute(entity, 'at', t.integer(), 'quantity', (row) => 1_600_000_000 + 60 * (row + Math.floor(20 * c(row)))),
    // Where `isRecent`, every old row is done.
    attribute(
      entity,
      'status',
      t.text(),
      'category',
      (row) => STATUSES[isRecent && row < 0.95 * size ? 0 : skew(a(row), 5)],
    ),
    attribute(entity, 'kind', t.int32(), 'category', kindOf),
    // The kind decides the group.
    attribute(entity, 'group', t.int32(), 'category', (row) => kindOf(row) % 7),
    attribute(entity, 'name', t.text(), 'text', (row) => `${word(row)} ${row % 97}`),
    attribute(entity, 'code', t.text(), 'identifier', (row) => `c${scatter(row, 1_000_003).toString(36)}`),
    // Sums of quarters are exact in any order.
    attribute(entity, 'amount', t.float64(), 'quantity', (row) => skew(e(row), 400_000) / 4),
    attribute(
      entity,
      'score',
      t.int32(),
      'quantity',
      (row) => (f(row) < nulls ? null : Math.floor(1000 * e(row))),
      true,
    ),
  ].map((each) => each.name);
  return [
    { on: [at] },
    { on: [code], unique: true },
    { on: [name] },
    { on: [random.pick([amount, score])] },
    { on: [status, at] },
    { on: random.pick([[kind], [kind, amount], [group, kind, at]]) },
    { on: [random.pick([at, amount, name])], where: [status, 'open'] },
  ];
}

/** Every reference is indexed: by the key, by itself, or as the start of a longer index. */
function linkIndexes(entity: Entity, random: Random): Index[] {
  return entity.links.flatMap(({ attributes, parent }): Index[] => {
    if (attributes[0] === entity.key[0]) return [];
    const on = attributes.map((each) => each.name);
    const more = random.pick([['at'], ['at'], ['status', 'at'], ['amount']]).map((name) => `${entity.name}_${name}`);
    const [reference, longer] = [{ on, to: parent.name }, { on: [...on, ...more] }];
    return random.pick<Index[]>([[reference], [reference], [longer], [reference, longer]]);
  });
}

function schemaOf(letter: string, seed: number): Entity[] {
  const random = new Random(seed);
  const fractions: Fractions = () => {
    const own = random.below(2 ** 30);
    return (row) => noise(own, row);
  };
  const entities: Entity[] = [];
  for (const [number, size] of SIZES.entries()) {
    const entity: Entity = { name: `${letter}${number}`, size, attributes: [], key: [], indexes: [], links: [] };
    const parents = [...new Set([...random.some(entities.slice(-3), 1), ...random.some(entities, 2)])];
    addKey(entity, parents, random, fractions);
    for (const parent of parents)
      if (!entity.links.some((each) => each.parent === parent)) addReference(entity, parent, random, fractions);
    const possible = addValues(entity, random, fractions);
    entity.indexes = [...linkIndexes(entity, random), ...random.some(possible, 3 + random.below(3))];
    entities.push(entity);
  }
  return entities;
}

export const SCHEMAS = ['a', 'b', 'c', 'd'].map(schemaOf);

// A generated table. A value depends only on its row's number, so a query's constants can be taken from real rows
// without loading any.

import type { Type } from 'relam';
import type { Index, Table } from '../common/tables.js';

export type Constant = number | string | null;

export interface Attribute {
  /** Begins with its table's name, so that only a self-join needs to rename. */
  name: string;
  type: Type;
  isNullable: boolean;
  /** Few values, which a user lists or groups by; an identifier; or a quantity or text, which have ranges. */
  role: 'category' | 'identifier' | 'quantity' | 'text';
  at(row: number): Constant;
}

export interface Link {
  child: Entity;
  parent: Entity;
  /** The child's, in the order of the parent's key. */
  attributes: Attribute[];
  parentOf(row: number): number | null;
}

export interface Entity {
  name: string;
  size: number;
  attributes: Attribute[];
  key: Attribute[];
  indexes: Index[];
  /** Those of which it is the child or the parent. */
  links: Link[];
}

export function tableOf({ name, size, attributes, key, indexes }: Entity): Table {
  return {
    name,
    domains: Object.fromEntries(
      attributes.map((each) => [each.name, each.isNullable ? each.type.nullable() : each.type]),
    ),
    key: key.map((each) => each.name),
    indexes,
    *rows() {
      for (let row = 0; row < size; row++)
        yield Object.fromEntries(attributes.map((each) => [each.name, each.at(row)]));
    },
  };
}

export function describeEntity({ name, size, key, indexes }: Entity): string {
  const rules = indexes.map(({ on, unique, where, to }) =>
    [unique && 'unique', `(${on.join(', ')})`, where && `where ${where[0]} = '${where[1]}'`, to && `to ${to}`]
      .filter(Boolean)
      .join(' '),
  );
  return [
    `${name}: ${size.toLocaleString('en-US')} rows`,
    `key (${key.map((each) => each.name).join(', ')})`,
    ...rules,
  ].join('; ');
}

const families = new Map<Link, Map<number | null, number[]>>();

export function childrenOf(link: Link, parent: number): readonly number[] {
  let family = families.get(link);
  if (!family) {
    family = new Map();
    for (let row = 0; row < link.child.size; row++) {
      const own = link.parentOf(row);
      if (!family.get(own)?.push(row)) family.set(own, [row]);
    }
    families.set(link, family);
  }
  return family.get(parent) ?? [];
}

/** The size of the family that a child finds itself in, on average. With skew it is far above a parent's average. */
export function usualSiblings(link: Link): number {
  const rows = Array.from({ length: 100 }, (_, at) => Math.floor((at * link.child.size) / 100));
  const parents = rows.map(link.parentOf).filter((parent) => parent !== null);
  return parents.reduce((total, parent) => total + childrenOf(link, parent).length, 0) / Math.max(1, parents.length);
}

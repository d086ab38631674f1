// Stores a query's rows as a new relation.

import type { IntoOptions, RowSource } from '../algebra/context.js';
import { show } from '../error.js';
import { requireOptions } from '../options.js';
import type { Domain } from '../session/domain.js';
import { checkKey, createRelation } from './definition.js';
import { Handle } from './handle.js';
import { Relation } from './relation.js';
import type { Shared } from './shared.js';

const ROW_NUMBER: Domain = { name: '_row', type: 'integer', nullable: false, autoNumber: true };

export function storeInto(shared: Shared, source: RowSource, name: string, options: IntoOptions): Relation {
  requireOptions('into', options, 'key', 'structure', 'parameters');
  const { key = [ROW_NUMBER.name], structure, parameters } = options;
  const isKey = (domain: Domain): boolean => Array.isArray(key) && key.includes(domain.name);
  const domains = source.domains.map((domain) => (isKey(domain) ? { ...domain, nullable: false } : domain));
  if (options.key === undefined && !domains.some(isKey)) domains.unshift(ROW_NUMBER);
  const schema = { domains, key, structure };
  checkKey(schema, `relation ${show(name)}`);
  const relation = new Relation(new Handle(shared, name, undefined));
  shared.catalog.transactions.run(() => {
    createRelation(shared.catalog, name, schema);
    relation.insertMany(source.iterate(parameters));
  });
  return relation;
}

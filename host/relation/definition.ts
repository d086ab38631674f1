// A relation's definition: checking it, storing it, and comparing it with the stored one.

import { DomainType, Structure } from '../../assembly/abi.js';
import { entriesOf } from '../algebra/build/callbacks.js';
import { RelamError, show } from '../error.js';
import { requireOptions } from '../options.js';
import type { Catalog } from '../session/catalog.js';
import { type Domain, describeType, encodeValue, placeDomains, storageTypeOf } from '../session/domain.js';
import type { Session } from '../session/session.js';
import { Attribute, type StoredSlot, type Table } from '../session/table.js';
import { Type, type Types } from './types.js';

export type StructureName = 'indexed' | 'hashed' | 'unordered';

export interface Definition<Domains = Types | readonly (readonly [string, Type])[], Key = readonly string[]> {
  /** An object, or pairs. Pairs keep their order even if names are numbers. */
  readonly domains: Domains;
  readonly key: Key;
  /** The default is 'indexed'. A definition without it accepts any stored structure. */
  readonly structure?: StructureName;
}

/** A definition that has been checked. */
export interface Schema {
  readonly domains: readonly Domain[];
  readonly key: readonly string[];
  readonly structure?: StructureName;
}

const STRUCTURES = new Map<unknown, Structure>([
  ['indexed', Structure.Indexed],
  ['hashed', Structure.Hashed],
  ['unordered', Structure.Unordered],
]);
const PRESENT = Uint8Array.of(1);

export function structureNamed(name: unknown, subject: string): Structure {
  const structure = STRUCTURES.get(name);
  if (structure !== undefined) return structure;
  throw new RelamError(
    'InvalidStructure',
    `${subject}: the structure is 'indexed', 'hashed' or 'unordered', not ${show(name)}`,
  );
}

export function structureNameOf({ structure }: Table): StructureName {
  return structure === Structure.Indexed ? 'indexed' : structure === Structure.Hashed ? 'hashed' : 'unordered';
}

export function domainOf(name: string, type: unknown, subject: string): Domain {
  if (!(type instanceof Type))
    throw new RelamError(
      'InvalidDomainType',
      `${subject}: domain ${show(name)} needs a type such as t.text(), not ${show(type)}`,
    );
  const { default: fallback, ...shape } = type.shape;
  const domain: Domain = { name, ...shape };
  if (domain.type === 'chars' && !(Number.isInteger(domain.length) && (domain.length as number) > 0))
    throw new RelamError(
      'InvalidDomainType',
      `${subject}: domain ${show(name)} cannot have ${show(domain.length)} characters`,
    );
  if (fallback === undefined) return domain;
  encodeValue(domain, fallback, `${subject}: as a default, `);
  return fallback === null ? domain : { ...domain, default: fallback };
}

export function schemaOf(definition: Definition, subject: string): Schema {
  requireOptions(`the definition of ${subject}`, definition, 'domains', 'key', 'structure');
  const { domains: given, key, structure } = definition;
  if (typeof given !== 'object' || given === null || (Array.isArray(given) && ![...given].every(Array.isArray)))
    throw new RelamError(
      'InvalidArgument',
      `${subject}: the domains must be an object of types, or pairs of names and types`,
    );
  const entries = Array.isArray(given) ? given : entriesOf(subject, given);
  if (structure !== undefined) structureNamed(structure, subject);
  const schema = { domains: entries.map(([name, type]) => domainOf(name, type, subject)), key, structure };
  checkKey(schema, subject);
  return schema;
}

export function checkKey({ domains, key }: Schema, subject: string): void {
  if (!Array.isArray(key) || key.length === 0)
    throw new RelamError('NoKey', `${subject} needs a key: an array of one or more of its domains`);
  for (const [position, name] of key.entries()) {
    const domain = domains.find((candidate) => candidate.name === name);
    if (!domain) throw new RelamError('InvalidDid', `${subject}: the key has ${show(name)}, which is not a domain`);
    if (key.indexOf(name) < position)
      throw new RelamError('RepeatedKeyPosition', `${subject}: the key has ${show(name)} twice`);
    if (domain.nullable)
      throw new RelamError('InvalidDomainType', `${subject}: key domain ${show(name)} cannot be nullable`);
  }
  for (const { name, type, autoNumber, default: fallback } of domains) {
    const canNumber =
      key.length === 1 && key[0] === name && storageTypeOf(type) === DomainType.Integer && fallback === undefined;
    if (autoNumber && !canNumber)
      throw new RelamError(
        'InvalidDomainType',
        `${subject}: domain ${show(name)} can be auto-numbered only as the sole key, an integer with no default`,
      );
  }
}

/** Stores what the core's own description of a domain lacks. */
export function storeAttributes(session: Session, rid: number, did: number, domain: Domain, wasAdded: boolean): void {
  const set = (name: string, value: Uint8Array): void =>
    session.require(session.am.SETATTRIBUTE(rid, did, name, value));
  if (domain.type === 'integer') set(Attribute.IsNumber, PRESENT);
  if (domain.autoNumber) set(Attribute.AutoNumber, PRESENT);
  if (domain.default !== undefined) set(Attribute.Default, encodeValue(domain, domain.default, ''));
  if (wasAdded) set(Attribute.WasAdded, PRESENT);
}

export function createRelation(catalog: Catalog, name: string, { domains, key, structure = 'indexed' }: Schema): void {
  const { session } = catalog;
  const subject = `relation ${show(name)}`;
  const { slots, tupleLength } = placeDomains(domains);
  const placed = slots.map((slot) => ({
    ...slot,
    key: key.length === 1 && key[0] === slot.name ? -1 : key.indexOf(slot.name) + 1,
  }));
  catalog.alter(() => {
    const status = session.am.CREATE(name, tupleLength, placed, 0, structureNamed(structure, subject), session.out);
    const blamed = status === 0 ? undefined : domains[session.am.lastFailure().index];
    session.require(status, blamed ? `${subject}, domain ${show(blamed.name)}` : subject);
    const [rid] = session.out;
    for (const [index, domain] of domains.entries()) storeAttributes(session, rid, index + 1, domain, false);
  });
}

function isAlike(given: Domain, stored: Domain): boolean {
  const encoded = (domain: Domain): string =>
    domain.default === undefined ? '' : encodeValue(domain, domain.default, '').join();
  const plainly = (domain: Domain): string => describeType({ ...domain, default: undefined });
  return plainly(given) === plainly(stored) && encoded(given) === encoded(stored);
}

/** A program from before a domain was added does not know of it. */
function mayBeUnknown({ attributes }: StoredSlot): boolean {
  return attributes.has(Attribute.WasAdded) || attributes.has(Attribute.Filler);
}

export function requireAgreement(table: Table, { domains, key, structure }: Schema): void {
  const differences: string[] = [];
  const differ = (what: string, given: string, stored: string): unknown =>
    differences.push(`  ${what}: given ${given}; stored ${stored}`);
  for (const domain of domains) {
    const stored = table.has(domain.name) ? table.slot(domain.name).domain : undefined;
    if (!stored || !isAlike(domain, stored))
      differ(`domain ${show(domain.name)}`, describeType(domain), stored ? describeType(stored) : 'none');
  }
  const names = new Set(domains.map(({ name }) => name));
  for (const slot of table.slots)
    if (!names.has(slot.name) && !mayBeUnknown(slot))
      differ(`domain ${show(slot.name)}`, 'none', describeType(slot.domain));
  if (key.length !== table.key.length || key.some((name, index) => name !== table.key[index].name))
    differ('key', key.map(show).join(', '), table.key.map(({ name }) => show(name)).join(', '));
  if (structure !== undefined && structure !== structureNameOf(table))
    differ('structure', structure, structureNameOf(table));
  if (differences.length > 0)
    throw new RelamError(
      'DefinitionMismatch',
      `the definition of ${table.subject} differs from the stored one:\n${differences.join('\n')}`,
    );
}

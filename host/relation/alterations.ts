// Changes to a stored relation's definition.

import { RuleFlag } from '../../assembly/abi.js';
import type { Status } from '../am/types.js';
import { RelamError, show } from '../error.js';
import type { Catalog } from '../session/catalog.js';
import { encodeValue, placeDomains } from '../session/domain.js';
import { Attribute, type StoredRule, type Table } from '../session/table.js';
import { domainOf, storeAttributes } from './definition.js';

/** Runs a routine that changes the table's definition. `about` is the domain or the rule concerned. */
export function alter(catalog: Catalog, table: Table, routine: () => Status, about?: string, added?: StoredRule): void {
  catalog.alter(() => {
    const status = routine();
    if (status !== 0)
      throw (
        catalog.violation(status, undefined, added) ??
        table.session.failure(status, about ? `${table.subject}, ${about}` : table.subject)
      );
  });
}

export function addDomain(catalog: Catalog, table: Table, name: string, type: unknown): void {
  const domain = domainOf(name, type, table.subject);
  if (domain.autoNumber || !(domain.nullable || domain.default !== undefined))
    throw new RelamError(
      'InvalidDomainType',
      `${table.subject}: an added domain such as ${show(name)} must be nullable or have a default`,
    );
  const { session, rid, slots } = table;
  const filler = encodeValue(domain, domain.default ?? null, '');
  catalog.alter(() => {
    session.require(
      session.am.ADDDOMAIN(rid, placeDomains([domain]).slots[0], filler),
      `${table.subject}, domain ${show(name)}`,
    );
    storeAttributes(session, rid, slots.length + 1, domain, true);
  });
}

/** A function reads rows by name, and nothing says which names, so its stored keys could go stale unseen. */
function requireNoFunction(table: Table, domain: string, change: string): void {
  const rule = table.rules.find(({ flags }) => flags & RuleFlag.Function);
  if (rule)
    throw new RelamError(
      'InUse',
      `${table.subject}: domain ${show(domain)} cannot be ${change}, since the function of directory ${show(rule.name)} may read it; drop the directory first with dropRule, and declare it again afterwards`,
    );
}

export function dropDomain(catalog: Catalog, table: Table, name: string): void {
  const { did } = table.slot(name);
  requireNoFunction(table, name, 'dropped');
  alter(catalog, table, () => table.session.am.DROPDOMAIN(table.rid, did), `domain ${show(name)}`);
}

export function renameDomain(catalog: Catalog, table: Table, from: string, to: string): void {
  const { did } = table.slot(from);
  requireNoFunction(table, from, 'renamed');
  alter(catalog, table, () => table.session.am.RENAME(table.rid, did, to), `domain ${show(to)}`);
}

function requireOwnName(table: Table, name: string): void {
  if (typeof name !== 'string' || name.startsWith(Attribute.Prefix) || name === Attribute.Filler)
    throw new RelamError('InvalidName', `${table.subject}: an attribute cannot be named ${show(name)}`);
}

export function attributeOf(table: Table, domain: string | null, name: string): string | undefined {
  requireOwnName(table, name);
  const value = (domain === null ? table : table.slot(domain)).attributes.get(name);
  return value && new TextDecoder('utf-8', { ignoreBOM: true }).decode(value);
}

export function setAttribute(catalog: Catalog, table: Table, domain: string | null, name: string, text: string): void {
  requireOwnName(table, name);
  if (typeof text !== 'string' || !text.isWellFormed())
    throw new RelamError('InvalidValue', `${table.subject}: attribute ${show(name)} takes text, not ${show(text)}`);
  const did = domain === null ? 0 : table.slot(domain).did;
  alter(catalog, table, () => table.session.am.SETATTRIBUTE(table.rid, did, name, new TextEncoder().encode(text)));
}

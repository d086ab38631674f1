import type { Plan } from '../algebra/build/plan.js';
import type { TypeName } from '../session/domain.js';
import { nearest } from '../text/words.js';
import { QueryError, quoteName, unknownName } from './error.js';
import type { Name } from './syntax.js';

/** What a domain keeps of the stored domain that its values come from. */
export interface Lineage {
  /** `relation.domain`, by which it may also be named. */
  readonly origin?: string | undefined;
  /** The pattern in which its times were imported. */
  readonly pattern?: string | undefined;
}

export interface ResultDomain extends Lineage {
  readonly name: string;
  readonly type: TypeName;
}

/** A pipeline up to some stage. */
export interface Scope {
  readonly plan: Plan;
  readonly domains: readonly ResultDomain[];
}

/** A plan that is yet to be checked. Its domains inherit from the first in `lineage` that has their name. */
export interface Draft {
  readonly plan: Plan;
  readonly lineage: readonly (Lineage & { readonly name: string })[];
}

export const namesOf = ({ domains }: Scope): string[] => domains.map(({ name }) => name);

export function findDomain({ domains }: Scope, name: string): ResultDomain | undefined {
  return domains.find((domain) => domain.name === name) ?? domains.find(({ origin }) => origin === name);
}

export function domainNamed(scope: Scope, name: Name): ResultDomain {
  const domain = findDomain(scope, name.name);
  if (domain) return domain;
  const isQuoted = name.end - name.start > name.name.length;
  if (isQuoted && nearest(name.name, namesOf(scope)) === undefined)
    throw new QueryError(`there is no domain ${quoteName(name.name)}; text goes in single quotes`, name);
  throw unknownName('domain', name.name, namesOf(scope), name);
}

export function renamed({ plan, domains }: Scope, names: ReadonlyMap<string, string>): Scope {
  if (names.size === 0) return { plan, domains };
  return {
    plan: { op: 'rename', input: plan, names: [...names] },
    domains: domains.map((domain) => ({ ...domain, name: names.get(domain.name) ?? domain.name })),
  };
}

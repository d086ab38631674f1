// Which domain each column goes to, in a relation that is new or one that exists.

import { show } from '../error.js';
import type { Database } from '../relation/database.js';
import type { Relation } from '../relation/relation.js';
import { Type, t } from '../relation/types.js';
import type { Domain, TypeName } from '../session/domain.js';
import { PATTERN_ATTRIBUTE, ROW_NUMBER } from '../text/conventions.js';
import { alternatives, freeName } from '../text/words.js';
import { ImportError } from './error.js';
import type { Reading } from './infer.js';
import { type ImportOptions, invalidOption } from './options.js';
import type { Survey } from './survey.js';

export interface Target {
  /** The type that a column must have, if that is settled before its values are seen. */
  typeOf(column: string, index: number): TypeName | undefined;
  /** Gives the relation, and the name of each column's domain. Must be in a transaction. */
  prepare(survey: Survey, readings: readonly Reading[], notes: string[]): { relation: Relation; names: string[] };
}

function askedType({ types = {} }: ImportOptions, column: string): TypeName | undefined {
  return Object.hasOwn(types, column) ? types[column] : undefined;
}

function requireColumns(flag: string, wanted: readonly string[], columns: readonly string[]): void {
  const unknown = wanted.find((name) => !columns.includes(name));
  if (unknown !== undefined)
    throw invalidOption(`${flag} names ${show(unknown)}, which is not a column${alternatives(unknown, columns, show)}`);
}

export const isRequired = (domain: Domain): boolean =>
  !domain.nullable && domain.default === undefined && !domain.autoNumber;

export function newTarget(db: Database, name: string, options: ImportOptions): Target {
  return {
    typeOf: (column) => askedType(options, column),
    prepare({ columns, rowCount }, readings, notes) {
      if (columns.length === 0) throw new ImportError('the file has no columns');
      const names = columns.map((column) => column.name);
      requireColumns('--key', options.key ?? [], names);
      requireColumns('--type', Object.keys(options.types ?? {}), names);
      const key = options.key ?? [ROW_NUMBER];
      const own = options.key ? -1 : names.indexOf(ROW_NUMBER);
      if (own !== -1 && !(columns[own].profile.isCounting && columns[own].profile.count === rowCount)) {
        names[own] = freeName(ROW_NUMBER, new Set(names));
        notes.push(`column "${ROW_NUMBER}" does not count upwards, and is called ${show(names[own])}`);
      }
      const rowNumber = t.integer().autoNumber();
      const domains = names.map((domain, index): [string, Type] => [
        domain,
        !options.key && domain === ROW_NUMBER
          ? rowNumber
          : new Type({ type: readings[index].type, nullable: !key.includes(domain) }),
      ]);
      if (!names.includes(key[0])) domains.unshift([ROW_NUMBER, rowNumber]);
      const relation = db.relation(name, { domains, key });
      for (const [index, { pattern }] of readings.entries())
        if (pattern !== undefined) relation.setAttribute(names[index], PATTERN_ATTRIBUTE, pattern);
      return { relation, names };
    },
  };
}

export function existingTarget(relation: Relation, options: ImportOptions): Target {
  const { domains, key } = relation;
  const subject = `relation ${show(relation.name)}`;
  if (options.key && JSON.stringify(options.key) !== JSON.stringify(key))
    throw invalidOption(`${subject} exists, and its key is ${key.map(show).join(', ')}`);
  const unnumbered = domains.filter(({ name }) => name !== ROW_NUMBER);
  const domainOf = (column: string, index: number): Domain | undefined =>
    options.header === false ? unnumbered[index] : domains.find(({ name }) => name === column);
  return {
    typeOf: (column, index) => domainOf(column, index)?.type,
    prepare({ columns, rowCount }) {
      requireColumns(
        '--type',
        Object.keys(options.types ?? {}),
        columns.map(({ name }) => name),
      );
      const names = columns.map(({ name }, index) => {
        const domain = domainOf(name, index);
        if (domain === undefined) {
          const advice = alternatives(
            name,
            domains.map((known) => known.name),
            show,
          );
          throw new ImportError(`${subject} has no domain for column ${show(name)}${advice}`, undefined, 'InvalidDid');
        }
        if ((askedType(options, name) ?? domain.type) !== domain.type)
          throw invalidOption(`${subject} exists, and its domain ${show(domain.name)} is ${domain.type}`);
        return domain.name;
      });
      const missing = domains.find((domain) => isRequired(domain) && !names.includes(domain.name));
      if (missing && rowCount > 0) throw new ImportError(`${subject} needs a column ${show(missing.name)}`);
      return { relation, names };
    },
  };
}

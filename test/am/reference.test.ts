// The tables of the docs, held to the numbers that the core is compiled from.

import { readFileSync } from 'node:fs';
import {
  Aggregate,
  DomainType,
  ErrorCode,
  JoinKind,
  Limit,
  MasterRid,
  Operation,
  Operator,
  Routine,
  RuleFlag,
  RuleKind,
} from 'relam/am';
import { expect, test } from 'vitest';
import { errorNameOf } from '../../host/am/status.js';
import { openMemory } from '../support/instances.js';
import { keyDomains } from '../support/order.js';
import { tablesIn } from '../support/pages.js';
import { Table } from '../support/table.js';

/** The rows of every table of the page that has a column with this heading, as cells with no code marks. */
function rowsUnder(page: string, heading: string): string[][] {
  const text = readFileSync(new URL(`../../docs/reference/${page}`, import.meta.url), 'utf8').replace(/[`\r]/g, '');
  return tablesIn(text).flatMap(([headings, ...rows]) => (headings.includes(heading) ? rows : []));
}

function membersOf(values: object): string[] {
  return Object.entries(values)
    .filter(([, value]) => typeof value === 'number')
    .map(([name, value]) => `${name} ${value}`)
    .sort();
}

const PAGES = ['flat-api.md', 'flat-catalog.md', 'flat-rules.md', 'flat-objects.md', 'programs.md'];

test.each(
  Object.entries({ Routine, ErrorCode, DomainType, RuleKind, RuleFlag, Operator, Operation, Aggregate, JoinKind }),
)('the pages on the flat API list each %s with its number', (heading, values) => {
  const listed = PAGES.flatMap((page) => rowsUnder(page, heading)).map(
    ([number, name]) => `${name.split('(')[0]} ${number}`,
  );
  expect(listed.sort()).toEqual(membersOf(values));
});

test('an error that it gives for certain routines has that meaning in them', () => {
  const meanings = rowsUnder('flat-api.md', 'ErrorCode').flatMap(([error, name, meaning]) =>
    (/^([A-Z_, ]+):/.exec(meaning)?.[1].split(', ') ?? []).map((routine) => ({ routine, error: Number(error), name })),
  );
  expect(meanings.length).toBeGreaterThan(20);
  for (const { routine, error, name } of meanings)
    expect(errorNameOf(Reflect.get(Routine, routine) * 1000 + error), `${routine} ${error}`).toBe(name);
});

test('it lists each master relation with its domains', () => {
  const am = openMemory();
  const names = (domains: readonly { name: string }[]): string => domains.map(({ name }) => name).join(', ');
  const masters = Table.open(am, MasterRid.Relations)
    .rows()
    .map(({ rid, name }) => {
      const { domains } = Table.open(am, Number(rid));
      return [`${rid}`, name, names(keyDomains(domains)), names(domains.filter(({ key }) => key === 0))];
    });
  expect(rowsUnder('flat-catalog.md', 'RID')).toEqual(masters);
});

test('docs/reference/limits.md states each Limit', () => {
  const listed = rowsUnder('limits.md', 'Limit').map(([, most, name]) => `${name} ${most.replaceAll(',', '')}`);
  expect(listed.sort()).toEqual(membersOf(Limit));
});

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ReportField } from '../../assembly/abi.js';
import { ABI_PAGE_URL, withExportTable } from '../../bindings/header/export-table.js';
import { currentSources, snakeCase } from '../../bindings/header/render.js';
import { BUILDS, MODULES } from '../support/instances.js';

const page = readFileSync(ABI_PAGE_URL, 'utf8').replaceAll('\r\n', '\n');

/** The names that begin the rows of a section's tables. */
function namesUnder(heading: string): Set<string> {
  const [section] = page.split(`\n## ${heading}\n`)[1].split('\n## ');
  return new Set(Array.from(section.matchAll(/^\| `(\w+)` \|/gm), ([, name]) => name));
}

test('the table of exports in docs/reference/abi.md is what `npm run header` writes', () => {
  expect(page).toBe(withExportTable(page, currentSources()[1]));
});

test.each(BUILDS)('the page lists the functions that the %s module exports and imports, and no others', (build) => {
  const functions = (all: WebAssembly.ModuleExportDescriptor[]): Set<string> =>
    new Set(all.filter(({ kind }) => kind === 'function').map(({ name }) => name));
  expect(namesUnder('Exports')).toEqual(functions(WebAssembly.Module.exports(MODULES[build])));
  expect(namesUnder('Imports')).toEqual(functions(WebAssembly.Module.imports(MODULES[build])));
});

test('the page explains every field of the report', () => {
  const fields = Object.values(ReportField).filter((key) => typeof key === 'string');
  expect(namesUnder('The report')).toEqual(new Set(fields.map((name) => snakeCase(name).toUpperCase())));
});

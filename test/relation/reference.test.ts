import { readFileSync } from 'node:fs';
import { RelamError } from 'relam';
import { ErrorCode } from 'relam/am';
import { expect, test } from 'vitest';

const read = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const reference = read('docs/reference/typed-api.md');

test('the reference has every name that is exported', () => {
  const lists = Array.from(read('host/index.ts').matchAll(/\{([^}]*)\}/g), ([, list]) => list.replaceAll('type ', ''));
  const names = lists.join().match(/\w+/g);
  expect(names).toContain('Relation');
  expect(names.filter((name) => !new RegExp(`\`(await )?${name}[\`(<]`).test(reference))).toEqual([]);
});

test('each code in the reference is one that an error can have', () => {
  const codes = Object.keys(ErrorCode).map((name) => new RelamError(name, '').code);
  const listed = reference.split('## Errors')[1].match(/(?<=`)[A-Z_]+(?=`)/g);
  expect(listed).toContain('DUPLICATE_KEY');
  expect(listed.filter((code) => !codes.includes(code))).toEqual([]);
});

// Every relative link of the README and of docs/ leads to a file, and to a heading if it names one.

import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { PAGES } from './support/pages.js';

const root = new URL('..', import.meta.url);

function proseOf(page: URL): string {
  return readFileSync(page, 'utf8').replace(/^```.*?^```/gms, '');
}

/** As GitHub makes them. */
function anchorsOf(page: URL): string[] {
  return Array.from(proseOf(page).matchAll(/^#+ (.*)$/gm), ([, heading]) =>
    `#${heading.replace(/[^\w -]/g, '').replaceAll(' ', '-')}`.toLowerCase(),
  );
}

function isSound(target: URL): boolean {
  return existsSync(target) && (target.hash === '' || anchorsOf(target).includes(target.hash));
}

test.each(PAGES)('the links of %s', (name) => {
  const page = new URL(name, root);
  const links = Array.from(proseOf(page).matchAll(/\]\((?!\w+:)([^)\s]+)\)/g), ([, link]) => link);
  expect(links.filter((link) => !isSound(new URL(link, page)))).toEqual([]);
});

test('the README links to every page', () => {
  const readme = proseOf(new URL('README.md', root));
  expect(PAGES.filter((page) => page !== 'README.md' && !readme.includes(`](${page})`))).toEqual([]);
});

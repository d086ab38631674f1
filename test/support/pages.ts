import { readdirSync } from 'node:fs';
import { sep } from 'node:path';

/** The README and every page under docs/, by their paths from the project's root. */
export const PAGES: string[] = [
  'README.md',
  ...readdirSync(new URL('../../docs', import.meta.url), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name.replaceAll(sep, '/')}`),
];

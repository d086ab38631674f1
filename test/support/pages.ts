import { readdirSync } from 'node:fs';
import { sep } from 'node:path';

/** The README and every page under docs/, by their paths from the project's root. */
export const PAGES: string[] = [
  'README.md',
  ...readdirSync(new URL('../../docs', import.meta.url), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name.replaceAll(sep, '/')}`),
];

/** Each table of a page as its rows of cells, with the headings first. */
export function tablesIn(markdown: string): string[][][] {
  const cellsOf = (line: string): string[] =>
    line
      .split(/(?<!\\)\|/)
      .slice(1, -1)
      .map((cell) => cell.trim().replaceAll('\\|', '|'));
  return Array.from(markdown.matchAll(/(?:^\|.*\r?\n)+/gm), ([table]) => {
    const [headings, , ...rows] = table.trim().split('\n').map(cellsOf);
    return [headings, ...rows];
  });
}

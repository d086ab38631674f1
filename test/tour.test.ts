// docs/architecture.md, held to the tree.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { tablesIn } from './support/pages.js';

const root = new URL('..', import.meta.url);
const read = (path: string): string => readFileSync(new URL(path, root), 'utf8');
const tour = read('docs/architecture.md');
const spans = Array.from(tour.replace(/^```.*?^```/gms, '').matchAll(/`([^`]+)`/g), ([, span]) => span);
const source = ['assembly/', 'host/']
  .flatMap((folder) =>
    readdirSync(new URL(folder, root), { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.ts'))
      .map((name) => read(folder + name)),
  )
  .join('\n');

test.each(['assembly/', 'host/', 'host/algebra/'])('it lists the folders of %s', (folder) => {
  const [, ...rows] = tablesIn(tour).find(([[heading]]) => heading === `In \`${folder}\``);
  const folders = readdirSync(new URL(folder, root), { withFileTypes: true }).filter((entry) => entry.isDirectory());
  expect(rows.map(([name]) => name).sort()).toEqual(folders.map(({ name }) => `\`${name}\``).sort());
});

test('each file that it names exists', () => {
  const paths = spans.filter((span) => /\.ts$|\/$/.test(span));
  expect(paths).toContain('assembly/abi.ts');
  expect(paths.filter((path) => !existsSync(new URL(path, root)))).toEqual([]);
});

test('each name that it quotes is in the source, and in the file that it gives', () => {
  const has = (text: string, name: string): boolean =>
    name.split('.').every((word) => new RegExp(`\\b${word}\\b`).test(text));
  const names = spans.filter((span) => /^\w+(\.\w+)?$/.test(span) && !existsSync(new URL(`host/${span}`, root)));
  expect(names.filter((name) => !has(source, name))).toEqual([]);
  const placed = Array.from(tour.matchAll(/`([\w.]+)` \(`([^`]+\.ts)`\)/g), ([, name, path]) => ({ name, path }));
  expect(placed).not.toEqual([]);
  expect(placed.filter(({ name, path }) => !has(read(path), name))).toEqual([]);
});

test('its lines of code are in the source', () => {
  const lines = tour.split('```text')[2].split('```')[0].trim().split(/\r?\n/);
  expect(lines.filter((line) => !source.includes(line))).toEqual([]);
});

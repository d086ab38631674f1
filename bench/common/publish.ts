// Puts one suite's findings into the docs, and leaves the other suites' as they are.

import { readFileSync, writeFileSync } from 'node:fs';
import { cpus, totalmem, type } from 'node:os';
import { basename } from 'node:path';
import Papa from 'papaparse';
import type { Findings } from './figures.js';

/** The page, the data file and the chart are this with .md, .csv and .svg. It is from the project's root. */
const PUBLISHED = 'docs/reference/performance';
const COLUMNS = ['suite', 'scenario', 'work', 'engine', 'nanoseconds', 'spread', 'ratio', 'note'];

export const CHART_NAME = `${basename(PUBLISHED)}.svg`;

function fileOf(extension: string): URL {
  return new URL(`../../${PUBLISHED}.${extension}`, import.meta.url);
}

function versionOf(name: string): string {
  const manifest = readFileSync(new URL(`../node_modules/${name}/package.json`, import.meta.url), 'utf8');
  return `${name} ${JSON.parse(manifest).version}`;
}

function machineWith(peers: readonly string[]): string {
  const hardware = `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `${hardware}, ${type()}, Node ${process.versions.node}; ${peers.map(versionOf).join(', ')}.`;
}

function writeSection(suite: string, section: string): void {
  const page = readFileSync(fileOf('md'), 'utf8');
  const [opening, closing] = [`<!-- The benchmark writes: ${suite} -->`, `<!-- End: ${suite} -->`];
  const [start, end] = [page.indexOf(opening), page.indexOf(closing)];
  if (start < 0 || end < start) throw new Error(`${PUBLISHED}.md needs the lines ${opening} and ${closing}`);
  writeFileSync(fileOf('md'), `${page.slice(0, start)}${opening}\n\n${section}\n\n${page.slice(end)}`);
}

function writeFigures(suite: string, figures: Findings['figures']): void {
  const stored = Papa.parse<{ suite: string }>(readFileSync(fileOf('csv'), 'utf8'), {
    header: true,
    skipEmptyLines: true,
  });
  const fresh = figures.map(({ nanoseconds, ratio, ...rest }) => ({
    suite,
    ...rest,
    nanoseconds: nanoseconds && Number(nanoseconds.toPrecision(4)),
    ratio: ratio && Number(ratio.toPrecision(3)),
  }));
  const lines = [...stored.data.filter((line) => line.suite !== suite), ...fresh];
  lines.sort((a, b) => a.suite.localeCompare(b.suite));
  writeFileSync(fileOf('csv'), `${Papa.unparse(lines, { columns: COLUMNS, newline: '\n' })}\n`);
}

export function publish(suite: string, { peers, section, figures, chart }: Findings): void {
  const machine = machineWith(peers);
  writeSection(suite, `${section}\n\n${machine}`);
  writeFigures(suite, [{ work: 'machine', note: machine }, ...figures]);
  if (chart) writeFileSync(fileOf('svg'), chart);
}

// Puts a run's figures into docs/performance.md, after its marker, and draws its chart.

import { readFileSync, writeFileSync } from 'node:fs';
import { cpus, totalmem, type } from 'node:os';
import { chart } from './chart.js';
import type { Measurements } from './measure.js';
import { detail, overview } from './report.js';

const MARKER = '<!-- The benchmark writes what follows. -->';
const PAGE = new URL('../docs/performance.md', import.meta.url);

function versionOf(name: string): string {
  return `${name} ${JSON.parse(readFileSync(new URL(`node_modules/${name}/package.json`, import.meta.url), 'utf8')).version}`;
}

export function publish(results: readonly Measurements[], extras: string): void {
  const sizes = [...new Set(results.map(({ scenario }) => scenario.rowCount))].sort((a, b) => b - a);
  const bySize = sizes.map((size) => results.filter(({ scenario }) => scenario.rowCount === size));
  const [main] = bySize[0];
  const peers = ['better-sqlite3', 'lmdb', 'node-sqlite3-wasm', '@duckdb/node-api'].map(versionOf).join(', ');
  const sections = [
    '## Results',
    `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, ${type()}, Node ${process.versions.node}; ${peers}.`,
    '![Speed as a multiple of better-sqlite3](performance.svg)',
    ...bySize.map(([first]) => detail(first)),
    '### Other keys and orders',
    ...(['better-sqlite3', 'lmdb', 'DuckDB', 'node-sqlite3-wasm'] as const).flatMap((peer) =>
      bySize
        .filter((group) => group.every(({ times }) => times.restrict?.[peer] ?? times.insert?.[peer]))
        .map((group) => overview(group, peer)),
    ),
    '### Size, start and stalls',
    extras,
  ];
  const [prose] = readFileSync(PAGE, 'utf8').split(MARKER);
  writeFileSync(PAGE, `${prose}${MARKER}\n\n${sections.join('\n\n')}\n`);
  writeFileSync(
    new URL('performance.svg', PAGE),
    chart(
      main,
      results.filter((result) => result !== main),
    ),
  );
}

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Am, type OpenOptions, type Stats, Structure } from 'relam/am';
import { onTestFinished } from 'vitest';
import { SCALAR_MODULE_URL, SIMD_MODULE_URL } from '../../bindings/modules.js';
import { createEngine } from '../../host/am/create.js';
import { platform } from '../../host/platform/node/index.js';
import { temporaryDirectory } from './directory.js';

export const MODULES = {
  simd: new WebAssembly.Module(readFileSync(SIMD_MODULE_URL)),
  scalar: new WebAssembly.Module(readFileSync(SCALAR_MODULE_URL)),
};
export type Build = keyof typeof MODULES;
export const BUILDS = Object.keys(MODULES) as Build[];

export const STRUCTURES = [
  { name: 'unordered', structure: Structure.Unordered },
  { name: 'indexed', structure: Structure.Indexed },
  { name: 'hashed', structure: Structure.Hashed },
];

export const SMALLEST_CACHE = 64 * 1024;

export function newAm(build: Build = 'simd'): Am {
  return createEngine(MODULES[build], platform).am;
}

/** Throws unless the status is 0. It is far cheaper than `expect`, for use in loops. */
export function ok(am: Am, status: number): void {
  if (status !== 0) throw new Error(`status ${status}: ${am.statusText(status)} ${am.lastFailure().cause}`);
}

export function assertSound(am: Am): void {
  const problems: string[] = [];
  const status = am.CHECK(problems);
  if (status !== 0 || problems.length > 0) throw new Error(`CHECK gave ${status}: ${problems.join('; ')}`);
}

export function statsOf(am: Am): Stats {
  const stats = {} as Stats;
  ok(am, am.RTRV_STATS(stats));
  return stats;
}

/** How much one of the counts grows while `work` runs. */
export function costOf(am: Am, count: keyof Stats, work: () => void): number {
  const before = statsOf(am)[count];
  work();
  return statsOf(am)[count] - before;
}

/** If the database is still open when the test ends, it must pass the integrity check. */
function checkAtEnd(am: Am): Am {
  onTestFinished(() => {
    if (am.RTRV_STATS({}) !== 0) return;
    try {
      assertSound(am);
    } finally {
      am.END();
    }
  });
  return am;
}

export function openMemory(options?: OpenOptions, build?: Build): Am {
  const am = newAm(build);
  ok(am, am.BEGIN(':memory:', options));
  return checkAtEnd(am);
}

export interface FileDatabase {
  am: Am;
  path: string;
  reopen(options?: OpenOptions): void;
}

export function openFile(options?: OpenOptions, build?: Build): FileDatabase {
  const path = join(temporaryDirectory(), 'test.relam');
  const am = newAm(build);
  const begin = (changes?: OpenOptions): void =>
    ok(am, am.BEGIN(path, { durability: 'relaxed', ...options, ...changes }));
  ok(am, am.INIT(path));
  begin();
  return {
    am: checkAtEnd(am),
    path,
    reopen(changes) {
      ok(am, am.END());
      begin(changes);
    },
  };
}

// What is measured, in the order that it runs, and the speeds that relam aims for.

import { type Data, RANGE_ROWS } from './data.js';

export const ENGINES = ['relam', 'relam scalar', 'better-sqlite3', 'lmdb', 'node-sqlite3-wasm', 'DuckDB'] as const;
export type EngineName = (typeof ENGINES)[number];

export interface Work {
  title: string;
  /** What its time is divided by. */
  units(data: Data): number;
  /** The least that relam's speed should be, as a multiple of a peer's. */
  targets(rowCount: number): Partial<Record<EngineName, number>>;
}

const rows = ({ items }: Data): number => items.length;
const probes = (data: Data): number => data.probes.length;
const rangeRows = ({ keyRanges }: Data): number => keyRanges.length * RANGE_ROWS;
const changes = ({ changed }: Data): number => changed.length;

function work(title: string, units: Work['units'], sqlite: number, others: ReturnType<Work['targets']> = {}): Work {
  return { title, units, targets: () => ({ 'better-sqlite3': sqlite, 'node-sqlite3-wasm': 2, ...others }) };
}

export const WORKS = {
  insert: work('bulk insert of objects', rows, 2, { lmdb: 1.5 }),
  get: {
    title: 'key → object',
    units: probes,
    targets: (rowCount) => ({
      'better-sqlite3': rowCount < 1e6 ? 3 : 2,
      lmdb: rowCount < 1e6 ? 1.5 : 1,
      'node-sqlite3-wasm': 2,
    }),
  },
  scan: work('full scan → objects', rows, 4, { lmdb: 1 }),
  keyRanges: work('ranges of 100 by key', rangeRows, 2.5),
  restrict: work('restrict, 1% pass', rows, 3, { DuckDB: 1 }),
  summarize: work('summarize into 5 groups', rows, 10, { DuckDB: 0.25 }),
  join: work('join, then summarize', rows, 6, { DuckDB: 0.25 }),
  sort: work('sort', rows, 2),
  project: work('project, removing duplicates', rows, 2),
  getColumn: work('FINDTID + GET', probes, 2),
  scanColumn: work('GETNEXT', rows, 4),
  smallCache: work('lookups, cache 1/10 of file', probes, 1.2),
  buildDirectory: work('build a directory', rows, 2),
  directoryRanges: work('ranges of 100 by directory', rangeRows, 2.5),
  replace: work('replace by key', changes, 2),
  delete: work('delete by key', changes, 2),
  commits: {
    title: 'single durable commits',
    units: ({ extra }) => extra.length,
    targets: () => ({ 'better-sqlite3': 0.9 }),
  },
} satisfies Record<string, Work>;

export type WorkName = keyof typeof WORKS;
export type Answer = number | string;

/** Only `run` is timed. The answer is from `after` if that gives one. */
export interface Task {
  before?(): unknown;
  run(): unknown;
  after?(): unknown;
}

export interface Setting {
  data: Data;
  /** A directory that is the engine's alone. */
  directory: string;
  cacheBytes: number;
  /** A tenth of SQLite's file, for every engine. */
  smallCacheBytes(): number;
}

export interface Engine {
  /** `insert` starts from a new file. Each other task starts from what those before it left, less any directory. */
  tasks: Partial<Record<WorkName, Task>>;
  /** Of the file, with the log written back. */
  fileBytes?(): number | Promise<number>;
}

/** A short task is run this often, so that each timing covers 300,000 rows at least. */
export function repeatsOf(name: WorkName, { items }: Data): number {
  const isShort = ['scan', 'scanColumn', 'restrict', 'summarize', 'join', 'project'].includes(name);
  return isShort ? Math.ceil(300_000 / items.length) : 1;
}

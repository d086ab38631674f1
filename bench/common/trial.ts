// What a suite gives an engine's process to run. A suite's `trials.ts` exports a `Start`, named `start`.

export type EngineName = 'relam' | 'relam prepared' | 'better-sqlite3' | 'DuckDB';

export interface Folders {
  /** Has the loaded databases, which must not be changed. */
  loaded: string;
  /** Is this process's alone. */
  own: string;
}

/** One query on one engine. */
export interface Trial {
  /** What is timed. `variant` chooses the arguments. It gives rows, one row, a number, or a promise of those. */
  run(variant: number): unknown;
  /** With the first variant's arguments. */
  explain?(analyze: boolean): string;
  /** Of a trial that writes. No variant is run twice between `begin` and `rollback`, which are not timed. */
  writes?: {
    begin(): void;
    rollback(): void;
    /** Reads what that variant should have changed. */
    effect(variant: number): unknown;
  };
}

/** The function that it gives has no trial for a query that the engine cannot run. */
export type Start = (engine: EngineName, folders: Folders) => Promise<(name: string) => Trial | undefined>;

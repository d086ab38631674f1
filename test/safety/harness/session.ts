// Drives a database and its model together, and knows at every moment what a crash may leave of each file.

import type { Am, OpenOptions, Stats, Status } from 'relam/am';
import type { Platform } from '../../../host/platform/platform.js';
import { ok } from '../../support/instances.js';
import type { Facts, Observer } from './facts.js';
import { amOn } from './instance.js';
import type { Random } from './random.js';
import { codec, LAYOUT, type Row } from './rows.js';

export const PATH = '/data/db';
export const LOG_PATH = `${PATH}-wal`;
/** The least cache that there is, 16 pages. */
export const TINY_CACHE = { cacheBytes: 1 };

export interface Workload {
  name: string;
  /** Begins with an empty disk. */
  run(session: Session, random: Random): void;
  /** Reads back the facts that `run` adds with `Session.change`, beyond relations and rows. */
  observe?: Observer;
}

/** By path, the states that a crash may leave; `undefined` is no file. */
export type Outcomes = ReadonlyMap<string, readonly (Facts | undefined)[]>;

export class Session {
  am: Am;
  /** As the open transaction sees them. */
  facts: Facts = new Map();
  committed: Facts = new Map();
  outcomes: Outcomes = new Map();
  /** The outcomes if the present call fails. */
  settledOutcomes: Outcomes = this.outcomes;
  options: OpenOptions = {};
  /** Makes each call. A harness may replace it with one that makes calls fail, so long as they succeed in the end. */
  perform = (call: () => Status): void => ok(this.am, call());
  /** Called when a call has narrowed the outcomes. */
  onAcknowledged = (): void => {};
  private savepoints: Facts[] = [];
  private readonly out = new Float64Array(1);

  constructor(
    readonly platform: Platform,
    readonly path = PATH,
    am = amOn(platform),
  ) {
    this.am = am;
  }

  get depth(): number {
    return this.savepoints.length;
  }

  /** Creates the database and opens it. */
  start(options?: OpenOptions): void {
    this.committed = new Map();
    this.publish(this.path, this.committed, true, () => this.am.INIT(this.path));
    this.open(options);
  }

  open(options = this.options): void {
    this.options = options;
    this.savepoints = [];
    this.facts = new Map(this.committed);
    this.perform(() => this.am.BEGIN(this.path, options));
  }

  close(): void {
    this.publish(this.path, this.committed, true, () => this.am.END());
  }

  /** Leaves the files as a killed process would. */
  kill(): void {
    this.am = amOn(this.platform);
  }

  /** Deletes the database file, but not its log, as a person might. */
  discard(): void {
    this.kill();
    this.outcomes = new Map(this.outcomes).set(this.path, [undefined, ...(this.outcomes.get(this.path) ?? [])]);
    this.platform.remove(this.path);
    this.platform.open('/data/', 'directory').sync();
    this.outcomes = new Map(this.outcomes).set(this.path, [undefined]);
  }

  backup(path: string): void {
    this.publish(path, this.committed, true, () => this.am.BACKUP(path));
  }

  /** Makes a call that changes the database as `effect` changes the facts. */
  change(call: () => Status, effect: (facts: Facts) => unknown): void {
    if (this.depth > 0) {
      this.perform(call);
      effect(this.facts);
      return;
    }
    const next = new Map(this.facts);
    effect(next);
    this.commit(call, next);
  }

  transaction(body: () => void, ending: 'commit' | 'rollback' | 'kill' = 'commit'): void {
    this.perform(() => this.am.TXBEGIN());
    const before = new Map(this.facts);
    this.savepoints.push(before);
    body();
    if (ending === 'kill') {
      this.kill();
    } else if (ending === 'rollback') {
      this.perform(() => this.am.TXROLLBACK());
      this.facts = before;
    } else if (this.depth > 1) {
      this.perform(() => this.am.TXCOMMIT());
    } else {
      this.commit(() => this.am.TXCOMMIT(), new Map(this.facts));
    }
    this.savepoints.pop();
  }

  create(name: string, structure: number): void {
    this.change(
      () => this.am.CREATE(name, LAYOUT.tupleLength, LAYOUT.domains, 0, structure, this.out),
      (facts) => facts.set(name, `structure ${structure}`),
    );
  }

  destroy(name: string): void {
    const rid = this.ridOf(name);
    const doomed = [...this.facts.keys()].filter((fact) => fact.split(/[/:@]/, 1)[0] === name);
    this.change(
      () => this.am.DESTROY(rid),
      (facts) => doomed.map((fact) => facts.delete(fact)),
    );
  }

  restructure(name: string, structure: number): void {
    const rid = this.ridOf(name);
    this.change(
      () => this.am.RESTRUCTURE(rid, structure),
      (facts) => facts.set(name, `structure ${structure}`),
    );
  }

  compact(): void {
    this.commit(() => this.am.COMPACT(), this.committed);
  }

  /** Inserts the row, or replaces the one with its key. */
  put(name: string, row: Row): void {
    const [rid, tuple] = [this.ridOf(name), codec.encode(row)];
    const tid = this.facts.has(`${name}/${row.key}`) ? this.tidOf(rid, row.key) : 0;
    this.change(
      () => (tid === 0 ? this.am.INSERT(rid, tuple, this.out) : this.am.REPLACE(rid, tid, tuple)),
      (facts) => facts.set(`${name}/${row.key}`, row.value),
    );
  }

  delete(name: string, key: string): void {
    const rid = this.ridOf(name);
    const tid = this.tidOf(rid, key);
    this.change(
      () => this.am.DELETE(rid, tid),
      (facts) => facts.delete(`${name}/${key}`),
    );
  }

  copyIn(name: string, rows: Row[]): void {
    const [rid, batch] = [this.ridOf(name), codec.encodeBatch(rows)];
    this.change(
      () => this.am.COPYIN(rid, batch, rows.length),
      (facts) => rows.map(({ key, value }) => facts.set(`${name}/${key}`, value)),
    );
  }

  stats(): Stats {
    const stats = {} as Stats;
    this.perform(() => this.am.RTRV_STATS(stats));
    return stats;
  }

  keysOf(name: string): string[] {
    return [...this.facts.keys()]
      .filter((fact) => fact.startsWith(`${name}/`))
      .map((fact) => fact.slice(name.length + 1));
  }

  ridOf(name: string): number {
    this.perform(() => this.am.FINDRID(name, this.out));
    return this.out[0];
  }

  tidOf(rid: number, key: string, shape: Pick<typeof codec, 'encodeKey'> = codec): number {
    this.perform(() => this.am.FINDTID(rid, shape.encodeKey({ key }), this.out));
    return this.out[0];
  }

  private commit(call: () => Status, next: Facts): void {
    this.publish(this.path, next, this.options.durability !== 'relaxed', call);
    this.committed = next;
    this.facts = new Map(next);
  }

  /** While `call` runs the file may have its old state or the new one; afterwards, if `isDurable`, only the new. */
  private publish(path: string, state: Facts | undefined, isDurable: boolean, call: () => Status): void {
    const earlier = this.outcomes.get(path) ?? [undefined];
    this.settledOutcomes = new Map(this.outcomes).set(path, earlier);
    this.outcomes = new Map(this.outcomes).set(path, [state, ...earlier]);
    this.perform(call);
    if (isDurable) this.outcomes = new Map(this.outcomes).set(path, [state]);
    this.settledOutcomes = this.outcomes;
    this.onAcknowledged();
  }
}

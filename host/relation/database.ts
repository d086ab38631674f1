// An open database.

import { MasterRid } from '../../assembly/abi.js';
import { build, entriesOf } from '../algebra/build/callbacks.js';
import { Expression } from '../algebra/build/expression.js';
import { frozenCopy, invalid, type Plan } from '../algebra/build/plan.js';
import type { AnyRow, Domains, NameOf } from '../algebra/build/row-types.js';
import { type Prepared, Query, type Rows, RUNNABLE } from '../algebra/query.js';
import { Sampler } from '../algebra/run/statistics.js';
import { Runnable } from '../algebra/runnable.js';
import { errorNameOf } from '../am/status.js';
import type { Stats } from '../am/types.js';
import { RelamError, show } from '../error.js';
import { Catalog, DISPOSE, type Transaction } from '../session/catalog.js';
import type { Session } from '../session/session.js';
import {
  createRelation,
  type Definition,
  domainOf,
  requireAgreement,
  type StructureName,
  schemaOf,
} from './definition.js';
import { Handle } from './handle.js';
import { storeInto } from './into.js';
import { KeyFunctions } from './key-functions.js';
import { LargeObject } from './large-object.js';
import { Relation } from './relation.js';
import type { Shared } from './shared.js';
import type { NamesWith, RowOf, Type, Types } from './types.js';

type NumberOf<Given> = [NamesWith<Given, 'numbered'>] extends [never]
  ? undefined
  : RowOf<Given>[NamesWith<Given, 'numbered'> & keyof RowOf<Given>];
type NotAsync<Result> = Result extends PromiseLike<unknown> ? 'a transaction cannot be async; use db.begin()' : Result;

export class Database {
  declare [Symbol.dispose]: () => void;
  private readonly catalog: Catalog;
  private readonly shared: Shared;

  constructor(private readonly session: Session) {
    const catalog = new Catalog(session);
    this.catalog = catalog;
    this.shared = {
      catalog,
      statistics: new Sampler(catalog),
      functions: new KeyFunctions(session),
      store: (source, name, options) => storeInto(this.shared, source, name, options),
    };
    Object.defineProperty(this, DISPOSE, { value: () => this.close() });
  }

  // This one is first because the compiler explains a mistake by the last signature that it tried.
  /** With the domains as pairs, for a definition that is made at run time. */
  relation(name: string, definition: Definition<readonly (readonly [string, Type])[]>): Relation;
  /** Creates the relation, or checks the definition against the stored one. */
  relation<Given extends Types, const Key extends readonly NameOf<Given>[]>(
    name: string,
    definition: Definition<Given, Key>,
  ): Relation<RowOf<Given>, Key[number], NamesWith<Given, 'optional' | 'numbered'>, NumberOf<Given>>;
  /** Opens a stored relation. `Row`, if given, is taken on trust. */
  relation<Row extends object = AnyRow, Key extends keyof Row = keyof Row>(name: string): Relation<Row, Key>;
  relation(name: string, definition?: Definition): unknown {
    if (definition === undefined)
      return new Relation(new Handle(this.shared, this.catalog.table(name).name, undefined));
    const schema = schemaOf(definition, `relation ${show(name)}`);
    const stored = this.catalog.find(name);
    if (stored) requireAgreement(stored, schema);
    else createRelation(this.catalog, name, schema);
    return new Relation(new Handle(this.shared, name, Object.freeze(schema.domains.map((domain) => domain.name))));
  }

  /** The names of the stored relations, less the master relations. */
  relations(): string[] {
    return this.catalog.names();
  }

  /** The query that a plan describes. */
  query<Row extends object = AnyRow>(plan: Plan): Query<Row> {
    return new Query(new Runnable(this.shared, frozenCopy(plan)));
  }

  /** Builds a query with parameters, to be planned once and run many times. */
  prepare<Given extends Types, Row extends object>(
    parameters: Given,
    query: (parameters: Domains<RowOf<Given>>) => Rows<Row>,
  ): Prepared<RowOf<Given>, Row> {
    const expressions = entriesOf('prepare', parameters).map(([name, type]) => {
      return [
        name,
        new Expression(Object.freeze({ op: 'parameter', name, type: domainOf(name, type, 'prepare').type })),
      ];
    });
    const built = build('prepare', query, Object.fromEntries(expressions) as never);
    if (!(built instanceof Query) || built[RUNNABLE].context !== this.shared)
      throw invalid("prepare's function must return a query of this database");
    return built;
  }

  /** Commits when `work` returns, and rolls back if it throws. Transactions nest. */
  transaction<Result>(work: () => Result & NotAsync<Result>): Result {
    return this.catalog.atomically(work);
  }

  /** Begins a transaction that may stay open across an `await`. Whatever uses the database meanwhile is part of it. */
  begin(): Transaction {
    return this.catalog.begin();
  }

  /** Makes an empty large object. */
  createObject(): LargeObject {
    this.session.require(this.session.am.LOCREATE(this.session.out));
    return this.openObject(this.session.out[0]);
  }

  openObject(id: number): LargeObject {
    return new LargeObject(this.catalog, id);
  }

  objects(): { id: number; size: number }[] {
    const master = this.relation(this.catalog.tableWithRid(MasterRid.Objects).name);
    return master
      .orderBy('oid')
      .toArray()
      .map(({ oid, size }) => ({ id: Number(oid), size: Number(size) }));
  }

  /** Reads every page, tree and rule, and lists what is wrong. It is empty if the database is sound. */
  check(): string[] {
    const problems: string[] = [];
    const status = this.session.am.CHECK(problems);
    if (errorNameOf(status) !== 'Corrupt' || problems.length === 0) this.session.require(status);
    return problems;
  }

  /** Copies the committed state to a new file. */
  backup(path: string): void {
    const status = this.session.am.BACKUP(path);
    if (errorNameOf(status) === 'FileExists')
      throw new RelamError('FileExists', `${path}: the file exists, and a backup never overwrites one`, status);
    this.session.require(status, 'backup');
  }

  /** The committed state as the bytes of a database file, which `open` takes. */
  toBytes(): Uint8Array<ArrayBuffer> {
    const result = { bytes: new Uint8Array(0) };
    this.session.require(this.session.am.backupToBytes(result), 'toBytes');
    return result.bytes;
  }

  /** Rewrites the database with no free space, and with indexed relations in key order. */
  compact(): void {
    this.session.require(this.session.am.COMPACT(), 'compact');
    this.catalog.forget();
  }

  restructure(name: string, structure: StructureName): void {
    this.relation(name).restructure(structure);
  }

  /** Measures every domain for the planner now, and stores the results. The planner would otherwise do so as it needs. */
  analyze(): void {
    const { statistics } = this.shared;
    for (const table of this.relations().map((name) => this.catalog.table(name)))
      for (const slot of table.slots) statistics.refresh(table, slot);
    statistics.store();
  }

  /** The database's size, and the work done since it was opened. */
  stats(): Stats {
    const stats = {} as Stats;
    this.session.require(this.session.am.RTRV_STATS(stats));
    return stats;
  }

  /** Rolls back any open transaction. Closing twice is no error. */
  close(): void {
    if (!this.session.bridge.isOpen) return;
    this.keepStatistics();
    this.catalog.abandon();
    const status = this.session.am.END();
    // The failed sync that led to this was reported when it happened.
    if (errorNameOf(status) !== 'MustReopen') this.session.require(status);
  }

  /** A database that was only read is left as it was. Statistics can be measured again, so losing them is no failure. */
  private keepStatistics(): void {
    try {
      if (this.catalog.depth === 0 && this.stats().pagesWritten > 0) this.shared.statistics.store();
    } catch (error) {
      if (!(error instanceof RelamError)) throw error;
    }
  }
}

// An open database.

import { MasterRid } from '../../assembly/abi.js';
import { build } from '../algebra/build/callbacks.js';
import { frozenCopy } from '../algebra/build/frozen.js';
import { invalid, type Plan } from '../algebra/build/plan.js';
import type { AnyRow, Domains, NameOf } from '../algebra/build/row-types.js';
import { Shapes } from '../algebra/cache/shapes.js';
import { Instance } from '../algebra/instance.js';
import { INSTANCE, type Prepared, Query, queryOf, type Rows } from '../algebra/query.js';
import { IteratorPool } from '../algebra/run/iterator.js';
import { Sampler } from '../algebra/run/statistics.js';
import { errorNameOf } from '../am/status.js';
import type { Stats } from '../am/types.js';
import { RelamError, show } from '../error.js';
import { INSPECT } from '../handles.js';
import { Catalog } from '../session/catalog.js';
import type { Session } from '../session/session.js';
import { DISPOSE, type Transaction } from '../session/transactions.js';
import { createRelation, type Definition, requireAgreement, type StructureName, schemaOf } from './definition.js';
import { Handle } from './handle.js';
import { storeInto } from './into.js';
import { KeyFunctions } from './key-functions.js';
import { LargeObject } from './large-object.js';
import { type ArgumentsOf, type ParameterTypes, parametersOf } from './parameters.js';
import { Relation } from './relation.js';
import type { Shared } from './shared.js';
import type { NamesWith, RowOf, Type, Types } from './types.js';

type NumberOf<Given> = [NamesWith<Given, 'numbered'>] extends [never]
  ? undefined
  : RowOf<Given>[NamesWith<Given, 'numbered'> & keyof RowOf<Given>];
type NotAsync<Result> = Result extends PromiseLike<unknown> ? 'a transaction cannot be async; use db.begin()' : Result;

export class Database {
  static {
    Object.defineProperty(Database.prototype, DISPOSE, {
      value: Database.prototype.close,
      writable: true,
      configurable: true,
    });
  }

  declare [Symbol.dispose]: () => void;
  private readonly reach: () => Shared;

  constructor(session: Session) {
    const catalog = new Catalog(session);
    const shared: Shared = {
      catalog,
      statistics: new Sampler(catalog),
      shapes: new Shapes(),
      iterators: new IteratorPool(session),
      functions: new KeyFunctions(session),
      store: (source, name, options) => storeInto(shared, source, name, options),
    };
    this.reach = () => {
      catalog.transactions.settle();
      return shared;
    };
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
      return new Relation(new Handle(this.reach(), this.reach().catalog.table(name).name, undefined));
    const schema = schemaOf(definition, `relation ${show(name)}`);
    const stored = this.reach().catalog.find(name);
    if (stored) requireAgreement(stored, schema);
    else createRelation(this.reach().catalog, name, schema);
    return new Relation(new Handle(this.reach(), name, Object.freeze(schema.domains.map((domain) => domain.name))));
  }

  /** The names of the stored relations, less the master relations. */
  relations(): string[] {
    return this.reach().catalog.names();
  }

  /** The query that a plan describes. */
  query<Row extends object = AnyRow>(plan: Plan): Query<Row> {
    const shared = this.reach();
    return queryOf(Instance.of(shared, frozenCopy(plan), {}, shared.catalog.session.warn));
  }

  /** Builds a query with parameters, to be planned once and run many times. */
  prepare<Given extends ParameterTypes, Row extends object>(
    parameters: Given,
    query: (parameters: Domains<ArgumentsOf<Given>>) => Rows<Row>,
  ): Prepared<ArgumentsOf<Given>, Row> {
    const shared = this.reach();
    const takeApart = (_: string, built: unknown): Query<Row> => {
      if (built instanceof Query && built[INSTANCE]().context === shared) return built as never;
      throw invalid("prepare's function must return a query of this database");
    };
    return build('prepare', { takeApart }, query, shared.catalog.session, parametersOf('prepare', parameters));
  }

  /** Commits when `work` returns, and rolls back if it throws. Transactions nest. */
  transaction<Result>(work: () => Result & NotAsync<Result>): Result {
    return this.reach().catalog.transactions.runGiven(work);
  }

  /** Begins a transaction that may stay open across an `await`. Whatever uses the database meanwhile is part of it. */
  begin(): Transaction {
    return this.reach().catalog.transactions.begin();
  }

  /** Makes an empty large object. */
  createObject(): LargeObject {
    const { session } = this.reach().catalog;
    session.require(session.am.LOCREATE(session.out));
    return this.openObject(session.out[0]);
  }

  openObject(id: number): LargeObject {
    return new LargeObject(this.reach().catalog, id);
  }

  objects(): { id: number; size: number }[] {
    const master = this.relation(this.reach().catalog.tableWithRid(MasterRid.Objects).name);
    return master
      .orderBy('oid')
      .toArray()
      .map(({ oid, size }) => ({ id: Number(oid), size: Number(size) }));
  }

  /** Reads every page, tree and rule, and lists what is wrong. It is empty if the database is sound. */
  check(): string[] {
    const { session } = this.reach().catalog;
    const problems: string[] = [];
    const status = session.am.CHECK(problems);
    if (errorNameOf(status) !== 'Corrupt' || problems.length === 0) session.require(status);
    return problems;
  }

  /** Copies the committed state to a new file. */
  backup(path: string): void {
    const { session } = this.reach().catalog;
    const status = session.am.BACKUP(path);
    if (errorNameOf(status) === 'FileExists')
      throw new RelamError('FileExists', `${path}: the file exists, and a backup never overwrites one`, status);
    session.require(status, 'backup');
  }

  /** The committed state as the bytes of a database file, which `open` takes. */
  toBytes(): Uint8Array<ArrayBuffer> {
    const { session } = this.reach().catalog;
    const result = { bytes: new Uint8Array(0) };
    session.require(session.am.backupToBytes(result), 'toBytes');
    return result.bytes;
  }

  /** Rewrites the database with no free space, and with indexed relations in key order. */
  compact(): void {
    const { catalog } = this.reach();
    const { session } = catalog;
    session.require(session.am.COMPACT(), 'compact');
    catalog.forget();
  }

  restructure(name: string, structure: StructureName): void {
    this.relation(name).restructure(structure);
  }

  /** Measures every domain for the planner now, and stores the results. The planner would otherwise do so as it needs. */
  analyze(): void {
    const { statistics } = this.reach();
    for (const table of this.relations().map((name) => this.reach().catalog.table(name)))
      for (const slot of table.slots) statistics.refresh(table, slot);
    statistics.store();
  }

  /** The database's size, and the work done since it was opened. */
  stats(): Stats {
    const { session } = this.reach().catalog;
    const stats = {} as Stats;
    session.require(session.am.RTRV_STATS(stats));
    return stats;
  }

  /** Rolls back any open transaction. Closing twice is no error. */
  close(): void {
    const { catalog, shapes, iterators } = this.reach();
    const { session } = catalog;
    if (!session.isOpen) return;
    this.keepStatistics();
    const status = session.am.END();
    // The failed sync that led to this was reported when it happened, and at exit the database is closed already.
    const isQuiet = status === 0 || /^(?:MustReopen|NotOpen)$/.test(errorNameOf(status) ?? '');
    const failure = isQuiet ? undefined : session.failure(status);
    catalog.transactions.abandon();
    catalog.forget();
    shapes.clear();
    iterators.streams.clear();
    session.release();
    if (failure) throw failure;
  }

  /** @internal */
  [INSPECT](): string {
    const { session } = this.reach().catalog;
    return `[relam database: ${session.isOpen ? (session.bridge.file ?? 'from bytes') : 'closed'}]`;
  }

  /** A database that was only read is left as it was. Statistics can be measured again, so losing them is no failure. */
  private keepStatistics(): void {
    try {
      if (this.reach().catalog.transactions.depth === 0 && this.stats().pagesWritten > 0)
        this.reach().statistics.store();
    } catch (error) {
      if (!(error instanceof RelamError)) throw error;
    }
  }
}

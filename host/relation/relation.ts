// A stored relation: a query of all its rows, and the calls that change them and it.

import type { Condition, Expression } from '../algebra/build/expression.js';
import type {
  AnyRow,
  Domains,
  Flat,
  Joined,
  NameOf,
  OrInherited,
  Renamed,
  Without,
} from '../algebra/build/row-types.js';
import type { Instance } from '../algebra/instance.js';
import { describeHeading, Query } from '../algebra/query.js';
import type { Value } from '../codec/values.js';
import { RelamError, show } from '../error.js';
import { INSPECT } from '../handles.js';
import { isList } from '../kinds.js';
import type { Domain } from '../session/domain.js';
import { addDomain, alter, attributeOf, dropDomain, renameDomain, setAttribute } from './alterations.js';
import { applyAssignment, assignment } from './changes.js';
import { type StructureName, structureNamed, structureNameOf } from './definition.js';
import { Directory } from './directory.js';
import { Handle } from './handle.js';
import { type ArgumentsOf, type ParameterTypes, type PreparedWrite, parametersOf } from './parameters.js';
import {
  type DirectoryOptions,
  declareCheck,
  declareDirectory,
  declareReference,
  dropRule,
  listRules,
  type Parts,
  type ReferenceOptions,
  type RuleInfo,
} from './rules.js';
import type { NewRow, Type } from './types.js';

declare module '../algebra/query.js' {
  interface Stores<Row extends object, Key extends PropertyKey, Optional extends PropertyKey, Numbered> {
    readonly relation: Relation<Row, Key, Optional, Numbered>;
  }
}

export type KeyOf<Row, Key extends PropertyKey> = string extends keyof Row ? AnyRow : Flat<Pick<Row, Key & keyof Row>>;

/** An expression may give either kind of number, since the value is checked as it is stored. */
type Assignable<T> = T extends number | bigint ? number | bigint : T;

type Changes<Row, Key extends PropertyKey> = string extends keyof Row
  ? Readonly<Record<string, Value | Expression<Value>>>
  : {
      readonly [Name in Exclude<keyof Row, Key>]?: OrInherited<
        Name,
        Row[Name] | Expression<Assignable<Row[Name]> | null>
      >;
    };

export interface LoadResult<Given> {
  readonly inserted: number;
  /** `index` is the row's place among those given. */
  readonly rejected: { index: number; row: Given; error: RelamError }[];
}

/** The failures that are the fault of one row. */
const ROW_FAULTS = new Set([
  'INVALID_ARGUMENT',
  'INVALID_DID',
  'INVALID_VALUE',
  'BLANK_KEY',
  'DUPLICATE_KEY',
  'KEY_TOO_LONG',
  'TUPLE_TOO_LONG',
  'OVERFLOW',
  'CHECK_VIOLATION',
  'UNIQUE_VIOLATION',
  'REFERENCE_VIOLATION',
]);

export function isFaultOfRow(error: unknown): error is RelamError {
  return error instanceof RelamError && ROW_FAULTS.has(error.code);
}

/**
 * `Key` names its key domains, and `Optional` those that a new row may leave out. `Numbered` is the type of its
 * automatic numbers.
 */
export class Relation<
  Row extends object = AnyRow,
  Key extends PropertyKey = string,
  Optional extends PropertyKey = never,
  Numbered = number | bigint | undefined,
> extends Query<Row> {
  private readonly reach: () => Handle;

  constructor(handle: Handle) {
    const { transactions } = handle.shared.catalog;
    const reach = (): Handle => {
      transactions.settle();
      return handle;
    };
    super(() => reach().instance);
    this.reach = reach;
  }

  get name(): string {
    return this.reach().name;
  }

  get key(): readonly string[] {
    return this.reach().table.key.map(({ name }) => name);
  }

  get structure(): StructureName {
    return structureNameOf(this.reach().table);
  }

  override get domains(): readonly Domain[] {
    const { table } = this.reach();
    return super.domains.map(({ name }) => table.slot(name).domain);
  }

  /** Its directories and constraints. */
  get rules(): RuleInfo[] {
    return listRules(this.reach().shared, this.reach().table);
  }

  get(key: KeyOf<Row, Key>): Row | undefined {
    return this.reach().store.get(key) as Row | undefined;
  }

  has(key: KeyOf<Row, Key>): boolean {
    return this.reach().store.findGiven(key, 'has') !== 0;
  }

  /** Returns the row's key if that is auto-numbered. */
  insert(row: NewRow<Row, Optional>): Numbered {
    return this.reach().store.insert(row) as Numbered;
  }

  /** All or nothing. Returns the count. */
  insertMany(rows: Iterable<NewRow<Row, Optional>>): number {
    this.requireRows(rows);
    return this.reach().shared.catalog.transactions.run(() => this.reach().store.insertMany(rows));
  }

  /** Inserts the rows that it can, in one transaction, and hands back the rest with the reason for each. */
  load<Given extends NewRow<Row, Optional>>(rows: Iterable<Given>): LoadResult<Given> {
    this.requireRows(rows);
    const rejected: LoadResult<Given>['rejected'] = [];
    let index = 0;
    this.reach().shared.catalog.transactions.run(() => {
      for (const row of rows) {
        const { store } = this.reach();
        try {
          store.insert(row);
        } catch (error) {
          if (!isFaultOfRow(error)) throw error;
          rejected.push({ index, row, error });
        }
        index++;
      }
    });
    return { inserted: index - rejected.length, rejected };
  }

  /** Takes the place of the row that has its key. It is an error if none has. */
  replace(row: NewRow<Row, Optional>): void {
    const { store } = this.reach();
    if (!store.replace(row))
      throw new RelamError('NotFound', `${store.table.subject} has no row with the key ${store.describeKey(row)}`);
  }

  /** Replaces the row that has its key, or else inserts it. */
  upsert(row: NewRow<Row, Optional>): void {
    this.reach().store.upsert(row);
  }

  /** Changes the rows that meet a condition, all or none, and returns their count. */
  update(
    condition: (row: Domains<Row>) => Condition,
    changes: Changes<Row, Key> | ((row: Domains<Row>) => Changes<Row, Key>),
  ): number {
    const handle = this.reach();
    return applyAssignment(handle, assignment(handle, 'update', condition, changes));
  }

  /** By key, it says whether there was such a row. By condition, it gives their count. */
  delete(condition: (row: Domains<Row>) => Condition): number;
  delete(key: KeyOf<Row, Key>): boolean;
  delete(which: object): boolean | number {
    const handle = this.reach();
    if (typeof which === 'function') return applyAssignment(handle, assignment(handle, 'delete', which));
    const { store } = handle;
    const tid = store.findGiven(which, 'delete');
    return tid !== 0 && store.deleteAt(tid);
  }

  /** An `update` with parameters, which each function gets after the row. */
  prepareUpdate<Given extends ParameterTypes>(
    parameters: Given,
    condition: (row: Domains<Row>, parameters: Domains<ArgumentsOf<Given>>) => Condition,
    changes: Changes<Row, Key> | ((row: Domains<Row>, parameters: Domains<ArgumentsOf<Given>>) => Changes<Row, Key>),
  ): PreparedWrite<ArgumentsOf<Given>> {
    return this.prepared(
      assignment(this.reach(), 'update', condition, changes, parametersOf('prepareUpdate', parameters)),
    );
  }

  prepareDelete<Given extends ParameterTypes>(
    parameters: Given,
    condition: (row: Domains<Row>, parameters: Domains<ArgumentsOf<Given>>) => Condition,
  ): PreparedWrite<ArgumentsOf<Given>> {
    return this.prepared(
      assignment(this.reach(), 'delete', condition, undefined, parametersOf('prepareDelete', parameters)),
    );
  }

  /** Builds a directory, unless the relation has it already. Queries use it unasked. */
  index(name: string, options: DirectoryOptions<Row>): Directory<Row, KeyOf<Row, Key>> {
    const terms = declareDirectory(this.reach().shared, this.reach().table, name, options as DirectoryOptions<never>);
    return new Directory(name, this as unknown as Relation, options.words ? { keys: [] } : terms);
  }

  /** No two rows may be equal in these. A null is equal to nothing. It is a directory too. */
  unique(name: string, on: Parts<Row>): void {
    this.index(name, { on, unique: true });
  }

  /** No row may make the condition false. Unknown passes. */
  check(name: string, condition: (row: Domains<Row>) => Condition): void {
    declareCheck(this.reach().shared, this.reach().table, name, condition);
  }

  /** Each row must hold the key of a row of another relation, or a null. It is a directory too. */
  references(name: string, options: ReferenceOptions<Row>): void {
    declareReference(this.reach().shared, this.reach().table, name, options as unknown as ReferenceOptions<never>);
  }

  /** Removes a directory or a constraint. */
  dropRule(name: string): void {
    dropRule(this.reach().shared, this.reach().table, name);
  }

  /** No row is rewritten. It returns this relation, with its new row type. */
  addDomain<Name extends string, T extends Value>(
    name: Name,
    type: Type<T, 'optional'>,
  ): Relation<Joined<Row, Record<Name, T>>, Key, Optional | Name, Numbered> {
    addDomain(this.reach().shared.catalog, this.reach().table, name, type);
    return this.altered();
  }

  dropDomain<Name extends NameOf<Row>>(name: Name): Relation<Without<Row, Name>, Key, Optional, Numbered> {
    const { table, shared } = this.reach();
    dropDomain(shared.catalog, table, name);
    return this.altered();
  }

  renameDomain<From extends NameOf<Row>, To extends string>(
    from: From,
    to: To,
  ): Relation<
    Renamed<Row, Record<From, To>>,
    Key extends From ? To : Key,
    Optional extends From ? To : Optional,
    Numbered
  > {
    const { table, shared } = this.reach();
    renameDomain(shared.catalog, table, from, to);
    return this.altered();
  }

  /** Gives the stored relation another name. */
  renameTo(name: string): void {
    const { table, shared } = this.reach();
    alter(shared.catalog, table, () => table.session.am.RENAME(table.rid, 0, name), `as ${show(name)}`);
    this.reach().rename(name);
  }

  restructure(structure: StructureName): void {
    const { table, shared } = this.reach();
    alter(shared.catalog, table, () =>
      table.session.am.RESTRUCTURE(table.rid, structureNamed(structure, table.subject)),
    );
  }

  /** Removes the relation, with its rows and its rules. */
  drop(): void {
    const { table, shared } = this.reach();
    alter(shared.catalog, table, () => table.session.am.DESTROY(table.rid));
  }

  /** Text that was kept for a domain or, if that is null, for the relation. */
  attribute(domain: NameOf<Row> | null, name: string): string | undefined {
    return attributeOf(this.reach().table, domain, name);
  }

  /** Empty text removes the attribute. */
  setAttribute(domain: NameOf<Row> | null, name: string, text: string): void {
    setAttribute(this.reach().shared.catalog, this.reach().table, domain, name, text);
  }

  /** @internal */
  override [INSPECT](): string {
    return `[relam relation ${show(this.name)}: ${describeHeading(() => this.domains)}; call toArray() for its rows]`;
  }

  private prepared(instance: Instance): PreparedWrite<object> {
    const { reach } = this;
    const { name } = reach();
    return {
      run(given) {
        const handle = reach();
        // Like a query, it goes by the name that the relation had. Its TIDs are of no other.
        return applyAssignment(
          handle.name === name ? handle : new Handle(handle.shared, name, undefined),
          instance,
          given,
        );
      },
    };
  }

  private altered(): never {
    this.reach().seeAllDomains();
    return this as never;
  }

  private requireRows(rows: unknown): void {
    if (!isList(rows))
      throw new RelamError(
        'InvalidArgument',
        `relation ${show(this.name)} needs an array or another synchronous iterable of rows, not ${show(rows)}`,
      );
  }
}

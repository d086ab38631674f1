// What a directory offers beyond making queries faster, which it does unasked.

import { Expression } from '../algebra/build/expression.js';
import { frozenCopy } from '../algebra/build/frozen.js';
import { draftOf } from '../algebra/build/literal.js';
import { invalid, type Plan } from '../algebra/build/plan.js';
import type { AnyRow } from '../algebra/build/row-types.js';
import type { Key } from '../algebra/logical/function-keys.js';
import { INSTANCE, type Query, queryOf } from '../algebra/query.js';
import type { Value } from '../codec/values.js';
import { show } from '../error.js';
import { refuseJson } from '../handles.js';
import { isList } from '../kinds.js';
import type { DirectoryTerms } from './rules.js';

/** The relation, as far as a directory needs it. */
type Owner = Query<AnyRow> & { readonly key: readonly string[]; has(key: AnyRow): boolean };

export class Directory<Row extends object = AnyRow, KeyRow = Partial<Row>> {
  private readonly keys: readonly Expression<Value>[];

  constructor(
    readonly name: string,
    private readonly relation: Owner,
    private readonly terms: DirectoryTerms,
  ) {
    this.keys = terms.keys.map((term) => new Expression(frozenCopy(term)));
  }

  /** Its rows, in the order of its key. */
  get rows(): Query<Row> {
    return this.members().orderBy(() => this.keys.map((key) => key.asc())) as Query<Row>;
  }

  /** The row at a position in `rows`, counting from 0. It takes logarithmic time if the directory is counted. */
  nth(position: number): Row | undefined {
    if (!Number.isSafeInteger(position) || position < 0)
      throw invalid(`nth needs a whole number from 0 up, not ${show(position)}`);
    return this.rows.offset(position).first();
  }

  /** How many of its rows have a smaller key than the row with this primary key, or undefined if it has no such row. */
  rank(key: KeyRow): number | undefined {
    const { keys, relation } = this;
    const members = this.members();
    if (!relation.has(key as AnyRow)) return undefined;
    const row = relation.key.reduce(
      (query, name) => query.restrict((each) => each[name].eq((key as Record<string, Key>)[name])),
      members,
    );
    // No domain's name is empty, so these stand beside any.
    const values = keys.map((part) => row.extend(() => ({ '': part })).first()?.['']);
    if (values.includes(undefined)) return undefined;
    let rank = 0;
    let tied = members;
    for (const [index, part] of keys.entries()) {
      const value = values[index] as Value;
      if (value !== null) rank += tied.restrict(() => part.isNull()).count();
      if (value !== null)
        rank += tied.restrict(() => (Number.isNaN(value) ? part.le(Number.POSITIVE_INFINITY) : part.lt(value))).count();
      tied = tied.restrict(() =>
        value === null ? part.isNull() : Number.isNaN(value) ? part.ne(part) : part.eq(value),
      );
    }
    return rank;
  }

  /** The rows for which the directory's function gave all of these keys. */
  lookup(...keys: [Key, ...Key[]]): Query<Row> {
    return this.find(keys, 'all');
  }

  /** The rows for which it gave any of them, each once. */
  lookupAny(keys: Iterable<Key>): Query<Row> {
    if (!isList(keys)) throw invalid(`lookupAny needs a list of keys, not ${show(keys)}`);
    return this.find([...keys], 'any');
  }

  toJSON(): never {
    return refuseJson('a directory', 'call rows.toArray() for its rows');
  }

  private members(): Query<AnyRow> {
    const { where, keys } = this.terms;
    if (keys.length === 0)
      throw invalid(`directory ${show(this.name)} has the keys of a function or words, and so no order`);
    return where ? this.relation.restrict(() => new Expression(where)) : this.relation;
  }

  private find(keys: readonly Key[], match: 'all' | 'any'): Query<Row> {
    const input = this.relation[INSTANCE]();
    return queryOf(
      input.followedBy({
        op: 'lookup',
        input: input.plan as Plan,
        directory: this.name,
        keys: keys.map(draftOf),
        match,
      }),
    );
  }
}

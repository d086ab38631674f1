// A query's text to a query of a database. Each stage is checked as it is added, so that a mistake has a place.

import type { Plan } from '../algebra/build/plan.js';
import type { Query } from '../algebra/query.js';
import { RelamError } from '../error.js';
import type { Database } from '../relation/database.js';
import type { Relation } from '../relation/relation.js';
import { PATTERN_ATTRIBUTE, ROW_NUMBER } from '../text/conventions.js';
import { freeName } from '../text/words.js';
import { QueryError, quoteName, type Span, unknownName } from './error.js';
import { join, pair } from './pairs.js';
import { parse } from './parser.js';
import { type Draft, domainNamed, namesOf, type ResultDomain, renamed, type Scope } from './scope.js';
import { unary } from './stages.js';
import type { Name, Pipeline, Stage, Statement } from './syntax.js';
import { type Parameters, Terms } from './terms.js';

export interface CompiledQuery {
  /** Nothing is read until its rows are asked for. */
  readonly query: Query;
  readonly domains: readonly ResultDomain[];
  /** If the text ends in `into`: the new relation's name, and the call that stores the rows and gives their count. */
  readonly into?: { readonly relation: string; store(): number };
}

/** The errors that a wrong query causes, as against a damaged database. */
const MISTAKES = new Set(['INVALID_QUERY', 'INVALID_DID', 'INVALID_VALUE', 'NESTING_TOO_DEEP', 'TOO_MANY_DOMAINS']);

function relationNamed(db: Database, name: Name): Relation {
  try {
    return db.relation(name.name);
  } catch (error) {
    const isAbsent = error instanceof RelamError && /^INVALID_(?:RID|NAME)$/.test(error.code);
    throw isAbsent ? unknownName('relation', name.name, db.relations(), name) : error;
  }
}

function storedScope(db: Database, name: Name): Scope {
  const relation = relationNamed(db, name);
  const domains = relation.domains.map((domain) => ({
    name: domain.name,
    type: domain.type,
    origin: `${name.name}.${domain.name}`,
    pattern: domain.type === 'timestamp' ? relation.attribute(domain.name, PATTERN_ATTRIBUTE) : undefined,
  }));
  return { plan: { op: 'relation', name: name.name }, domains };
}

class Compiler {
  readonly #db: Database;
  readonly #parameters: Parameters;

  constructor(db: Database, parameters: Parameters) {
    this.#db = db;
    this.#parameters = parameters;
  }

  pipeline({ relation, stages }: Pipeline): Scope {
    return stages.reduce((scope, stage) => this.#stage(scope, stage), storedScope(this.#db, relation));
  }

  #draft(scope: Scope, stage: Stage, terms: Terms): Draft {
    if (!('right' in stage)) return unary(stage, scope, terms);
    const right = this.pipeline(stage.right);
    return 'condition' in stage ? join(stage, scope, right, terms) : pair(stage, scope, right);
  }

  #stage(scope: Scope, stage: Stage): Scope {
    const terms = new Terms(this.#parameters);
    const { plan, lineage } = this.#draft(scope, stage, terms);
    const query = this.#checked(plan, stage.kind === 'restrict' ? stage.condition : stage);
    if (query instanceof QueryError) {
      for (const { at, probe } of terms.suspects) {
        const part = this.#checked(probe(), at);
        if (part instanceof QueryError) throw part;
      }
      throw query;
    }
    const inherited = new Map(lineage.toReversed().map((domain) => [domain.name, domain]));
    const domains = query.domains.map(({ name, type }) => {
      const { origin, pattern } = inherited.get(name) ?? {};
      return { name, type, origin, pattern: type === 'timestamp' ? pattern : undefined };
    });
    return { plan, domains };
  }

  #checked(plan: Plan, at: Span): Query | QueryError {
    try {
      return this.#db.query(plan);
    } catch (error) {
      if (error instanceof RelamError && MISTAKES.has(error.code)) return new QueryError(error.message, at);
      throw error;
    }
  }
}

function intoOf(db: Database, scope: Scope, { relation, key }: NonNullable<Statement['into']>): CompiledQuery['into'] {
  const { name } = relation;
  if (db.relations().includes(name)) throw new QueryError(`there is already a relation ${quoteName(name)}`, relation);
  const options = { key: key?.map((domain) => domainNamed(scope, domain).name) };
  const storeAll = ({ plan, domains }: Scope): number =>
    db.transaction(() => {
      const count = db.query(plan).into(name, options).count();
      for (const { name: domain, pattern } of domains)
        if (pattern !== undefined) db.relation(name).setAttribute(domain, PATTERN_ATTRIBUTE, pattern);
      return count;
    });
  const store = (): number => {
    try {
      return storeAll(scope);
    } catch (error) {
      if (key || !(error instanceof RelamError && error.code === 'DUPLICATE_KEY')) throw error;
      // A join has repeated the row numbers, so they make way for new ones.
      return storeAll(renamed(scope, new Map([[ROW_NUMBER, freeName(ROW_NUMBER, new Set(namesOf(scope)))]])));
    }
  };
  return { relation: name, store };
}

/** Throws a `QueryError` for any mistake in the text. `parameters` has the value of each `$name`. */
export function compile(db: Database, text: string, parameters: Parameters = {}): CompiledQuery {
  const { pipeline, into } = parse(text);
  const scope = new Compiler(db, parameters).pipeline(pipeline);
  return { query: db.query(scope.plan), domains: scope.domains, into: into && intoOf(db, scope, into) };
}

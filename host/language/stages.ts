// The stages that take one relation.

import type { Plan, PlanOf } from '../algebra/build/plan.js';
import { QueryError, quoteName, unknownName } from './error.js';
import { type Draft, domainNamed, namesOf, renamed, type Scope } from './scope.js';
import type { Assignment, Expression, Name, Pipeline, Stage } from './syntax.js';
import { AGGREGATE_NAMES, callee, type Setting, type Terms } from './terms.js';

type Aggregate = PlanOf<'summarize'>['aggregates'][number];

function settingOf(scope: Scope): Setting {
  return {
    resolve: (name) => ({ domain: domainNamed(scope, name) }),
    probe: (term) => ({ op: 'restrict', input: scope.plan, where: { op: 'isNull', args: [term] } }),
  };
}

function requireNew(names: readonly Name[], taken: readonly string[]): void {
  const seen = new Set(taken);
  for (const name of names) {
    if (seen.has(name.name)) throw new QueryError(`there would be two domains called ${quoteName(name.name)}`, name);
    seen.add(name.name);
  }
}

function resolved(scope: Scope, names: readonly Name[]): string[] {
  const found = names.map((name) => ({ ...name, name: domainNamed(scope, name).name }));
  requireNew(found, []);
  return found.map(({ name }) => name);
}

/** A copy of a time, or the least or greatest of some, prints as they do. */
function inherited(scope: Scope, { target, value }: Assignment): Draft['lineage'][number] {
  const source = value.kind === 'call' ? value.operands[0] : value;
  return { name: target.name, pattern: source?.kind === 'domain' ? domainNamed(scope, source).pattern : undefined };
}

function aggregateOf({ target: { name }, value }: Assignment, scope: Scope, terms: Terms): Aggregate {
  if (value.kind !== 'call') {
    const advice = 'group with "by", and calculate afterwards with extend';
    throw new QueryError(`expected one aggregate, such as count() or sum(DOMAIN); ${advice}`, value);
  }
  const op = callee(value.callee, AGGREGATE_NAMES);
  if (op === undefined) throw unknownName('aggregate', value.callee.name, AGGREGATE_NAMES, value.callee);
  if (op === 'count' && value.operands.length === 0) return { name, op };
  if (value.operands.length !== 1) throw new QueryError(`${op} takes one argument`, value);
  const aggregate = { name, op, term: terms.termOf(value.operands[0], settingOf(scope)) };
  terms.suspects.push({
    at: value,
    probe: () => ({ op: 'summarize', input: scope.plan, by: [], aggregates: [aggregate] }),
  });
  return aggregate;
}

function countOf(expression: Expression, terms: Terms): number {
  const count = terms.constantOf(expression);
  if (typeof count === 'number' && Number.isSafeInteger(count) && count >= 0) return count;
  throw new QueryError('expected a count of rows', expression);
}

export function unary(stage: Exclude<Stage, { right: Pipeline }>, scope: Scope, terms: Terms): Draft {
  const input = scope.plan;
  const setting = settingOf(scope);
  const draft = (plan: Plan, assignments: readonly Assignment[] = []): Draft => ({
    plan,
    lineage: [...assignments.map((assignment) => inherited(scope, assignment)), ...scope.domains],
  });
  switch (stage.kind) {
    case 'restrict':
      return draft({ op: 'restrict', input, where: terms.termOf(stage.condition, setting) });
    case 'project':
      return draft({ op: 'project', input, domains: resolved(scope, stage.names) });
    case 'extend': {
      const { assignments } = stage;
      requireNew(
        assignments.map(({ target }) => target),
        namesOf(scope),
      );
      const domains = assignments.map(({ target, value }) => ({
        name: target.name,
        term: terms.termOf(value, setting),
      }));
      return draft({ op: 'extend', input, domains }, assignments);
    }
    case 'rename': {
      const olds = resolved(
        scope,
        stage.pairs.map(([from]) => from),
      );
      const news = stage.pairs.map(([, to]) => to);
      requireNew(
        news,
        namesOf(scope).filter((name) => !olds.includes(name)),
      );
      const { plan, domains } = renamed(scope, new Map(olds.map((name, index) => [name, news[index].name])));
      return { plan, lineage: domains };
    }
    case 'summarize': {
      const { assignments } = stage;
      const aggregates = assignments.map((assignment) => aggregateOf(assignment, scope, terms));
      const by = resolved(scope, stage.by);
      requireNew(
        assignments.map(({ target }) => target),
        by,
      );
      return draft({ op: 'summarize', input, by, aggregates }, assignments);
    }
    case 'order': {
      const constant = stage.keys.find(({ value }) => value.kind === 'literal');
      if (constant) throw new QueryError('a constant gives no order; a name goes in double quotes', constant.value);
      const keys = stage.keys.map(({ value, isDescending }) => ({
        term: terms.termOf(value, setting),
        descending: isDescending,
      }));
      return draft({ op: 'orderBy', input, keys });
    }
    case 'closure': {
      const [from, to] = resolved(scope, [stage.from, stage.to]);
      return draft({ op: 'closure', input, from, to });
    }
    default:
      return draft({ op: stage.kind, input, count: countOf(stage.count, terms) });
  }
}

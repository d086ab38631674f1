// The stages that take a second relation. Row numbers of different relations have nothing to do with each other, so
// neither a natural join nor a set operator compares them.

import type { NamePair, Term } from '../algebra/build/plan.js';
import { ROW_NUMBER } from '../text/conventions.js';
import { freeName } from '../text/words.js';
import { QueryError, quoteName, unknownName } from './error.js';
import { type Draft, findDomain, namesOf, renamed, type Scope } from './scope.js';
import type { Expression, JoinKind, PairKind, Stage } from './syntax.js';
import type { Setting, Side, Terms } from './terms.js';

type JoinStage = Stage & { kind: JoinKind };

function numberRowsAlike(left: Scope, right: Scope): boolean {
  return findDomain(left, ROW_NUMBER)?.origin === findDomain(right, ROW_NUMBER)?.origin;
}

/** New names, `relation.domain`, for the right's domains that the left also has. */
function clashes(left: Scope, right: Scope, relation: string, merged: readonly string[]): Map<string, string> {
  const lefts = new Set(namesOf(left));
  const taken = new Set([...lefts, ...namesOf(right)]);
  const clashing = namesOf(right).filter((name) => lefts.has(name) && !merged.includes(name));
  return new Map(
    clashing.map((name) => {
      const qualified = freeName(`${relation}.${name}`, taken);
      taken.add(qualified);
      return [name, qualified];
    }),
  );
}

function resolver(sides: Record<Side, Scope>): Setting['resolve'] {
  return (at, preferred) => {
    const [, qualifier, bare] = /^(left|right)\.(.+)$/s.exec(at.name) ?? [];
    const found = (['left', 'right'] as const).flatMap((side) => {
      const domain =
        findDomain(sides[side], at.name) ?? (side === qualifier ? findDomain(sides[side], bare) : undefined);
      return domain ? [{ domain, side }] : [];
    });
    if (found.length === 0) throw unknownName('domain', at.name, [...namesOf(sides.left), ...namesOf(sides.right)], at);
    const chosen = found.length === 1 ? found[0] : found.find(({ side }) => side === preferred);
    if (chosen) return chosen;
    const choices = `${quoteName(`left.${at.name}`)} or ${quoteName(`right.${at.name}`)}`;
    throw new QueryError(`both sides of the join have ${quoteName(at.name)}; write ${choices}`, at);
  };
}

function conjunctsOf(condition: Expression): Expression[] {
  const isAnd = condition.kind === 'operation' && condition.operator === 'and';
  return isAnd ? condition.operands.flatMap(conjunctsOf) : [condition];
}

/** The name, if the condition says only that both sides agree on it: `id = id`, or just `id`. */
function sharedName(condition: Expression, left: Scope, right: Scope): string | undefined {
  const isEquality = condition.kind === 'operation' && condition.operator === 'eq';
  const [first, second] = isEquality ? condition.operands : [condition, condition];
  if (first.kind !== 'domain' || second.kind !== 'domain') return undefined;
  if (!isEquality) return [left, right].every((side) => namesOf(side).includes(first.name)) ? first.name : undefined;
  const resolve = resolver({ left, right });
  const [one, other] = [resolve(first, 'left'), resolve(second, 'right')];
  return one.side !== other.side && one.domain.name === other.domain.name ? one.domain.name : undefined;
}

export function join(stage: JoinStage, left: Scope, right: Scope, terms: Terms): Draft {
  const conditions = stage.condition ? conjunctsOf(stage.condition) : [];
  const shared = conditions.map((condition) => sharedName(condition, left, right));
  const isCommon = (name: string): boolean =>
    namesOf(right).includes(name) && (name !== ROW_NUMBER || numberRowsAlike(left, right));
  const merged = stage.condition ? [...new Set(shared.flatMap((name) => name ?? []))] : namesOf(left).filter(isCommon);
  if (!stage.condition && merged.length === 0)
    throw new QueryError(`the two sides have no domain in common; add "on LEFT = RIGHT", or use product`, stage);

  const names = clashes(left, right, stage.right.relation.name, merged);
  const distinct = renamed(right, names);
  const on = merged.map((name): NamePair => [name, name]);
  const base = { op: stage.kind, left: left.plan, right: distinct.plan, on };
  const resolve = resolver({ left, right });
  const setting: Setting = {
    resolve(name, preferred) {
      const { domain, side } = resolve(name, preferred);
      return { side, domain: side === 'left' ? domain : distinct.domains[right.domains.indexOf(domain)] };
    },
    probe: (term) => ({ ...base, where: { op: 'isNull', args: [term] } }),
  };
  const args = conditions.filter((_, index) => shared[index] === undefined).map((item) => terms.termOf(item, setting));
  const where: Term = args.length === 1 ? args[0] : { op: 'and', args };
  return { plan: args.length === 0 ? base : { ...base, where }, lineage: [...left.domains, ...distinct.domains] };
}

function withoutRowNumber(scope: Scope): Scope {
  const domains = scope.domains.filter(({ name }) => name !== ROW_NUMBER);
  if (domains.length === scope.domains.length) return scope;
  return { plan: { op: 'project', input: scope.plan, domains: domains.map(({ name }) => name) }, domains };
}

export function pair(stage: Stage & { kind: PairKind }, left: Scope, right: Scope): Draft {
  let sides = [left, right];
  if (stage.kind === 'product') sides = [left, renamed(right, clashes(left, right, stage.right.relation.name, []))];
  else if (stage.kind === 'divide' || !numberRowsAlike(left, right)) sides = sides.map(withoutRowNumber);
  return {
    plan: { op: stage.kind, left: sides[0].plan, right: sides[1].plan },
    lineage: sides.flatMap((side) => side.domains),
  };
}

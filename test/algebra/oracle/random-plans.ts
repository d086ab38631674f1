// Random plans. The model evaluates each operator as it is added, which keeps results small and mostly not empty.

import { literal } from 'relam';
import { type Random, range } from '../../support/random.js';
import { Model, namesOf } from './model.js';
import { evaluator } from './model-terms.js';
import { call, domain, RandomTerms } from './random-terms.js';
import { areAlike, commonKind, fromUser, type Kind, mapRow, UNFIT } from './values.js';
import { fit } from './world.js';

const OPERATORS = [
  ...['restrict', 'restrict', 'restrict', 'filter', 'project', 'project', 'extend', 'rename', 'summarize', 'summarize'],
  ...['join', 'join', 'join', 'leftJoin', 'leftJoin', 'semiJoin', 'antiJoin', 'product'],
  ...['union', 'intersect', 'difference', 'divide', 'closure', 'orderBy', 'orderBy', 'slice', 'slice'],
];

/** Set operators refuse int64 beside a real. */
const canMerge = (a: Kind, b: Kind) => areAlike(a, b) && !(commonKind(a, b) === 'real' && [a, b].includes('big'));
/** Some operators use their input twice, so a few of them could make a tree of any size. */
const MAX_OPERATORS = 20;
const sizeOf = (plan) => (plan ? 1 + sizeOf(plan.input ?? plan.left) + sizeOf(plan.right) : 0);
export const restrict = (input, where) => ({ op: 'restrict', input, where });
export const project = (input, domains) => ({ op: 'project', input, domains });

export class RandomPlans {
  readonly model: Model;
  protected nameCount = 0;

  constructor(
    protected readonly random: Random,
    protected readonly wildness: number,
    protected readonly relations,
  ) {
    this.model = new Model(relations);
  }

  /** A plan with about `size` operators above its leaves. */
  plan(size: number) {
    let plan = this.checked(() => this.leaf());
    for (let left = size; left > 0 && sizeOf(plan) < MAX_OPERATORS / 2; left--) {
      const input = plan;
      plan = this.checked(() => this.operator(this.random.pick(OPERATORS), input, left - 1));
    }
    return plan;
  }

  protected checked(draw) {
    return fit(() => {
      const plan = draw();
      if (sizeOf(plan) > MAX_OPERATORS) throw UNFIT;
      if (this.model.of(plan).rows.length === 0 && this.random.chance(0.8)) throw UNFIT;
      return plan;
    });
  }

  protected newName(): string {
    return `n${this.nameCount++}`;
  }

  protected terms(plan, side?: string): RandomTerms {
    return new RandomTerms(this.random, this.wildness, this.model.of(plan), this.model.parameters, side);
  }

  protected someNames(plan, least: number, most: number): string[] {
    return this.random.shuffled(namesOf(this.model.of(plan))).slice(0, this.random.between(least, most));
  }

  /** A relation, or a query of one that a directory or the key could serve. */
  protected leaf() {
    const { random } = this;
    const relation = random.pick(this.relations);
    let plan = { op: 'relation', name: relation.name };
    if (random.chance(relation.rows.length > 500 ? 0.25 : 0.65)) return plan;
    const terms = this.terms(plan);
    const row = random.pick(relation.rows);
    const indexes = random.shuffled([relation.primary, ...relation.directories]).slice(0, random.pick([1, 1, 2]));
    const [{ name: directory, form, parts, sums, keysOf }] = indexes;
    if (form === 'function') {
      const keys = [row, random.pick(relation.rows)].flatMap((each) => (each ? keysOf(each) : ['none']));
      const chosen = random.shuffled(keys.filter((key) => key !== null)).slice(0, random.between(1, 3));
      plan = { op: 'lookup', input: plan, directory, keys: chosen.map(literal), match: random.pick(['all', 'any']) };
    }
    const fixed = indexes.map((index) => (index.form === 'hashed' ? 3 : random.between(0, index.parts.length)));
    for (const [at, index] of indexes.entries()) {
      if (index.where && random.chance(0.8)) plan = restrict(plan, this.akin(index.where, terms));
      if (index.form === 'words') {
        for (const _ of range(random.between(1, 2))) plan = restrict(plan, terms.match('hasWord', index.parts[0], row));
        continue;
      }
      for (const part of index.parts.slice(0, fixed[at])) plan = restrict(plan, terms.equality(part, row));
      const next = index.parts[fixed[at]];
      if (next && random.chance(0.6)) plan = restrict(plan, terms.bounds(next, row));
    }
    const isPaged = form === 'counted' && random.chance(0.5);
    // Skipping by the directory wins only where many rows are left.
    if (isPaged && random.chance(0.7)) plan = { op: 'relation', name: relation.name };
    if (random.chance(form === 'counted' ? 0.3 : 0.1)) plan = restrict(plan, terms.condition(0));
    if (isPaged) {
      const descending = random.chance(0.5);
      const ordered = { op: 'orderBy', input: plan, keys: parts.map((term) => ({ term, descending })) };
      return this.slice(ordered, ['offset', 'limit']);
    }
    if (form === 'counted' && random.chance(0.6)) {
      const calls = sums.map((term) => ({ op: random.pick(['sum', 'sum', 'avg', 'count']), term }));
      return this.summary(plan, [], [{ op: 'count' }, ...calls]);
    }
    const rest = parts.slice(random.between(0, fixed[0]));
    if (rest.length === 0 || random.chance(0.4)) return plan;
    if (random.chance(0.15)) return this.summary(plan, [], [{ op: random.pick(['min', 'max']), term: rest[0] }]);
    const descending = random.chance(0.4);
    const keys = rest.map((term) => ({ term, descending: descending !== random.chance(0.1) }));
    plan = { op: 'orderBy', input: plan, keys };
    return random.chance(0.6) ? this.slice(plan) : plan;
  }

  /** A partial directory's condition, or one like it that may or may not imply it. */
  protected akin(where, terms: RandomTerms) {
    const { random } = this;
    if (random.chance(0.5) || !where.args) return where;
    if (['and', 'or', 'not'].includes(where.op)) return this.akin(random.pick(where.args), terms);
    const [subject, other] = where.args;
    if (subject.op === 'value') return where;
    const value = other && random.chance(0.6) ? other : terms.near(subject);
    return call(random.pick(['eq', 'ne', 'lt', 'le', 'gt', 'ge']), subject, value);
  }

  protected summary(input, by, calls) {
    return { op: 'summarize', input, by, aggregates: calls.map((each) => ({ name: this.newName(), ...each })) };
  }

  /** Cuts only between rows that do not tie, so that there is one right answer. */
  protected slice(ordered, ops = this.random.pick([['limit'], ['offset'], ['offset', 'limit'], ['limit', 'offset']])) {
    const { random, model } = this;
    return ops.reduce((input, op) => {
      const { rows } = model.of(input);
      let cut = random.below(random.chance(0.5) ? 8 : rows.length + 2);
      while (cut > 0 && cut < rows.length && rows[cut]._rank === rows[cut - 1]._rank) cut++;
      const count = this.terms(input).constant('int', BigInt(cut));
      return { op, input, count: count.op === 'parameter' ? count : cut };
    }, ordered);
  }

  protected renamed(input, names) {
    return names.length > 0 ? { op: 'rename', input, names } : input;
  }

  protected join(op: string, left, size: number) {
    const { random, model } = this;
    const { kinds } = model.of(left);
    const drawn = random.chance(0.15) ? left : this.plan(random.below(Math.min(size, 2) + 1));
    const clashes = namesOf(model.of(drawn)).flatMap((name) => (name in kinds ? [[name, this.newName()]] : []));
    const right = this.renamed(drawn, clashes);
    if (op === 'product') return { op, left, right };
    const rightKinds = model.of(right).kinds;
    const alike = Object.keys(kinds).flatMap((a) =>
      Object.keys(rightKinds).flatMap((b) => (areAlike(kinds[a], rightKinds[b]) ? [[a, b]] : [])),
    );
    const on = random.shuffled(alike).slice(0, random.pick([1, 1, 2]));
    if (on.length === 0) throw UNFIT;
    if (on.length > 1 && (on[0][0] === on[1][0] || on[0][1] === on[1][1])) on.pop();
    if (random.chance(0.4)) return { op, left, right, on };
    const shared = on.map(([a, b]) => [b, a]);
    if (random.chance(0.3)) return { op, left, right: this.renamed(right, shared) };
    const [lefts, rights] = [this.terms(left, 'left'), this.terms(right, 'right')];
    const tests = on.map(([a, b]) => {
      const sides = [domain(a, 'left'), domain(b, 'right')];
      if (random.chance(0.3)) sides[0] = lefts.value(1, kinds[a]);
      if (random.chance(0.15)) sides[1] = rights.value(1, kinds[a]);
      return call(random.pick(['eq', 'eq', 'eq', 'eq', 'lt', 'ge', 'ne']), ...random.shuffled(sides));
    });
    if (random.chance(0.4)) tests.push(random.pick([lefts, rights]).condition(1));
    return { op, left, right, where: tests.length > 1 ? call(random.pick(['and', 'and', 'or']), ...tests) : tests[0] };
  }

  /** Rows with these domains of `left`: some of its own, or another plan's. */
  protected partner(left, names: string[]) {
    const { random, model } = this;
    if (random.chance(0.5)) return project(restrict(left, this.terms(left).condition(1)), random.shuffled(names));
    const input = this.plan(random.below(2));
    const terms = this.terms(input);
    const domains = names.map((name) => {
      const kind = model.of(left).kinds[name];
      const term = terms.domain((other) => canMerge(kind, other)) ?? terms.constant(kind);
      return { name: this.newName(), term };
    });
    const added = domains.map(({ name }) => name);
    const changes = added.map((name, at) => [name, names[at]]);
    return this.renamed(project({ op: 'extend', input, domains }, added), changes);
  }

  protected operator(op: string, input, size: number) {
    const { random, model } = this;
    const terms = this.terms(input);
    const { kinds, rows } = model.of(input);
    const value = () => terms.value(random.pick([0, 0, 0, 1, 2]));
    const few = (draw) => range(random.between(1, 3)).map(draw);
    switch (op) {
      case 'restrict':
        return restrict(input, terms.condition(2));
      case 'filter': {
        const term = terms.condition(1);
        const holds = evaluator(term, model.parameters, kinds);
        return { op, input, test: Object.assign((row) => holds(mapRow(row, kinds, fromUser)), { term }) };
      }
      case 'project':
        return project(input, this.someNames(input, 1, 4));
      case 'extend':
        return { op, input, domains: few(() => ({ name: this.newName(), term: terms.value(random.below(4)) })) };
      case 'rename': {
        const [a, b] = this.someNames(input, 1, 2);
        return this.renamed(input, b ? Object.entries({ [a]: b, [b]: a }) : [[a, this.newName()]]);
      }
      case 'summarize': {
        const calls = few(() => {
          const name = random.pick(['count', 'countDistinct', 'sum', 'avg', 'min', 'max']);
          if (name === 'count' && random.chance(0.6)) return { op: name };
          return { op: name, term: name === 'sum' || name === 'avg' ? terms.value(random.below(2), 'int') : value() };
        });
        return this.summary(input, this.someNames(input, 0, 2), calls);
      }
      case 'orderBy':
      case 'slice': {
        const ordered = { op: 'orderBy', input, keys: few(() => ({ term: value(), descending: random.chance(0.4) })) };
        return op === 'orderBy' ? ordered : this.slice(rows.at(-1)?._rank > 0 && random.chance(0.7) ? input : ordered);
      }
      case 'union':
      case 'intersect':
      case 'difference': {
        const left = random.chance(0.5) ? input : project(input, this.someNames(input, 1, 2));
        return { op, left, right: this.partner(left, namesOf(model.of(left))) };
      }
      case 'divide': {
        const names = this.someNames(input, 2, 3);
        if (names.length < 2) throw UNFIT;
        return {
          op,
          left: project(input, names),
          right: this.partner(input, names.slice(random.between(1, names.length - 1))),
        };
      }
      case 'closure': {
        const [from, ...others] = this.someNames(input, 9, 9);
        const to = others.find((name) => areAlike(kinds[from], kinds[name]));
        if (!to) throw UNFIT;
        return { op, input, from, to };
      }
      default:
        return this.join(op, input, size);
    }
  }
}

// Random plans in the forms that the planner's rewrites are for, which operators drawn one by one would seldom take.

import { range } from '../../support/random.js';
import { namesOf } from './model.js';
import { project, RandomPlans, restrict } from './random-plans.js';
import { call, domain } from './random-terms.js';
import { UNFIT } from './values.js';

const FORMS = [
  'either',
  'either',
  'factored',
  'keyset',
  'groups',
  'extremes',
  'ruled',
  'listed',
  'listed',
  'family',
  'family',
  'family',
  'totals',
  'twice',
  'nested',
  'nested',
  'merged',
];

const whole = ({ name }) => ({ op: 'relation', name });
const ordered = (input, terms, descending) => ({
  op: 'orderBy',
  input,
  keys: terms.map((term) => ({ term, descending })),
});

export class RandomRequests extends RandomPlans {
  protected leaf() {
    const { random } = this;
    if (random.chance(0.6)) return super.leaf();
    const relation = random.pick([...this.relations.slice(2), this.relations.at(-1)]);
    const indexes = [relation.primary, ...relation.directories].filter(({ form }) => /ordered|counted/.test(form));
    const { parts } = random.pick(indexes);
    return this[random.pick(FORMS)]({
      relation,
      indexes,
      parts,
      terms: this.terms(whole(relation)),
      row: random.pick(relation.rows),
    });
  }

  /** A page, with its ties broken by the key or left alone. */
  page(input, relation, leading, descending = this.random.chance(0.5)) {
    const terms = this.random.chance(0.7) ? [...leading, ...relation.primary.parts] : leading;
    return this.slice(ordered(input, terms, descending), this.random.pick([['limit'], ['offset', 'limit']]));
  }

  either({ relation, indexes, terms }) {
    const choices = range(this.random.between(2, 3)).map(() => terms.equality(this.random.pick(indexes).parts[0]));
    const [listed] = this.random.pick(indexes).parts;
    if (this.random.chance(0.5))
      choices[0] = call('in', listed, terms.constant(terms.kindOf(listed), terms.sample(listed)));
    return restrict(whole(relation), call('or', ...choices));
  }

  factored({ relation, parts, terms, row }) {
    const common = terms.equality(parts[0], row);
    return restrict(
      whole(relation),
      call('or', call('and', common, terms.condition(0)), call('and', terms.condition(0), structuredClone(common))),
    );
  }

  keyset({ relation, parts, terms, row }) {
    const descending = this.random.chance(0.5);
    const keys = [...parts, ...relation.primary.parts].slice(0, this.random.between(2, 3));
    const after = ([key, ...rest]) => {
      const value = terms.near(key, row);
      const beyond = call(descending ? 'lt' : 'gt', key, value);
      return rest.length === 0 ? beyond : call('or', beyond, call('and', call('eq', key, { ...value }), after(rest)));
    };
    return this.page(restrict(whole(relation), after(keys)), relation, keys, descending !== this.random.chance(0.1));
  }

  aggregates(terms) {
    const call = (op) => ({ op, term: op === 'sum' ? terms.value(this.random.below(2), 'int') : terms.value(0) });
    return [
      { op: 'count' },
      ...this.random.shuffled(['sum', 'min', 'max', 'count']).slice(0, this.random.below(3)).map(call),
    ];
  }

  groups({ relation, parts, terms }) {
    const keys = parts.slice(0, this.random.between(1, 2));
    if (keys.some(({ op }) => op !== 'domain') || keys[0].name === keys[1]?.name) throw UNFIT;
    const by = [...new Set([...keys, ...(this.random.chance(0.3) ? [terms.domain()] : [])].map(({ name }) => name))];
    const input = this.random.chance(0.3)
      ? project(whole(relation), by)
      : this.summary(whole(relation), by, this.aggregates(terms));
    return this.slice(ordered(input, keys, this.random.chance(0.4)), ['limit']);
  }

  extremes({ relation, parts, terms, row }) {
    const input = parts.length > 1 ? restrict(whole(relation), terms.equality(parts[0], row)) : whole(relation);
    return this.summary(
      input,
      [],
      ['min', 'max'].map((op) => ({ op, term: parts[1] ?? parts[0] })),
    );
  }

  ruled({ relation }) {
    if (relation.checks.length === 0) throw UNFIT;
    const { premise, conclusion } = this.random.pick(relation.checks);
    const [subject, value] = conclusion.args;
    const other = this.random.pick([[], [call('lt', subject, value)], [call('le', subject, value)]]);
    // A count has a row even where the restriction has none.
    return this.summary(restrict(whole(relation), call('and', premise, ...other)), [], [{ op: 'count' }]);
  }

  listed({ relation, indexes, parts: anyParts, terms }) {
    const { parts } = indexes.slice(1).find((index) => index.parts.length > 1 && this.random.chance(0.8)) ?? {
      parts: anyParts,
    };
    const values = range(this.random.between(1, 3)).map(() => terms.sample(parts[0]));
    const kind = terms.kindOf(parts[0]);
    const input = restrict(
      whole(relation),
      call('in', parts[0], ...values.map((value) => terms.constant(kind, value))),
    );
    const rest = parts.slice(this.random.chance(0.8) ? 1 : 0);
    return rest.length > 0 ? this.page(input, relation, rest) : input;
  }

  /** A join along a reference, from either end. */
  family({ relation, parts, terms, row }) {
    const { random } = this;
    if (!relation.reference) throw UNFIT;
    const { on, parent } = relation.reference;
    const fromChild = random.chance(0.6);
    const [first, second] = fromChild ? [relation, parent] : [parent, relation];
    const pairs = on.map((name, at) => (fromChild ? [name, parent.key[at]] : [parent.key[at], name]));
    const op = random.pick(['join', 'join', 'leftJoin', 'semiJoin', 'antiJoin']);
    const sides = [first, second].map((each) => {
      const own = this.terms(whole(each));
      const tests = [
        own.equality(domain(random.pick(each === parent ? parent.key : on))),
        own.condition(0),
        terms.equality(parts[0], row),
      ];
      return random.chance(0.6)
        ? whole(each)
        : restrict(whole(each), random.pick(tests.slice(0, each === relation ? 3 : 2)));
    });
    let plan = { op, left: sides[0], right: sides[1], on: pairs };
    if (op === 'join' && random.chance(0.25)) {
      const pair = () => call('and', ...[first, second].map((each) => this.terms(whole(each)).condition(0)));
      plan = restrict(plan, call('or', pair(), pair()));
    }
    const hasChild = fromChild || op === 'join';
    if (random.chance(0.5))
      plan = hasChild ? this.page(plan, relation, parts) : this.page(plan, parent, parent.primary.parts);
    return random.chance(0.3) ? project(plan, Object.keys(first.kinds)) : plan;
  }

  /** Some parents, with a summary of the children of each. */
  totals({ relation, terms }) {
    const { random } = this;
    if (!relation.reference) throw UNFIT;
    const { on, parent } = relation.reference;
    const children = random.chance(0.3) ? restrict(whole(relation), terms.condition(0)) : whole(relation);
    let right = this.summary(children, on, this.aggregates(terms));
    if (random.chance(0.2)) right = restrict(right, this.terms(right).condition(0));
    const left = this.slice(ordered(whole(parent), parent.primary.parts, random.chance(0.5)), ['limit']);
    return {
      op: random.pick(['join', 'leftJoin', 'leftJoin', 'semiJoin']),
      left,
      right,
      on: on.map((name, at) => [parent.key[at], name]),
    };
  }

  /** Some rows, and whether they have a child that has a parent of some kind, or a summary of those. */
  nested({ relation, terms, row }) {
    const { random } = this;
    if (!relation.reference) throw UNFIT;
    const { on, parent } = relation.reference;
    const parents = random.chance(0.2)
      ? whole(parent)
      : restrict(whole(parent), this.terms(whole(parent)).condition(0));
    const both = {
      op: 'join',
      left: whole(relation),
      right: parents,
      on: on.map((name, at) => [name, parent.key[at]]),
    };
    const [key] = random.pick([relation.key, on]);
    const [name, page] = [
      this.newName(),
      random.chance(0.5)
        ? this.slice(ordered(whole(relation), relation.primary.parts, false), ['limit'])
        : relation.primary.parts.reduce((rows, part) => restrict(rows, terms.equality(part, row)), whole(relation)),
    ];
    const names = [...new Set([key, ...relation.key])];
    const left = this.renamed(
      project(page, names),
      names.map((each) => [each, each === key ? name : this.newName()]),
    );
    const op = random.pick(['semiJoin', 'antiJoin', 'join', 'leftJoin']);
    const isSummary = op === 'join' || (op === 'leftJoin' && random.chance(0.3));
    return {
      op,
      left,
      right: isSummary ? this.summary(both, [key], this.aggregates(terms)) : both,
      on: [[name, key]],
    };
  }

  /** The first page of two sets together. */
  merged({ relation, parts, terms }) {
    const names = [
      ...new Set([...parts.filter(({ op }) => op === 'domain').map(({ name }) => name), terms.domain().name]),
    ];
    const [left, right] = range(2).map(() => project(restrict(whole(relation), terms.condition(0)), names));
    return this.slice(
      ordered(
        { op: 'union', left, right },
        names.map((name) => domain(name)),
        this.random.chance(0.5),
      ),
      ['limit'],
    );
  }

  /** The groups that are as great as any. */
  twice({ relation, terms }) {
    const counts = this.summary(whole(relation), [terms.domain().name], [{ op: 'count' }]);
    const count = namesOf(this.model.of(counts))[1];
    const most = this.summary(counts, [], [{ op: 'max', term: domain(count) }]);
    return { op: 'join', left: counts, right: most, on: [[count, most.aggregates[0].name]] };
  }
}

// Random expressions. Their constants mostly come from the rows, so that conditions are neither always nor never true.

import { literal } from 'relam';
import { type Random, range } from '../../support/random.js';
import type { Result } from './model.js';
import { evaluator, kindOf, wordsOf } from './model-terms.js';
import { areAlike, type Datum, isNumeric, type Kind, randomValue, toUser } from './values.js';

const COMPARISONS = ['eq', 'ne', 'lt', 'le', 'gt', 'ge'];
const TYPE_OF = { int: 'integer', big: 'int64', real: 'float64' };

export const call = (op: string, ...args) => ({ op, args });
export const domain = (name: string, side?: string) => (side ? { op: 'domain', name, side } : { op: 'domain', name });

export class RandomTerms {
  /** With no `parameters`, the terms have none. `side` is for a join's condition. */
  constructor(
    private readonly random: Random,
    private readonly wildness: number,
    private readonly input: Result,
    private readonly parameters?: object,
    private readonly side?: string,
  ) {}

  kindOf(term): Kind {
    return kindOf(term, this.input.kinds);
  }

  domain(isWanted = (_: Kind) => true) {
    const names = Object.keys(this.input.kinds).filter((name) => isWanted(this.input.kinds[name]));
    return names.length > 0 ? domain(this.random.pick(names), this.side) : undefined;
  }

  constant(kind: Kind, value: Datum = randomValue(this.random, TYPE_OF[kind] ?? kind, 8, this.wildness)) {
    const { parameters, random } = this;
    const own = kind === 'int' && !Number.isSafeInteger(Number(value)) ? 'big' : kind;
    if (!parameters || !random.chance(0.2)) return literal(toUser(value, own));
    const name = `p${Object.keys(parameters).length}`;
    parameters[name] = toUser(value, own);
    return { op: 'parameter', name, type: TYPE_OF[own] ?? own };
  }

  /** An expression of the kind's family, or of any. */
  value(depth: number, kind: Kind = this.kindOf(this.domain())) {
    const { random } = this;
    const leaf = () => this.domain((other) => areAlike(kind, other)) ?? this.constant(kind);
    if (depth === 0) return leaf();
    const inner = () => this.value(random.below(depth), kind);
    const second = () => (random.chance(0.5) ? this.constant(kind) : inner());
    if (random.chance(0.15) || kind === 'timestamp') return call('coalesce', inner(), second());
    if (kind === 'boolean') return this.condition(depth - 1);
    if (kind === 'bytes') return call('concat', inner(), second());
    if (kind === 'text')
      return random.chance(0.3) ? call('concat', inner(), second()) : call(random.pick(['lower', 'upper']), inner());
    const op = random.pick(['add', 'sub', 'mul', 'div', 'mod', 'neg', 'length']);
    if (op === 'length') return call(op, this.value(depth - 1, 'text'));
    if (op === 'neg') return call(op, inner());
    const args = [inner(), second()];
    return call(op === 'mod' && args.some((each) => this.kindOf(each) === 'real') ? 'add' : op, ...args);
  }

  /** What the term is in some row. */
  sample(term, row = this.random.pick(this.input.rows)): Datum {
    const value = row ? evaluator(term, this.parameters, this.input.kinds)(row, row) : null;
    const kind = this.kindOf(term);
    return value ?? randomValue(this.random, TYPE_OF[kind] ?? kind, 8, this.wildness);
  }

  /** A constant to compare the term with: sometimes null, or the other kind of number. */
  near(term, row?) {
    const { random } = this;
    const [kind, value] = [this.kindOf(term), this.sample(term, row)];
    if (random.chance(0.02)) return this.constant(kind, null);
    if (random.chance(0.05)) return this.constant(kind);
    if (!isNumeric(kind) || !random.chance(0.15)) return this.constant(kind, value);
    if (kind !== 'real') return this.constant('real', Number(value) + random.pick([0, 0, 0.5]));
    return Math.abs(value) < 2 ** 63 ? this.constant('big', BigInt(Math.trunc(value))) : this.constant(kind, value);
  }

  equality(term, row?) {
    const { random } = this;
    if (row && evaluator(term, this.parameters, this.input.kinds)(row, row) === null) return call('isNull', term);
    const others = () => range(random.below(4)).map(() => this.near(term));
    if (random.chance(0.15)) return call('in', term, ...others(), this.near(term, row));
    if (random.chance(0.08))
      return call('or', ...[this.near(term, row), this.near(term)].map((each) => call('eq', term, each)));
    return random.chance(0.15) ? call('eq', this.near(term, row), term) : call('eq', term, this.near(term, row));
  }

  bounds(term, row?) {
    const { random } = this;
    const kind = this.kindOf(term);
    if ((kind === 'text' || kind === 'bytes') && random.chance(0.3)) return this.match('startsWith', term, row);
    const ends = [random.pick(['gt', 'ge']), random.pick(['lt', 'le'])];
    if (random.chance(0.3))
      return call('and', call('ge', term, this.near(term, row)), call(ends[1], term, this.near(term)));
    const args = [term, this.near(term, row)];
    return call(random.pick(ends), ...(random.chance(0.2) ? args.reverse() : args));
  }

  match(op: string, term, row?) {
    const [kind, value] = [this.kindOf(term), this.sample(term, row)];
    if (op === 'hasWord') return call(op, term, this.constant(kind, this.random.pick(wordsOf(value)) ?? value));
    const letters = [...value];
    const size = this.random.below(4);
    const part = op === 'startsWith' ? letters.slice(0, size) : letters.slice(-size).slice(0, 3);
    return call(op, term, this.constant(kind, kind === 'text' ? part.join('') : Uint8Array.from(part)));
  }

  condition(depth: number) {
    const { random } = this;
    if (depth > 0 && random.chance(0.4)) {
      const op = random.pick(['and', 'or', 'or', 'not']);
      return call(op, ...range(op === 'not' ? 1 : 2).map(() => this.condition(depth - 1)));
    }
    const term = this.value(random.chance(0.3) ? depth : 0);
    const kind = this.kindOf(term);
    if (kind === 'boolean' && random.chance(0.5)) return term;
    if (kind === 'text' && random.chance(0.15)) return this.match('hasWord', term);
    if ((kind === 'text' || kind === 'bytes') && random.chance(0.3))
      return this.match(random.pick(['startsWith', 'endsWith', 'contains']), term);
    return random.pick([
      () => this.equality(term),
      () => this.bounds(term),
      () => this.bounds(term),
      () => call(random.pick(COMPARISONS), term, this.near(term)),
      () => call(random.pick(COMPARISONS), term, this.value(0, kind)),
      () => call('ne', term, this.near(term)),
      () => (random.chance(0.3) ? call('isNull', term) : call('not', call('isNull', term))),
      () => call('in', term, ...range(random.below(6)).map(() => (random.chance(0.9) ? this.near(term) : term))),
    ])();
  }
}

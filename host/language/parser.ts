// No word is reserved where a name can stand, so a domain may be called `count`, `order` or `by`.

import { QueryError, unknownName } from './error.js';
import { ExpressionParser } from './parse-expression.js';
import type { Assignment, Expression, Name, Pipeline, Stage, Statement } from './syntax.js';
import { Tokens } from './tokens.js';

const MAX_STAGES: number = 100;

export const STAGE_NAMES = [
  'restrict',
  'project',
  'extend',
  'rename',
  'join',
  'leftJoin',
  'semiJoin',
  'antiJoin',
  'product',
  'union',
  'intersect',
  'difference',
  'divide',
  'summarize',
  'order',
  'limit',
  'offset',
  'closure',
  'into',
] as const;

/** What other languages call the stages. */
const FOREIGN_NAMES = new Map([
  ['where', 'restrict'],
  ['filter', 'restrict'],
  ['select', 'project'],
  ['distinct', 'project'],
  ['derive', 'extend'],
  ['mutate', 'extend'],
  ['left', 'leftJoin'],
  ['cross', 'product'],
  ['except', 'difference'],
  ['minus', 'difference'],
  ['group', 'summarize'],
  ['count', 'summarize count()'],
  ['sort', 'order'],
  ['orderby', 'order'],
  ['head', 'limit'],
  ['take', 'limit'],
  ['skip', 'offset'],
]);

class Parser {
  readonly #source: string;
  readonly #tokens: Tokens;
  readonly #expressions: ExpressionParser;
  #stageCount = 0;

  constructor(source: string) {
    this.#source = source;
    this.#tokens = new Tokens(source);
    this.#expressions = new ExpressionParser(this.#tokens);
  }

  statement(): Statement {
    const tokens = this.#tokens;
    if (tokens.sees('select') && tokens.peek(1).kind !== 'end' && !tokens.sees('|', 1))
      throw new QueryError('this is not SQL: write RELATION | restrict CONDITION | project DOMAINS', tokens.peek());
    const pipeline = this.#pipeline();
    let into: Statement['into'];
    if (tokens.takes('|')) {
      tokens.expect('into');
      into = {
        relation: tokens.name('a name for the new relation'),
        key: tokens.takes('key') ? this.#names() : undefined,
      };
    }
    tokens.takes(';');
    if (tokens.peek().kind !== 'end')
      throw tokens.unexpected(into ? 'the end of the query' : '"|" or the end of the query');
    return { pipeline, into };
  }

  #pipeline(): Pipeline {
    const tokens = this.#tokens;
    const source = this.#operand();
    const stages = [...source.stages];
    while (tokens.sees('|') && !tokens.sees('into', 1)) {
      tokens.next();
      stages.push(this.#stage());
    }
    return { relation: source.relation, stages };
  }

  #operand(): Pipeline {
    const tokens = this.#tokens;
    if (!tokens.takes('(')) return { relation: tokens.name('a relation'), stages: [] };
    const pipeline = tokens.nested(() => this.#pipeline());
    if (tokens.sees('|')) throw new QueryError('into can only end the whole query', tokens.peek(1));
    tokens.expect(')', '"|" or ")"');
    return pipeline;
  }

  #domain(): Name {
    return this.#tokens.name('a domain');
  }

  #names(): Name[] {
    return this.#tokens.list(() => this.#domain());
  }

  #stageName(): Exclude<(typeof STAGE_NAMES)[number], 'into'> {
    const word = this.#tokens.name('an operator, such as restrict');
    if (++this.#stageCount > MAX_STAGES) throw new QueryError(`a query has at most ${MAX_STAGES} stages`, word);
    const folded = word.name.toLowerCase();
    const name = STAGE_NAMES.find((known) => known.toLowerCase() === folded);
    if (name !== undefined && name !== 'into') return name;
    const meant = FOREIGN_NAMES.get(folded);
    if (meant) throw new QueryError(`there is no operator ${word.name}`, word, meant);
    throw unknownName('operator', word.name, STAGE_NAMES, word);
  }

  #stage(): Stage {
    const tokens = this.#tokens;
    const { start, end } = tokens.peek();
    const kind = this.#stageName();
    switch (kind) {
      case 'restrict':
        return { kind, start, end, condition: this.#expressions.expression() };
      case 'project':
        return { kind, start, end, names: this.#names() };
      case 'extend':
        return { kind, start, end, assignments: tokens.list(() => this.#assignment(true)) };
      case 'rename':
        return { kind, start, end, pairs: tokens.list(() => this.#renaming()) };
      case 'join':
      case 'leftJoin':
      case 'semiJoin':
      case 'antiJoin': {
        const right = this.#operand();
        return { kind, start, end, right, condition: tokens.takes('on') ? this.#expressions.expression() : undefined };
      }
      case 'summarize': {
        const isBare = tokens.sees('by') && !tokens.sees('=', 1);
        const assignments = isBare ? [] : tokens.list(() => this.#assignment(false));
        return { kind, start, end, assignments, by: tokens.takes('by') ? this.#names() : [] };
      }
      case 'order':
        return { kind, start, end, keys: this.#orderKeys() };
      case 'limit':
      case 'offset':
        return { kind, start, end, count: this.#count() };
      case 'closure': {
        const from = this.#domain();
        tokens.expect(',');
        return { kind, start, end, from, to: this.#domain() };
      }
      default:
        return { kind, start, end, right: this.#operand() };
    }
  }

  /** Where the name may be left out, `count()` is called count, and anything else by its own text. */
  #assignment(needsName: boolean): Assignment {
    const tokens = this.#tokens;
    if (needsName || tokens.sees('=', 1)) {
      const target = tokens.name('a name for the new domain');
      tokens.expect('=', '"=", as in total = price * count');
      return { target, value: this.#expressions.expression() };
    }
    const value = this.#expressions.expression();
    const { start, end } = value;
    const isCount = value.kind === 'call' && value.operands.length === 0;
    return { target: { name: isCount ? 'count' : this.#source.slice(start, end), start, end }, value };
  }

  #renaming(): [Name, Name] {
    const first = this.#domain();
    if (this.#tokens.takes('=')) return [this.#domain(), first];
    this.#tokens.expect('as', '"as", as in rename old as new');
    return [first, this.#tokens.name('a new name')];
  }

  #orderKeys(): Extract<Stage, { kind: 'order' }>['keys'] {
    const tokens = this.#tokens;
    const isNamed = ['word', 'name'].includes(tokens.peek(1).kind) && !tokens.sees('asc', 1) && !tokens.sees('desc', 1);
    if (isNamed) tokens.takes('by');
    return tokens.list(() => ({
      value: this.#expressions.expression(),
      isDescending: !tokens.takes('asc') && tokens.takes('desc'),
    }));
  }

  #count(): Expression {
    const { kind, text } = this.#tokens.peek();
    const isCount = kind === 'number' && Number.isSafeInteger(Number(text));
    if (!isCount && kind !== 'parameter') throw this.#tokens.unexpected('a count of rows');
    return this.#expressions.expression();
  }
}

export function parse(source: string): Statement {
  return new Parser(source).statement();
}

// From the loosest binding to the tightest: or, and, not, comparisons, + -, * / %, negation.

import { fromHex } from '../text/tagged.js';
import { QueryError } from './error.js';
import type { Token } from './lexer.js';
import type { Expression, Literal, Operator } from './syntax.js';
import type { Tokens } from './tokens.js';

/** A chain such as a + b + c nests without any recursion of the parser, but whatever walks the tree recurses. */
const MAX_EXPRESSION_HEIGHT: number = 200;

type Operators = Readonly<Record<string, Operator>>;

const COMPARISONS: Operators = {
  '=': 'eq',
  '==': 'eq',
  '!=': 'ne',
  '<>': 'ne',
  '<': 'lt',
  '<=': 'le',
  '>': 'gt',
  '>=': 'ge',
};
const CONSTANTS: Readonly<Record<string, Literal>> = { true: true, false: false, null: null };

function numberLiteral(text: string, start: number, end: number): Expression {
  const value = Number(text);
  const isReal = !/^-?\d+$/.test(text);
  if (isReal ? Number.isFinite(value) : Number.isSafeInteger(value))
    return { kind: 'literal', value: isReal ? value : value || 0, isReal, start, end };
  if (isReal || text.length > 21 || BigInt.asIntN(64, BigInt(text)) !== BigInt(text))
    throw new QueryError(`this ${isReal ? 'real' : 'integer'} does not fit in 64 bits`, { start, end });
  return { kind: 'literal', value: BigInt(text), start, end };
}

export class ExpressionParser {
  readonly #tokens: Tokens;
  readonly #heights = new Map<Expression, number>();

  constructor(tokens: Tokens) {
    this.#tokens = tokens;
  }

  expression(): Expression {
    return this.#chain({ or: 'or' }, () => this.#chain({ and: 'and' }, () => this.#negation()));
  }

  #measured(node: Expression & { operands: readonly Expression[] }): Expression {
    const height = 1 + node.operands.reduce((most, operand) => Math.max(most, this.#heights.get(operand) ?? 0), 0);
    if (height > MAX_EXPRESSION_HEIGHT) {
      const problem = `an expression chains at most ${MAX_EXPRESSION_HEIGHT} operators; "in" takes a list of any length`;
      throw new QueryError(problem, node.operands[node.operands.length - 1]);
    }
    this.#heights.set(node, height);
    return node;
  }

  #operation(operator: Operator, operands: Expression[], start: number = operands[0].start): Expression {
    return this.#measured({ kind: 'operation', operator, operands, start, end: this.#tokens.end });
  }

  #takeOperator(operators: Operators): Operator | undefined {
    for (const text in operators) if (this.#tokens.takes(text)) return operators[text];
    return undefined;
  }

  #chain(operators: Operators, operand: () => Expression): Expression {
    let left = operand();
    for (let operator = this.#takeOperator(operators); operator; operator = this.#takeOperator(operators))
      left = this.#operation(operator, [left, operand()]);
    return left;
  }

  #negation(): Expression {
    const { start } = this.#tokens.peek();
    if (!this.#tokens.takes('not')) return this.#comparison();
    return this.#operation('not', [this.#tokens.nested(() => this.#negation())], start);
  }

  #comparison(): Expression {
    const tokens = this.#tokens;
    const left = this.#sum();
    const operator = this.#takeOperator(COMPARISONS);
    if (operator) return this.#operation(operator, [left, this.#sum()]);
    const isNullTest = tokens.takes('is');
    const isNegated = tokens.takes('not');
    let test: Expression;
    if (isNullTest) {
      tokens.expect('null');
      test = this.#operation('isNull', [left]);
    } else if (tokens.takes('in')) {
      test = this.#operation('in', [left, ...this.#bracketedList()]);
    } else if (tokens.takes('between')) {
      const low = this.#sum();
      tokens.expect('and');
      test = this.#operation('between', [left, low, this.#sum()]);
    } else if (tokens.sees('like')) {
      throw new QueryError('there is no "like"; use startsWith(a, b), endsWith(a, b) or contains(a, b)', tokens.peek());
    } else if (isNegated) {
      throw tokens.unexpected('"in" or "between"');
    } else {
      return left;
    }
    return isNegated ? this.#operation('not', [test]) : test;
  }

  #sum(): Expression {
    return this.#chain({ '+': 'add', '-': 'sub' }, () =>
      this.#chain({ '*': 'mul', '/': 'div', '%': 'mod' }, () => this.#signed()),
    );
  }

  #signed(): Expression {
    const tokens = this.#tokens;
    const { start } = tokens.peek();
    if (!tokens.takes('-')) return this.#primary();
    // The sign belongs to the number, since the least integer has no positive counterpart.
    if (tokens.peek().kind === 'number') return numberLiteral(`-${tokens.next().text}`, start, tokens.end);
    return this.#operation('neg', [tokens.nested(() => this.#signed())], start);
  }

  #bracketedList(): Expression[] {
    const tokens = this.#tokens;
    tokens.expect('(');
    const items = tokens.sees(')') ? [] : tokens.nested(() => tokens.list(() => this.expression()));
    tokens.expect(')', '"," or ")"');
    return items;
  }

  #primary(): Expression {
    const tokens = this.#tokens;
    if (tokens.takes('(')) {
      const inner = tokens.nested(() => this.expression());
      tokens.expect(')');
      return inner;
    }
    const { kind } = tokens.peek();
    if (kind === 'symbol' || kind === 'end') throw tokens.unexpected('a domain or a value');
    const token = tokens.next();
    return kind === 'word' && tokens.sees('(') ? this.#call(token) : atom(token);
  }

  #call({ text, start, end }: Token): Expression {
    const tokens = this.#tokens;
    const isStar = tokens.sees('*', 1) && tokens.sees(')', 2);
    if (isStar) for (const symbol of '(*)') tokens.expect(symbol);
    const operands = isStar ? [] : this.#bracketedList();
    return this.#measured({ kind: 'call', callee: { name: text, start, end }, operands, start, end: tokens.end });
  }
}

function atom(token: Token): Expression {
  const { kind, text, start, end } = token;
  if (kind === 'number') return numberLiteral(text, start, end);
  if (kind === 'text') return { kind: 'literal', value: text, start, end };
  if (kind === 'bytes') {
    const value = fromHex(text);
    if (value === undefined) throw new QueryError('bytes are written as pairs of hexadecimal digits', token);
    return { kind: 'literal', value, start, end };
  }
  if (kind === 'word' && Object.hasOwn(CONSTANTS, text.toLowerCase()))
    return { kind: 'literal', value: CONSTANTS[text.toLowerCase()], start, end };
  return { kind: kind === 'parameter' ? kind : 'domain', name: text, start, end };
}

import { show } from '../error.js';
import { nearest } from '../text/words.js';
import { QueryError } from './error.js';
import { type Token, tokenize } from './lexer.js';
import type { Name } from './syntax.js';

const MAX_NESTING: number = 64;

/** A parser's place among the tokens. Keywords match in any case. */
export class Tokens {
  readonly #source: string;
  readonly #tokens: Token[];
  #index = 0;
  #depth = 0;
  /** The keywords that were tried at this place, from which a misspelt one is suggested. */
  #tried: string[] = [];

  constructor(source: string) {
    this.#source = source;
    this.#tokens = tokenize(source);
  }

  peek(ahead = 0): Token {
    return this.#tokens[Math.min(this.#index + ahead, this.#tokens.length - 1)];
  }

  /** Where the last token that was taken ends. */
  get end(): number {
    return this.#tokens[this.#index - 1].end;
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== 'end') this.#index++;
    this.#tried = [];
    return token;
  }

  sees(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return (token.kind === 'word' || token.kind === 'symbol') && token.text.toLowerCase() === text;
  }

  takes(text: string): boolean {
    const isNext = this.sees(text);
    if (isNext) this.next();
    else if (/^[a-z]/.test(text)) this.#tried.push(text);
    return isNext;
  }

  expect(text: string, wanted: string = show(text)): void {
    if (!this.takes(text)) throw this.unexpected(wanted);
  }

  name(wanted: string): Name {
    const { kind, text, start, end } = this.peek();
    if (kind !== 'word' && kind !== 'name') throw this.unexpected(wanted);
    this.next();
    return { name: text, start, end };
  }

  list<Item>(item: () => Item): Item[] {
    const items = [item()];
    while (this.takes(',')) items.push(item());
    return items;
  }

  /** Every recursion of the parser goes through here, so none can exhaust the stack. */
  nested<Result>(parse: () => Result): Result {
    if (++this.#depth > MAX_NESTING) throw new QueryError(`a query nests at most ${MAX_NESTING} deep`, this.peek());
    const result = parse();
    this.#depth--;
    return result;
  }

  unexpected(wanted: string): QueryError {
    const token = this.peek();
    if (token.kind === 'end') return new QueryError(`expected ${wanted}, but the query ends`, token);
    const problem = `expected ${wanted}, but found ${show(this.#source.slice(token.start, token.end))}`;
    return new QueryError(problem, token, token.kind === 'word' ? nearest(token.text, this.#tried) : undefined);
  }
}

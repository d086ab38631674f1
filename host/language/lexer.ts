import { show } from '../error.js';
import { QueryError, type Span } from './error.js';

const MAX_QUERY_CHARACTERS: number = 100_000;

/** A `word` may be a keyword or a name, as its place decides. A `name` was in double quotes. */
export type TokenKind = 'word' | 'name' | 'text' | 'bytes' | 'number' | 'parameter' | 'symbol' | 'end';

export interface Token extends Span {
  readonly kind: TokenKind;
  /** Without its quotes or its `$`. */
  readonly text: string;
}

const GAP = /(?:\s+|--[^\n]*)*/y;
const FORMS: readonly (readonly [TokenKind, RegExp])[] = [
  ['bytes', /[xX]'([^']*)'/y],
  ['word', /([\p{L}_][\p{L}\p{M}\p{N}_.]*)/uy],
  ['number', /((?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?)(?![\p{L}\p{N}_.])/uy],
  ['parameter', /\$([\p{L}\p{N}_]+)/uy],
  ['symbol', /(<=|>=|<>|!=|==(?!=)|\|(?!\|)|[(),=<>+\-*/%;])/y],
];
const MISTAKEN = /&&|\|\||[\p{L}\p{N}_.]+|./suy;
const MEANT = new Map([
  ['&&', 'and'],
  ['&', 'and'],
  ['||', 'or'],
  ['!', 'not'],
  ['‘', "'"],
  ['’', "'"],
  ['“', '"'],
  ['”', '"'],
  ['`', '"'],
]);

function matchAt(pattern: RegExp, source: string, start: number): RegExpExecArray | null {
  pattern.lastIndex = start;
  return pattern.exec(source);
}

/** A quote inside is written twice. */
function quoted(source: string, start: number): Token {
  const quote = source[start];
  let close = source.indexOf(quote, start + 1);
  while (close !== -1 && source[close + 1] === quote) close = source.indexOf(quote, close + 2);
  if (close === -1) throw new QueryError(`this ${quote} is never closed`, { start, end: start + 1 });
  const text = source.slice(start + 1, close).replaceAll(quote + quote, quote);
  return { kind: quote === '"' ? 'name' : 'text', text, start, end: close + 1 };
}

function tokenAt(source: string, start: number): Token {
  if (source[start] === '"' || source[start] === "'") return quoted(source, start);
  for (const [kind, pattern] of FORMS) {
    const match = matchAt(pattern, source, start);
    if (match) return { kind, text: match[1], start, end: start + match[0].length };
  }
  const [found] = matchAt(MISTAKEN, source, start) as RegExpExecArray;
  const advice = MEANT.has(found) ? '' : '; a name with symbols or a leading digit goes in double quotes';
  const span = { start, end: start + found.length };
  throw new QueryError(`${show(found)} has no meaning here${advice}`, span, MEANT.get(found));
}

/** The last token is always of the kind `end`. */
export function tokenize(source: string): Token[] {
  if (source.length > MAX_QUERY_CHARACTERS) {
    const span = { start: MAX_QUERY_CHARACTERS, end: MAX_QUERY_CHARACTERS + 1 };
    throw new QueryError(`a query has at most ${MAX_QUERY_CHARACTERS.toLocaleString('en')} characters`, span);
  }
  const tokens: Token[] = [];
  for (let end = 0; ; end = tokens[tokens.length - 1].end) {
    const start = end + (matchAt(GAP, source, end) as RegExpExecArray)[0].length;
    if (start === source.length) return [...tokens, { kind: 'end', text: '', start: end, end }];
    tokens.push(tokenAt(source, start));
  }
}

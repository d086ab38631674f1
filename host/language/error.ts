import { RelamError } from '../error.js';
import { alternatives, nearest } from '../text/words.js';

/** A stretch of a query's text, in UTF-16 units. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A mistake in a query, with its place. */
export class QueryError extends RelamError {
  override readonly name: string = 'QueryError';
  readonly start: number;
  readonly end: number;
  /** What was probably meant there, as it would be typed. */
  readonly suggestion: string | undefined;

  constructor(problem: string, { start, end }: Span, suggestion?: string) {
    super('InvalidQuery', suggestion === undefined ? problem : `${problem}; did you mean ${suggestion}?`);
    this.start = start;
    this.end = end;
    this.suggestion = suggestion;
  }
}

const PLAIN_NAME = /^[\p{L}_][\p{L}\p{M}\p{N}_.]*$/u;
const RESERVED = /^(?:not|true|false|null)$/i;

/** A name as it must be typed in a query. */
export function quoteName(name: string): string {
  return PLAIN_NAME.test(name) && !RESERVED.test(name) ? name : `"${name.replaceAll('"', '""')}"`;
}

/** Names the nearest of `names` or, if none is near, lists them. */
export function unknownName(noun: string, name: string, names: readonly string[], at: Span): QueryError {
  const problem = `there is no ${noun} ${quoteName(name)}`;
  const meant = nearest(name, names);
  if (meant !== undefined) return new QueryError(problem, at, quoteName(meant));
  return new QueryError(problem + alternatives(name, names, quoteName), at);
}

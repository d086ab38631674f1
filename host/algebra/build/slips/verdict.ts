// Weighs the two clues that JavaScript's operators were applied to expressions: what a callback's source shows, and
// what it built and then dropped. Either alone is met in correct programs.

import type { Warn } from '../../../session/warnings.js';
import { FUNCTIONS, type Signature } from '../functions.js';
import { invalid, type Term } from '../plan.js';
import { type Reading, readSource, type Slip } from './source.js';

/** What one call of a callback did. */
export interface Trace {
  /** The calls that it built, in order, and the domains that it read. */
  readonly calls: readonly Term[];
  readonly reads: readonly Term[];
  /** What it returned, taken apart; or nothing, if that is a whole query. */
  readonly kept: readonly Term[] | undefined;
  isNullable(domain: string): boolean;
}

const KEPT_READINGS = 2000;
const QUOTED_CHARACTERS = 60;
/** By source, since each run of the code around a callback makes a new function. Null if there is nothing to watch. */
const readings = new Map<string, Reading | null>();
/** By the source's length. Comparing it costs less than hashing it. */
const recent = new Array<{ source: string; reading: Reading | undefined } | undefined>(509).fill(undefined);
const sourceOf = Function.prototype.toString;

const REMEDIES: Record<string, string> = {
  '&&': 'write a.and(b)',
  '||': 'write a.or(b), or a.coalesce(b) for a default',
  '??': 'write a.coalesce(b)',
  '!': 'write a.not()',
  '?': 'restrict by the condition, or choose in JavaScript once you have the rows',
  if: 'restrict by the condition, or choose in JavaScript once you have the rows',
};

/** Undefined if the callback need not be watched. */
export function readingOf(callback: object): Reading | undefined {
  const source = sourceOf.call(callback);
  const slot = source.length % recent.length;
  if (recent[slot]?.source === source) return recent[slot].reading;
  let reading = readings.get(source);
  if (reading === undefined) {
    reading = readSource(source);
    if (reading.slips.length === 0 && !reading.delegates) reading = null;
    if (readings.size === KEPT_READINGS) readings.clear();
    readings.set(source, reading);
  }
  recent[slot] = { source, reading: reading ?? undefined };
  return reading ?? undefined;
}

function termsUnder(roots: readonly Term[]): Set<Term> {
  const all = new Set(roots);
  for (const term of all) if ('args' in term) for (const operand of term.args) all.add(operand);
  return all;
}

function isCondition({ op }: Term): boolean {
  return op === 'in' || op === 'isNull' || (FUNCTIONS as Record<string, Signature>)[op]?.gives === 'boolean';
}

function explain(use: string, { operator, text }: Slip): string {
  const quoted = text.replace(/\s+/g, ' ').slice(0, QUOTED_CHARACTERS);
  const remedy = REMEDIES[operator] ?? 'write a.eq(b), a.ne(b), a.isNull() or a.isNotNull()';
  const sign = operator === '?' ? '? :' : operator;
  return `${use}: JavaScript's ${sign} is applied to ${quoted}, which is an expression and not a row's value; ${remedy}`;
}

/** Throws if a mistake is certain or, for a write, likely; else warns of what is likely. */
export function judge(use: string, isWrite: boolean, reading: Reading, trace: Trace, warn: Warn): void {
  const { calls, reads } = trace;
  const kept = trace.kept && termsUnder(trace.kept);
  const isDropped = (term: Term): boolean => kept?.has(term) === false;
  const dropsCondition = calls.some((term) => isDropped(term) && isCondition(term));
  const doubts: string[] = [];
  for (const slip of reading.slips) {
    const {
      operator,
      meaning: { kind, domain },
    } = slip;
    const skipsRight = operator === '||' || operator === '??';
    if (operator === '??' && domain !== undefined && !trace.isNullable(domain)) continue;
    if (kind === 'surely') {
      // The operator may be in a branch that this call did not take.
      const hasRun = skipsRight || !kept ? reads.length > 0 : [...calls, ...reads].some(isDropped);
      if (hasRun && !slip.isIdle) throw invalid(explain(use, slip));
      doubts.push(explain(use, slip));
    } else if (!skipsRight && dropsCondition && (operator === '&&' || slip.text.endsWith(')'))) {
      throw invalid(explain(use, slip));
    } else if (operator === '||' && calls.some(isCondition) && /^[\w$.]+\([\w$]+\)$/.test(slip.text)) {
      // A function of the row alone has no cause to give nothing.
      if (isWrite) throw invalid(explain(use, slip));
      doubts.push(explain(use, slip));
    }
  }
  // `a && b` keeps what was built last.
  if (reading.delegates && dropsCondition && !isDropped(calls[calls.length - 1])) {
    const doubt = `${use}: a function built a condition and did not use it, as a && b and a ? b : c do; write a.and(b), and build only what is used`;
    if (isWrite) throw invalid(doubt);
    doubts.push(doubt);
  }
  for (const doubt of doubts) warn('JAVASCRIPT_OPERATOR', doubt);
}

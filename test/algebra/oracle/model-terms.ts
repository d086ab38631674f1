// Expressions, evaluated in plain JavaScript. Every operand is evaluated, so any overflow at all makes a query unfit.

import { literalValue } from '../../../host/algebra/build/literal.js';
import { commonKind, type Datum, KIND_OF, type Kind, order, type Row, UNFIT, widened } from './values.js';

const SEPARATORS = /[^A-Za-z0-9\u{c0}-\u{d6}\u{d8}-\u{f6}\u{f8}-\u{1fff}\u{2c00}-\u{2fff}\u{3040}-\u{10ffff}]/u;

export const NULLS: Row = new Proxy({}, { get: () => null });

export const wordsOf = (text: string) => text.split(SEPARATORS).filter(Boolean);

export function fitted(value: bigint): bigint {
  if (BigInt.asIntN(64, value) !== value) throw UNFIT;
  return value;
}

/** Unicode's simple mapping differs from JavaScript's where that gives several characters. */
function folded(text: string, method: 'toLowerCase' | 'toUpperCase'): string {
  return Array.from(text, (letter) => {
    if (letter === 'İ' && method === 'toLowerCase') return 'i';
    return [...letter[method]()].length === 1 ? letter[method]() : letter;
  }).join('');
}

const comparison = (holds: (sign: number) => boolean) => (a, b) =>
  holds(Number.isNaN(a) || Number.isNaN(b) ? Number.NaN : order(a, b));
const arithmetic = (apply) => (a, b) =>
  typeof a === 'bigint' && typeof b === 'bigint' ? fitted(apply(a, b)) : apply(Number(a), Number(b));
const spelt = (value) => (typeof value === 'string' ? value : String.fromCharCode(...value));

/** These are null if any operand is. */
const STRICT = {
  eq: comparison((sign) => sign === 0),
  ne: comparison((sign) => sign !== 0),
  lt: comparison((sign) => sign < 0),
  le: comparison((sign) => sign <= 0),
  gt: comparison((sign) => sign > 0),
  ge: comparison((sign) => sign >= 0),
  not: (a) => !a,
  add: arithmetic((a, b) => a + b),
  sub: arithmetic((a, b) => a - b),
  mul: arithmetic((a, b) => a * b),
  div: (a, b) => (Number(b) === 0 ? null : Number(a) / Number(b)),
  mod: (a, b) => (b === 0n ? null : a % b),
  neg: (a) => (typeof a === 'bigint' ? fitted(-a) : -a),
  startsWith: (a, b) => spelt(a).startsWith(spelt(b)),
  endsWith: (a, b) => spelt(a).endsWith(spelt(b)),
  contains: (a, b) => spelt(a).includes(spelt(b)),
  hasWord: (a, b) => wordsOf(a).includes(b),
  concat: (a, b) => (typeof a === 'string' ? a + b : Uint8Array.of(...a, ...b)),
  lower: (a) => folded(a, 'toLowerCase'),
  upper: (a) => folded(a, 'toUpperCase'),
  length: (a) => BigInt([...a].length),
};

const decidedBy = (decider: boolean, values: Datum[]) =>
  values.includes(decider) ? decider : values.includes(null) ? null : !decider;

const LENIENT = {
  and: (values) => decidedBy(false, values),
  or: (values) => decidedBy(true, values),
  in: ([a, ...choices]) =>
    decidedBy(
      true,
      choices.map((b) => (a === null || b === null ? null : STRICT.eq(a, b))),
    ),
  isNull: ([a]) => a === null,
  coalesce: ([a, b], kind) => widened(a ?? b, kind),
};

export const FUNCTION_NAMES = [...Object.keys(STRICT), ...Object.keys(LENIENT)];

/** A literal null has no kind of its own. */
export function kindOf(term, kinds, rightKinds = kinds): Kind | undefined {
  if (term.op === 'domain') return (term.side === 'right' ? rightKinds : kinds)[term.name];
  if (term.type) return KIND_OF[term.type];
  if (term.op === 'value') {
    if (typeof term.value === 'number') return Number.isSafeInteger(term.value) ? 'int' : 'real';
    return term.value === null ? undefined : typeof term.value === 'string' ? 'text' : 'boolean';
  }
  if (term.op === 'div') return 'real';
  if (term.op === 'length') return 'int';
  if (!['add', 'sub', 'mul', 'mod', 'neg', 'concat', 'lower', 'upper', 'coalesce'].includes(term.op)) return 'boolean';
  return term.args.flatMap((operand) => kindOf(operand, kinds, rightKinds) ?? []).reduce(commonKind);
}

export function constantOf(term, parameters): Datum {
  const value = term.op === 'parameter' ? parameters[term.name] : literalValue(term);
  return value !== null && kindOf(term, {}) === 'int' ? BigInt(value) : value;
}

export function evaluator(term, parameters, kinds, rightKinds = kinds): (row: Row, right?: Row) => Datum {
  if (term.op === 'domain') return term.side === 'right' ? (_, right) => right[term.name] : (row) => row[term.name];
  if (!term.args) {
    const value = constantOf(term, parameters);
    return () => value;
  }
  const operands = term.args.map((operand) => evaluator(operand, parameters, kinds, rightKinds));
  const [strict, lenient, kind] = [STRICT[term.op], LENIENT[term.op], kindOf(term, kinds, rightKinds)];
  const evaluate = (row, right) => {
    const values = operands.map((operand) => operand(row, right));
    return lenient ? lenient(values, kind) : values.includes(null) ? null : strict(values[0], values[1]);
  };
  // What needs no row may be worked out even where there is none.
  evaluate(NULLS, NULLS);
  return evaluate;
}

// The oracles' values. Every integer is a bigint and every real a number, so a value says which arithmetic it takes.

import type { TypeName } from 'relam';
import type { Random } from '../../support/random.js';

/** 'int' reaches the user as a number, and 'big' as a bigint. */
export type Kind = 'int' | 'big' | 'real' | 'text' | 'bytes' | 'boolean' | 'timestamp';
export type Kinds = Record<string, Kind>;
export type Datum = bigint | number | string | boolean | Uint8Array | Date | null;
export type Row = Record<string, Datum>;

export const KIND_OF: Record<TypeName, Kind> = {
  int8: 'int',
  int16: 'int',
  int32: 'int',
  integer: 'int',
  int64: 'big',
  float32: 'real',
  float64: 'real',
  text: 'text',
  chars: 'text',
  bytes: 'bytes',
  boolean: 'boolean',
  timestamp: 'timestamp',
};

export const CHARS_LENGTH = 24;

/** The query has no one right answer, or too large a one, so another is drawn. */
export const UNFIT = Symbol('unfit');

export const isNumeric = (kind: Kind) => kind === 'int' || kind === 'big' || kind === 'real';
export const areAlike = (a: Kind, b: Kind) => a === b || (isNumeric(a) && isNumeric(b));
export const commonKind = (a: Kind, b: Kind): Kind => (a === 'real' || b === 'real' ? 'real' : b === 'big' ? b : a);
export const widened = (value: Datum, kind: Kind) =>
  kind === 'real' && typeof value === 'bigint' ? Number(value) : value;
export const toUser = (value: Datum, kind: Kind) => (kind === 'int' && value !== null ? Number(value) : value);
export const fromUser = (value, kind: Kind): Datum => (kind === 'int' && value !== null ? BigInt(value) : value);

export function mapRow(row, kinds: Kinds, change: (value, kind: Kind) => Datum): Row {
  const changed = {};
  for (const name in kinds) changed[name] = change(row[name], kinds[name]);
  return changed;
}

/** The order of a sort: null first, NaN last, text by code point. */
export function order(a, b): number {
  if (a === b) return 0;
  if (a === null || b === null) return a === null ? -1 : 1;
  if (typeof a === 'string') {
    let at = 0;
    while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
    return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
  }
  if (a instanceof Uint8Array) return Buffer.compare(a, b);
  return a < b ? -1 : a > b ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

/** The same for values that a set takes as one, whether they come from a model, from SQLite or from relam. */
export function identity(value): string {
  if (value === null) return '∅';
  if (typeof value === 'string') return `'${value}'`;
  if (typeof value === 'bigint') return String(value);
  if (value instanceof Uint8Array) return `x${value.join('.')}`;
  const number = Number(value);
  return String(Number.isInteger(number) && !Number.isSafeInteger(number) ? BigInt(number) : number);
}

export function identityOf(row, names: readonly string[]): string {
  let text = '';
  for (const name of names) text += `${identity(row[name])} `;
  return text;
}

/** Letters without case, beside ASCII, since that is all that SQLite folds. */
const WORDS = ['a', 'ab', 'Ab', 'b', 'nut', 'NUT', 'z9', '中', '😀'];

/** One number gives equal values in all types of a family, so that joins find matches. */
function ordinary(type: TypeName, number: number): Datum {
  const size = Math.abs(number);
  switch (KIND_OF[type]) {
    case 'real':
      return number / 2;
    case 'boolean':
      return number % 2 === 0;
    case 'timestamp':
      return new Date(number * 43_200_000);
    case 'bytes':
      return Uint8Array.from(number < 0 ? [] : number.toString(4), (digit) => [0, 1, 0x80, 0xff][digit]);
    case 'text':
      return number < 0 ? '' : Array.from(size.toString(WORDS.length), (digit) => WORDS[digit]).join(' ');
    default:
      return type === 'int8' ? BigInt.asIntN(8, BigInt(number)) : BigInt(number);
  }
}

const ODD_TEXT = ['a\t', 'a\u0001b', 'É', 'é', 'ß', 'ǅ', 'Σς', 'İı', '\uffee', '\u{10400}', 'a-b,nut', 'a×b—é', ' a'];
const ODD_REALS = [Number.NaN, -0, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, 2 ** 53, 2 ** 63, -(2 ** 63)];

const EXTREMES: Record<TypeName, Datum[]> = {
  int8: [-128n, 127n],
  int16: [-32768n, 32767n],
  int32: [-(2n ** 31n), 2n ** 31n - 1n],
  integer: [1n - 2n ** 53n, 2n ** 53n - 1n, 2n ** 32n],
  int64: [-(2n ** 63n), 2n ** 63n - 1n, 2n ** 53n, 2n ** 53n + 1n],
  float32: [...ODD_REALS, Math.fround(0.1)],
  float64: [...ODD_REALS, 0.1, Number.MIN_VALUE, Number.MAX_VALUE],
  text: [...ODD_TEXT, 'a ', 'a\0', 'a\0b', '\u{10ffff}', `${'long '.repeat(60)}a`, `${'long '.repeat(60)}b`],
  chars: ODD_TEXT,
  bytes: [Uint8Array.of(0, 0), Uint8Array.of(0xff, 0xff, 0), new Uint8Array(300)],
  boolean: [true],
  timestamp: [new Date(-8.64e15), new Date(8.64e15), new Date(-1)],
};

/** One of about `spread` values or, in a wild world, sometimes one that SQLite treats otherwise. */
export function randomValue(random: Random, type: TypeName, spread: number, wildness: number): Datum {
  return random.chance(wildness) ? random.pick(EXTREMES[type]) : ordinary(type, random.below(spread) - 1);
}

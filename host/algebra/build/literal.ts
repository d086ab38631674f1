// Between values and their terms.

import type { Value } from '../../codec/values.js';
import { RelamError, show } from '../../error.js';
import { isBytes, isDate } from '../../kinds.js';
import { invalid, type Literal } from './plan.js';

/** The key under which a draft holds its value. */
export const RAW: unique symbol = Symbol.for('relam.raw');

/** A literal that has not been spelt out. Most queries are run and forgotten, and are never seen as data. */
export type Draft = Literal & { readonly [RAW]?: Value };

export function draftOf(value: unknown): Literal {
  if (
    typeof value === 'string' ||
    typeof value === 'boolean' ||
    value === null ||
    (value !== 0 && Number.isFinite(value)) ||
    Object.is(value, 0)
  )
    return { op: 'value', value } as Literal;
  if (typeof value === 'bigint') return draft('int64', value);
  if (isDate(value)) return draft('timestamp', new Date(value));
  return isBytes(value) ? draft('bytes', new Uint8Array(value)) : literalOf(value as Value);
}

function draft(type: 'int64' | 'timestamp' | 'bytes', value: Value): Draft {
  return { op: 'value', value: '', type, [RAW]: value };
}

function literalOf(value: Value): Literal {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return { op: 'value', value };
  if (typeof value === 'bigint') return { op: 'value', value: String(value), type: 'int64' };
  if (typeof value === 'number') {
    const survivesJson = Number.isFinite(value) && !Object.is(value, -0);
    return survivesJson ? { op: 'value', value } : { op: 'value', value: show(value), type: 'float64' };
  }
  if (isDate(value)) return { op: 'value', value: value.toISOString(), type: 'timestamp' };
  if (!isBytes(value)) throw new RelamError('InvalidValue', `a query cannot use ${show(value)} as a value`);
  return {
    op: 'value',
    value: Array.from(value, (byte) => byte.toString(16).padStart(2, '0')).join(''),
    type: 'bytes',
  };
}

/** The term for a value. */
export function literal(value: Value): Literal {
  return Object.freeze(literalOf(value));
}

export function literalValue(term: Draft): Value {
  const { value, type } = term;
  if (type !== undefined && term[RAW] !== undefined) return term[RAW];
  if (
    type === undefined &&
    (value === null || typeof value === 'number' || typeof value === 'string' || typeof value === 'boolean')
  )
    return value;
  if (typeof value === 'string') {
    if (type === 'int64' && /^-?\d{1,400}$/.test(value)) return BigInt(value);
    if (type === 'float64' && (value === 'NaN' || (value.trim() !== '' && !Number.isNaN(Number(value)))))
      return Number(value);
    if (type === 'timestamp' && /T.*(Z|[+-]\d\d:\d\d)$/.test(value) && !Number.isNaN(Date.parse(value)))
      return new Date(value);
    if (type === 'bytes' && value.length % 2 === 0 && !/[^\da-f]/i.test(value))
      return Uint8Array.from(value.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
  }
  throw invalid(`${show(value)} is not a value${type === undefined ? '' : ` of type ${show(type)}`}`);
}

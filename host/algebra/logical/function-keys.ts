// The keys that a function of the host gives, as its directory holds them. Text is its UTF-8; any other value is 0xff,
// which no text has, and then its kind and its digits, so that 1 and 1n are one key.

import type { Value } from '../../codec/values.js';
import { literal } from '../build/literal.js';
import { cellOf } from './constants.js';

export type Key = NonNullable<Value>;

export function encodeKey(key: Key): Uint8Array {
  if (typeof key === 'string') return cellOf('text', key) as Uint8Array;
  const { type, value } = literal(typeof key === 'number' && Number.isInteger(key) ? BigInt(key) : key);
  const spelling = new TextEncoder().encode(` ${type ?? typeof value} ${value}`);
  spelling[0] = 0xff;
  return spelling;
}

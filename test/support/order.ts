// How values compare, written with no regard to how the core encodes keys.

import { Compare, type DomainDefinition, DomainType, type Value } from 'relam/am';
import type { Row } from './table.js';

export const COMPARISONS = [
  Compare.Equal,
  Compare.Less,
  Compare.Greater,
  Compare.LessOrEqual,
  Compare.GreaterOrEqual,
  Compare.NotEqual,
];

function compareCodePoints(left: string, right: string): number {
  if (left === right) return 0;
  let index = 0;
  while (left.charCodeAt(index) === right.charCodeAt(index)) index++;
  return (left.codePointAt(index) ?? -1) - (right.codePointAt(index) ?? -1);
}

function padded(text: string, length: number): string {
  return text + ' '.repeat(length - Buffer.byteLength(text));
}

/** Negative, zero or positive; NaN if either value is null or NaN. */
export function compareValues({ type, length }: DomainDefinition, left: Value, right: Value): number {
  if (left === null || right === null || Number.isNaN(left) || Number.isNaN(right)) return Number.NaN;
  if (type === DomainType.Chars)
    return compareCodePoints(padded(left as string, length), padded(right as string, length));
  if (type === DomainType.Text) return compareCodePoints(left as string, right as string);
  if (type === DomainType.Bytes) return Buffer.compare(left as Uint8Array, right as Uint8Array);
  return left < right ? -1 : left > right ? 1 : 0;
}

export function compareRows(domains: readonly DomainDefinition[], left: Row, right: Row): number {
  for (const domain of domains) {
    const order = compareValues(domain, left[domain.name], right[domain.name]);
    if (order !== 0) return order;
  }
  return 0;
}

export function keyDomains(domains: readonly DomainDefinition[]): DomainDefinition[] {
  return domains.filter(({ key }) => key !== 0).sort((left, right) => left.key - right.key);
}

export function satisfies(compare: Compare, order: number): boolean {
  return [order === 0, order < 0, order > 0, order <= 0, order >= 0, order < 0 || order > 0, true][compare - 1];
}

function isSameValue(left: Value, right: Value): boolean {
  if (left instanceof Uint8Array) return right instanceof Uint8Array && Buffer.compare(left, right) === 0;
  if (left instanceof Date) return right instanceof Date && left.getTime() === right.getTime();
  return Object.is(left, right);
}

/** Exact, so 0 is not -0; and quick on large values. */
export function isSameRow(left: Row, right: Row): boolean {
  const names = Object.keys(left);
  return names.length === Object.keys(right).length && names.every((name) => isSameValue(left[name], right[name]));
}

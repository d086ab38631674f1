// An object that is neither a key nor a row, such as `{ id, author }`, looks like a condition and is taken as a key.

import { compareCells } from '../algebra/logical/scalar.js';
import { type Row, valueIn } from '../codec/row-functions.js';
import type { Value } from '../codec/values.js';
import { RelamError, show } from '../error.js';
import { isBytes, isDate, namesIn } from '../kinds.js';
import type { Table } from '../session/table.js';

function isSameValue(given: unknown, stored: Value): boolean {
  if (isDate(given) && isDate(stored)) return given.getTime() === stored.getTime();
  if (isBytes(given) && isBytes(stored)) return compareCells(given, stored) === 0;
  const isNumber = (value: unknown): boolean => typeof value === 'number' || typeof value === 'bigint';
  return (
    Object.is(given, stored) ||
    (isNumber(given) && isNumber(stored) && compareCells(given as number, stored as number) === 0)
  );
}

/** Part of a row, as a projection gives, is fine so long as it agrees with `stored`. A delete that does not is refused. */
export function weighIgnored(table: Table, use: 'get' | 'has' | 'delete', given: object, stored: Row): void {
  const names = namesIn(given).filter((name) => valueIn(given, name) !== undefined);
  const differs = (name: string): boolean => {
    const value = valueIn(given, name);
    const isPadded = typeof value === 'string' && table.slot(name).domain.type === 'chars';
    return !isSameValue(isPadded ? value.replace(/ +$/, '') : value, stored[name]);
  };
  const differing = names.filter((name) => table.has(name) && table.slot(name).key === 0 && differs(name));
  const unknown = use === 'delete' ? names.filter((name) => !table.has(name)) : [];
  if (differing.length + unknown.length === 0) return;
  const remedy = `give the key alone, or ${use === 'delete' ? 'give delete a condition' : 'use restrict'}`;
  const ignored = (differing.length > 0 ? differing : unknown).map(show).join(', ');
  const why = differing.length > 0 ? 'in which the stored row differs' : 'which is no domain';
  const message = `${table.subject}: ${use} goes by the key alone, and would ignore ${ignored}, ${why}; ${remedy}`;
  if (use === 'delete' && differing.length > 0) throw new RelamError('InvalidArgument', message);
  table.session.warn('IGNORED_PROPERTY', message);
}

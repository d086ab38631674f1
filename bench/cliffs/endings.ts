// What a request does with its rows: lists them, takes a page, counts or summarises.

import type { Random } from '../common/random.js';
import { after, type Column } from './conditions.js';
import { clausesOf, quoted, type Rows, restricted } from './joins.js';

export interface Ending {
  js: string[];
  sql: string;
  take: 'toArray' | 'first' | 'count';
  isOrdered: boolean;
}

export function distinct(columns: readonly Column[]): Column[] {
  return columns.filter(({ name }, at) => columns.findIndex((other) => other.name === name) === at);
}

function listed(columns: readonly Column[]): string {
  return columns.map(({ sql, name }) => `${sql} AS ${name}`).join(', ');
}

/** Every total is shown, since no user would join one and drop it. */
function shown(rows: Rows, random: Random): Column[] {
  const totals = rows.columns.filter(({ role }) => role === 'total');
  return distinct([...rows.identity, ...totals, ...random.some(rows.columns, random.below(5))]);
}

export function list(rows: Rows, columns: readonly Column[]): Ending {
  const isUnique = rows.identity.every(({ name }) => columns.some((column) => column.name === name));
  const sql = `SELECT ${isUnique ? '' : 'DISTINCT '}${listed(columns)} ${clausesOf(rows)}`;
  return { js: [...rows.js, `.project(${quoted(columns)})`], sql, take: 'toArray', isOrdered: false };
}

export function everything(rows: Rows, random: Random): Ending {
  return list(rows, shown(rows, random));
}

/** `names` must tell all rows apart, so that every engine takes the same ones. */
export function limited(
  { js, sql }: Ending,
  names: readonly string[],
  descending: readonly boolean[],
  random: Random,
): Ending {
  const order = `.orderBy((r) => [${names.map((name, at) => `r.${name}${descending[at] ? '.desc()' : ''}`).join(', ')}])`;
  const ordered = `${sql} ORDER BY ${names.map((name, at) => `${name}${descending[at] ? ' DESC' : ''}`).join(', ')}`;
  if (random.chance(0.12)) return { js: [...js, order], sql: `${ordered} LIMIT 1`, take: 'first', isOrdered: true };
  const [limit, offset] = [random.pick([5, 10, 20, 20, 50]), random.chance(0.12) ? random.pick([10, 20, 100, 500]) : 0];
  return {
    js: [...js, order, `${offset ? `.offset(${offset})` : ''}.limit(${limit})`],
    sql: `${ordered} LIMIT ${limit}${offset ? ` OFFSET ${offset}` : ''}`,
    take: 'toArray',
    isOrdered: true,
  };
}

/** Ties are broken by the rows' identity. A keyset page continues from the example row. */
export function page(rows: Rows, leading: readonly Column[], random: Random): Ending {
  const order = distinct([...leading, ...rows.identity]);
  const isDescending = random.chance(0.5);
  const isKeyset = order.length <= 3 && order.every(({ isNullable }) => !isNullable) && random.chance(0.35);
  const isMixed = !isKeyset && random.chance(0.1);
  const from = isKeyset ? restricted(rows, [after(order, isDescending)]) : rows;
  const directions = order.map((_, at) => isDescending !== (isMixed && at > 0));
  return limited(
    list(from, distinct([...order, ...shown(rows, random)])),
    order.map(({ name }) => name),
    directions,
    random,
  );
}

export function counted(rows: Rows): Ending {
  return { js: rows.js, sql: `SELECT count(*) ${clausesOf(rows)}`, take: 'count', isOrdered: false };
}

/** SQLite reads an index's end only for a lone min or max, so both are two subqueries. */
export function extremes(rows: Rows, column: Column, random: Random): Ending {
  const ends = random.pick([['min'], ['max'], ['min', 'max']]);
  const made = ends.map((end) => `${end}_value: ${end}(r.${column.name})`).join(', ');
  return {
    js: [...rows.js, `.summarize([], (r) => ({ ${made} }))`],
    sql: `SELECT ${ends.map((end) => `(SELECT ${end}(${column.sql}) ${clausesOf(rows)}) AS ${end}_value`).join(', ')}`,
    take: 'first',
    isOrdered: false,
  };
}

export function grouped(rows: Rows, by: readonly Column[], random: Random): Ending {
  const quantities = rows.columns.filter(({ role }) => role === 'quantity');
  const aggregates = random.some(['sum', 'avg', 'min', 'max', 'countDistinct'], random.below(3)).map((name) => {
    const of = random.pick(quantities);
    const sql = name === 'countDistinct' ? `count(DISTINCT ${of.sql})` : `${name}(${of.sql})`;
    return { js: `${name}_value: ${name}(r.${of.name})`, sql: `${sql} AS ${name}_value` };
  });
  const selected = [...(by.length > 0 ? [listed(by)] : []), 'count(*) AS n', ...aggregates.map(({ sql }) => sql)];
  return {
    js: [
      ...rows.js,
      `.summarize([${quoted(by)}], (r) => ({ ${['n: count()', ...aggregates.map(({ js }) => js)].join(', ')} }))`,
    ],
    sql: `SELECT ${selected.join(', ')} ${clausesOf(rows)}${by.length > 0 ? ` GROUP BY ${by.map(({ sql }) => sql).join(', ')}` : ''}`,
    take: 'toArray',
    isOrdered: false,
  };
}

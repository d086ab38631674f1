// Conditions, each in both languages. Their constants come from one example row, so that most have some answer.

import type { Random } from '../common/random.js';
import type { Attribute, Constant, Entity } from './model.js';

/** JavaScript for relam, and SQL. */
export interface Both {
  js: string;
  sql: string;
}

/** One use of a table in a query. */
export interface Source {
  entity: Entity;
  /** Ends its name and its domains' names. It is empty for the first use of a table. */
  suffix: string;
  /** The number of its example row. */
  row: number;
}

/** A domain of a query's rows. */
export interface Column {
  name: string;
  sql: string;
  /** A total is from a joined summary. */
  role: Attribute['role'] | 'total';
  isNullable: boolean;
  example: Constant;
  /** Its value in the row that many after the example. */
  near(rows: number): Constant;
}

const OPERATORS = { eq: '=', ne: '<>', lt: '<', le: '<=', gt: '>', ge: '>=' };

export function columnOf({ entity, suffix, row }: Source, { name, role, isNullable, at }: Attribute): Column {
  const near = (rows: number): Constant => at((row + rows) % entity.size);
  return { name: name + suffix, sql: `${entity.name}${suffix}.${name}`, role, isNullable, example: at(row), near };
}

export function columnsOf(source: Source, attributes: readonly Attribute[] = source.entity.attributes): Column[] {
  return attributes.map((each) => columnOf(source, each));
}

/** The columns of its key and of each index, with the condition that a partial one needs. */
export function pathsOf(source: Source): { columns: Column[]; needs: Both[] }[] {
  const { attributes, key, indexes } = source.entity;
  const named = (name: string): Column => columnsOf(source)[attributes.findIndex((each) => each.name === name)];
  return [
    { columns: columnsOf(source, key), needs: [] },
    ...indexes.map(({ on, where }) => ({
      columns: on.map(named),
      needs: where ? [compare(named(where[0]), 'eq', where[1])] : [],
    })),
  ];
}

/** Both languages write it alike, since no generated text has a quote. */
export function literal(value: Constant): string {
  return typeof value === 'string' ? `'${value}'` : String(value);
}

export function compare(column: Column, operator: keyof typeof OPERATORS, value: Constant): Both {
  if (value === null) return { js: `r.${column.name}.isNull()`, sql: `${column.sql} IS NULL` };
  return {
    js: `r.${column.name}.${operator}(${literal(value)})`,
    sql: `${column.sql} ${OPERATORS[operator]} ${literal(value)}`,
  };
}

export function connect(word: 'and' | 'or', parts: readonly Both[]): Both {
  const [first, ...rest] = parts;
  if (rest.length === 0) return first;
  return {
    js: `${first.js}.${word}(${rest.map(({ js }) => js).join(', ')})`,
    sql: `(${parts.map(({ sql }) => sql).join(` ${word.toUpperCase()} `)})`,
  };
}

function not({ js, sql }: Both): Both {
  return { js: `${js}.not()`, sql: `NOT (${sql})` };
}

function among(column: Column, random: Random, most: number): Both {
  const others = Array.from({ length: 1 + random.below(most) }, () => column.near(random.below(1e5)));
  const values = [...new Set([column.example, ...others])]
    .filter((value) => value !== null)
    .map(literal)
    .join(', ');
  return values
    ? { js: `r.${column.name}.in([${values}])`, sql: `${column.sql} IN (${values})` }
    : compare(column, 'eq', null);
}

function prefix(column: Column, length: number): Both {
  const start = String(column.example).slice(0, length);
  return { js: `r.${column.name}.startsWith('${start}')`, sql: `${column.sql} GLOB '${start}*'` };
}

/** A short range that begins at the example. */
function range(column: Column, random: Random): Both {
  const { name, sql, example } = column;
  if (example === null) return compare(column, 'eq', null);
  if (typeof example === 'string') return prefix(column, Math.max(4, example.length - 1 - random.below(4)));
  const end = example + random.pick([2, 10, 50]) * (example > 1e9 ? 300 : 1);
  return random.chance(0.5)
    ? { js: `r.${name}.between(${example}, ${end})`, sql: `${sql} BETWEEN ${example} AND ${end}` }
    : connect('and', [compare(column, 'ge', example), compare(column, 'lt', end)]);
}

/** Roughly how many rows are equal to the example in all these columns. */
function alike({ entity }: Source, columns: readonly Column[]): number {
  const step = Math.ceil(entity.size / 200) + 1;
  let found = 0;
  for (let rows = step; rows < entity.size; rows += step)
    if (columns.every(({ near, example }) => near(rows) === example)) found += step;
  return found;
}

/** A condition that one index serves: equalities on its first columns, and then a list, a range or one more. */
function probe(source: Source, random: Random): Both {
  const { columns, needs } = random.pick(pathsOf(source));
  const narrowest = columns.findIndex(({ role }) => role !== 'category');
  const last = Math.max(narrowest, random.below(columns.length));
  const column = columns[last];
  if (alike(source, columns.slice(0, last + 1)) > 200 && random.chance(0.85)) return probe(source, random);
  const isRanged = column.role === 'quantity' || column.role === 'text';
  const form = random.weighted({
    eq: isRanged ? 1 : 6,
    in: isRanged ? 0 : 2,
    range: isRanged ? 6 : column.role === 'category' ? 0 : 1,
  });
  const end =
    form === 'eq'
      ? compare(column, 'eq', column.example)
      : form === 'in'
        ? among(column, random, 12)
        : range(column, random);
  return connect('and', [...needs, ...columns.slice(0, last).map((each) => compare(each, 'eq', each.example)), end]);
}

/** What picks a request's few rows. */
export function anchor(source: Source, random: Random): Both {
  const first = probe(source, random);
  const form = random.weighted({ one: 16, either: 3, repeated: 1 });
  if (form === 'either')
    return connect('or', [first, probe({ ...source, row: random.below(source.entity.size) }, random)]);
  if (form === 'one') return first;
  return connect(
    'or',
    [0, 1].map(() => connect('and', [first, filter(columnsOf(source), random)])),
  );
}

/** A condition of any of these columns, indexed or not, that many rows may pass. */
export function filter(columns: readonly Column[], random: Random): Both {
  if (random.chance(0.12)) return connect('or', [filter(columns, random), filter(columns, random)]);
  const column = random.pick(columns.filter(({ role, isNullable }) => role !== 'identifier' || isNullable));
  const { role, example } = column;
  if (column.isNullable && (role === 'identifier' || example === null || random.chance(0.4)))
    return example === null ? compare(column, 'eq', null) : not(compare(column, 'eq', null));
  if (role === 'quantity') return compare(column, random.pick(['lt', 'le', 'gt', 'ge'] as const), example);
  if (role === 'text') return random.chance(0.8) ? prefix(column, 2) : not(prefix(column, 4));
  const form = random.weighted({ eq: 5, in: 2, ne: 1, notIn: 1 });
  if (form === 'eq' || form === 'ne') return compare(column, form, example);
  return form === 'in' ? among(column, random, 3) : not(among(column, random, 2));
}

/** The rows that follow the example in this order. SQL compares row values, which relam has not. */
export function after(columns: readonly Column[], isDescending: boolean): Both {
  const operator = isDescending ? 'lt' : 'gt';
  const spelt = ([first, ...rest]: readonly Column[]): Both => {
    const beyond = compare(first, operator, first.example);
    return rest.length === 0
      ? beyond
      : connect('or', [beyond, connect('and', [compare(first, 'eq', first.example), spelt(rest)])]);
  };
  const [names, values] = [columns.map(({ sql }) => sql), columns.map(({ example }) => literal(example))];
  return { js: spelt(columns).js, sql: `(${names.join(', ')}) ${OPERATORS[operator]} (${values.join(', ')})` };
}

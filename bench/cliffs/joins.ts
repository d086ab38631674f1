// Writes a tree's joins in both languages, in any order that a user could.

import type { Random } from '../common/random.js';
import { type Both, type Column, columnsOf, connect, filter } from './conditions.js';
import type { Member } from './tree.js';

export interface Rows {
  /** A relation, and then its operators. */
  js: string[];
  from: string;
  where: string[];
  columns: Column[];
  /** No two rows are equal in all of these. */
  identity: Column[];
}

export function quoted(columns: readonly Column[]): string {
  return columns.map(({ name }) => `'${name}'`).join(', ');
}

export function restricted(rows: Rows, conditions: readonly Both[]): Rows {
  if (conditions.length === 0) return rows;
  const js = [...rows.js, `.restrict((r) => ${connect('and', conditions).js})`];
  return { ...rows, js, where: [...rows.where, ...conditions.map(({ sql }) => sql)] };
}

export function clausesOf({ from, where }: Rows): string {
  return `FROM ${from}${where.length > 0 ? ` WHERE ${where.join(' AND ')}` : ''}`;
}

function rowsOf(member: Member): Rows {
  const { name, attributes, key } = member.entity;
  const renames = attributes.map((each) => `${each.name}: '${each.name}${member.suffix}'`);
  return {
    js: [member.suffix ? `${name}.rename({ ${renames.join(', ')} })` : name],
    from: member.suffix ? `${name} AS ${name}${member.suffix}` : name,
    where: [],
    columns: columnsOf(member),
    identity: member.isMany || !member.to ? columnsOf(member, key) : [],
  };
}

/** Where relam joins a summary, SQLite does best with a subquery for each row. */
function withSummary(left: Rows, member: Member, right: Rows, on: string, random: Random): Rows {
  const name = `${member.entity.name}${member.suffix}_total`;
  const of = random.pick(right.columns.filter(({ role }) => role === 'quantity'));
  const aggregate = random.pick(['count', 'count', 'sum', 'max']);
  const [isCount, isInner] = [aggregate === 'count', random.chance(0.3)];
  const isCoalesced = isCount && !isInner;
  const by = quoted(member.to?.pairs.map(([, own]) => own) ?? []);
  const made = `${name}${isCoalesced ? '_found' : ''}: ${aggregate}(${isCount ? '' : `r.${of.name}`})`;
  const sql = `(SELECT ${aggregate}(${isCount ? '*' : of.sql}) ${clausesOf(right)})`;
  return {
    ...left,
    js: [
      ...left.js,
      `.${isInner ? 'join' : 'leftJoin'}(${right.js.join('')}.summarize([${by}], (r) => ({ ${made} })), ${on})`,
      ...(isCoalesced ? [`.extend((r) => ({ ${name}: r.${name}_found.coalesce(0) }))`] : []),
    ],
    where: isInner ? [...left.where, `EXISTS (SELECT 1 ${clausesOf(right)})`] : left.where,
    columns: [...left.columns, { name, sql, role: 'total', isNullable: true, example: null, near: () => null }],
  };
}

function joined(left: Rows, member: Member, right: Rows, pairs: [Column, Column][], random: Random): Rows {
  const { kind } = member;
  const on = `{ ${pairs.map(([theirs, own]) => `${theirs.name}: '${own.name}'`).join(', ')} }`;
  const matching = { ...right, where: [...pairs.map(([theirs, own]) => `${own.sql} = ${theirs.sql}`), ...right.where] };
  if (kind === 'summary') return withSummary(left, member, matching, on, random);
  const js = [...left.js, `.${kind}(${right.js.join('')}, ${on})`];
  if (kind === 'semiJoin' || kind === 'antiJoin')
    return {
      ...left,
      js,
      where: [...left.where, `${kind === 'antiJoin' ? 'NOT ' : ''}EXISTS (SELECT 1 ${clausesOf(matching)})`],
    };
  const added = (columns: Column[]): Column[] =>
    kind === 'join' ? columns : columns.map((column) => ({ ...column, isNullable: true }));
  return {
    js,
    from: `${left.from} ${kind === 'join' ? '' : 'LEFT '}JOIN ${right.from} ON ${matching.where.join(' AND ')}`,
    where: left.where,
    columns: [...left.columns, ...added(right.columns)],
    identity: [...left.identity, ...added(right.identity)],
  };
}

/** An inner member's conditions are written on its table or after all the joins. `first` must be an inner member. */
export function write(members: readonly Member[], first: Member, random: Random): Rows {
  const late: Both[] = [];
  const own = (member: Member): Rows => {
    if (member.inner.length > 0) {
      const [parent] = member.inner;
      const right = restricted(rowsOf(parent), parent.conditions);
      return joined(restricted(rowsOf(member), member.conditions), parent, right, parent.to?.pairs ?? [], random);
    }
    if (member.kind !== 'join' || random.chance(0.5)) return restricted(rowsOf(member), member.conditions);
    late.push(...member.conditions);
    return rowsOf(member);
  };
  const placed = [first];
  let rows = own(first);
  while (placed.length < members.length) {
    const steps = members.flatMap((member): [Member, [Column, Column][]][] => {
      if (!member.to || placed.includes(member) === placed.includes(member.to.member)) return [];
      const { member: other, pairs } = member.to;
      return [placed.includes(member) ? [other, pairs.map(([a, b]) => [b, a])] : [member, pairs]];
    });
    const [next, pairs] = random.pick(steps);
    rows = joined(rows, next, own(next), pairs, random);
    placed.push(next);
  }
  if (members.length > 1 && random.chance(0.12))
    late.push(
      filter(
        rows.columns.filter(({ role }) => role !== 'total'),
        random,
      ),
    );
  return restricted(rows, late);
}

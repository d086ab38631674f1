// Plans as SQL. Each operator is a common table, with the same `_rank` as the model's. Of the model it takes only the
// names and kinds of the domains.

import sqlite from 'node-sqlite3-wasm';
import { type Model, namesOf, pairsOf } from './model.js';
import { constantOf, kindOf } from './model-terms.js';
import type { Row } from './values.js';

const SIGNS = { eq: '=', ne: '<>', lt: '<', le: '<=', gt: '>', ge: '>=', add: '+', sub: '-', mul: '*', mod: '%' };

const hex = (bytes) => Buffer.from(bytes).toString('hex');
const strictly = (a, b, sql) => `case when ${a} is not null and ${b} is not null then ${sql} end`;
const asKind = (sql, kind) => (kind === 'real' ? `(${sql} * 1.0)` : sql);

function callOf(op, [a, b, ...rest], kind): string {
  switch (op) {
    case 'and':
    case 'or':
      return [a, b ?? a, ...rest].join(` ${op} `);
    case 'not':
      return `not ${a}`;
    case 'in':
      return `${a} in (${b ? [b, ...rest] : ''})`;
    case 'isNull':
      return `${a} is null`;
    case 'coalesce':
      return asKind(`coalesce(${a}, ${b})`, kind);
    case 'div':
      return `${a} * 1.0 / ${b}`;
    case 'neg':
      return `- ${a}`;
    case 'startsWith':
      return `instr(${a}, ${b}) = 1`;
    case 'contains':
      return `instr(${a}, ${b}) > 0`;
    case 'endsWith':
      return strictly(a, b, `hex(${a}) glob '*' || hex(${b})`);
    case 'hasWord':
      return strictly(
        a,
        b,
        `${b} <> '' and not instr(${b}, ' ') and instr(' ' || ${a} || ' ', ' ' || ${b} || ' ') > 0`,
      );
    case 'concat':
      return kind === 'bytes' ? strictly(a, b, `unhex(hex(${a}) || hex(${b}))`) : `${a} || ${b}`;
    default:
      return op in SIGNS ? `${a} ${SIGNS[op]} ${b}` : `${op}(${a})`;
  }
}

class Translation {
  readonly tables: string[] = [];
  /** Reals are bound, since reading their digits may round. */
  readonly reals: number[] = [];

  constructor(private readonly model: Model) {}

  table(plan): string {
    if (plan.op === 'relation') return plan.name;
    const [left, right] = [plan.input ?? plan.left, plan.right].map((input) => input && this.table(input));
    const name = `t${this.tables.length}`;
    const select = this.select(plan, `${left} l`, `${right} r`, name);
    this.tables.push(`${name}(${namesOf(this.model.of(plan))}, _rank) as materialized (${select})`);
    return name;
  }

  private term(term, kinds, rightKinds = kinds): string {
    if (term.op === 'domain') return `${term.side === 'right' ? 'r' : 'l'}.${term.name}`;
    if (term.args) {
      const operands = term.args.map((operand) => this.term(operand, kinds, rightKinds));
      return `(${callOf(term.op, operands, kindOf(term, kinds, rightKinds))})`;
    }
    const value = constantOf(term, this.model.parameters);
    if (typeof value === 'number') return `(?${this.reals.push(value)} * 1.0)`;
    if (typeof value === 'string') return `'${value}'`;
    if (value instanceof Uint8Array) return `x'${hex(value)}'`;
    return value === null ? 'null' : `(0 + ${typeof value === 'bigint' ? value : Number(value)})`;
  }

  private select(plan, left: string, right: string, self: string): string {
    const result = this.model.of(plan);
    const [input, other] = [plan.input ?? plan.left, plan.right].map((each) => each && this.model.of(each));
    const term = (given) => this.term(given, input.kinds, other?.kinds);
    const names = namesOf(result);
    const own = namesOf(input).map((name) => `l.${name}`);
    const widened = names.map((name) => asKind(name, result.kinds[name]));
    switch (plan.op) {
      case 'restrict':
      case 'filter':
        return `select * from ${left} where ${term(plan.where ?? plan.test.term)}`;
      case 'project':
        return `select ${names}, min(_rank) from ${left} group by ${names}`;
      case 'extend':
        return `select ${own}, ${plan.domains.map((domain) => term(domain.term))}, _rank from ${left}`;
      case 'rename':
        return `select * from ${left}`;
      case 'union':
        return `select ${widened}, 0 from ${left} union select ${widened}, 0 from ${right}`;
      case 'intersect':
      case 'difference': {
        const operator = plan.op === 'difference' ? 'except' : plan.op;
        const rows = `select ${names} from ${left} ${operator} select ${names} from ${right}`;
        return `select l.* from (${rows}) k join ${left} on ${names.map((name) => `l.${name} is k.${name}`).join(' and ')}`;
      }
      case 'divide': {
        const same = names.map((name) => `l.${name} is q.${name}`).join(' and ');
        const lacking = `select ${namesOf(other)} from ${right} except select ${namesOf(other)} from ${left} where ${same}`;
        return `select *, 0 from (select distinct ${names} from ${left}) q where not exists (${lacking})`;
      }
      case 'summarize': {
        const calls = plan.aggregates.map(({ op, term: operand }) =>
          op === 'countDistinct' ? `count(distinct ${term(operand)})` : `${op}(${operand ? term(operand) : '*'})`,
        );
        return `select ${[...plan.by, ...calls]}, 0 from ${left} ${plan.by.length > 0 ? `group by ${plan.by}` : ''}`;
      }
      case 'orderBy': {
        const keys = plan.keys.map((key) => `${term(key.term)} ${key.descending ? 'desc' : 'asc'}`);
        return `select ${own}, dense_rank() over (order by ${keys}, _rank) from ${left}`;
      }
      case 'limit':
      case 'offset': {
        const cut = this.model.parameters[plan.count.name] ?? plan.count;
        return `select * from ${left} order by _rank limit ${plan.op === 'limit' ? cut : `-1 offset ${cut}`}`;
      }
      case 'closure': {
        const longer = `select p.${plan.from}, ${asKind(`l.${plan.to}`, result.kinds[plan.to])}, 0 from ${self} p`;
        return `select ${widened}, 0 from ${left} union ${longer} join ${left} on p.${plan.to} = l.${plan.from}`;
      }
      default: {
        const tests = pairsOf(plan, input, other).map(([a, b]) => `l.${a} = r.${b}`);
        const on = [...tests, plan.where ? term(plan.where) : 'true'].join(' and ');
        const from = `${left} ${plan.op === 'leftJoin' ? 'left ' : ''}join ${right} on ${on}`;
        if (plan.op === 'semiJoin') return `select distinct l.* from ${from}`;
        if (plan.op === 'antiJoin') return `select * from ${left} except select l.* from ${from}`;
        return `select ${names.map((name) => `${name in input.kinds ? 'l' : 'r'}.${name}`)}, dense_rank() over (order by l._rank${plan.op === 'leftJoin' ? '' : ', r._rank'}) from ${from}`;
      }
    }
  }
}

export class Sqlite {
  private readonly db = new sqlite.Database();

  constructor(relations) {
    this.db.exec('pragma temp_store = memory; begin');
    for (const { name, kinds, rows } of relations) {
      const names = Object.keys(kinds);
      this.db.exec(`create table ${name}(${names}, _rank)`);
      const places = names.map((each) => (kinds[each] === 'bytes' ? 'unhex(?)' : asKind('?', kinds[each])));
      const insert = this.db.prepare(`insert into ${name} values (${places}, 0)`);
      const stored = (value) =>
        value instanceof Uint8Array ? hex(value) : value instanceof Date ? BigInt(value.getTime()) : value;
      for (const row of rows) insert.run(names.map((each) => stored(row[each])));
      insert.finalize();
    }
    this.db.exec('commit');
  }

  rowsOf(plan, model: Model): Row[] {
    const translation = new Translation(model);
    const last = translation.table(plan);
    const { tables, reals } = translation;
    const start = tables.length > 0 ? `with recursive ${tables.join(',\n')}` : '';
    return this.db.all(`${start} select * from ${last} order by _rank`, reals);
  }

  close(): void {
    this.db.close();
  }
}

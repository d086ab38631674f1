// Plans, evaluated in plain JavaScript. A row's `_rank` is its place in the order; rows that tie may come either way.

import { constantOf, evaluator, fitted, kindOf, NULLS } from './model-terms.js';
import { commonKind, identity, identityOf, type Kinds, mapRow, order, type Row, UNFIT, widened } from './values.js';

/** How many pairs may be tried for each row that a result may have. */
const PAIRS_PER_ROW = 6;

export interface Result {
  kinds: Kinds;
  /** In order. */
  rows: Row[];
}

export const namesOf = ({ kinds }: Result) => Object.keys(kinds);
const only = (kinds: Kinds, names) => Object.fromEntries(names.map((name) => [name, kinds[name]]));
const isUnknown = (value) => value === null || Number.isNaN(value);

function limitWork(amount: number, most: number): void {
  if (amount > most) throw UNFIT;
}

function groups(rows: Row[], names): Map<string, Row[]> {
  const found = new Map();
  for (const row of rows) {
    const key = identityOf(row, names);
    if (found.has(key)) found.get(key).push(row);
    else found.set(key, [row]);
  }
  return found;
}

const distinct = (rows: Row[], names) => Array.from(groups(rows, names).values(), ([first]) => first);
const unranked = (rows: Row[], kinds: Kinds) => rows.map((row) => Object.assign(mapRow(row, kinds, widened), NO_RANK));
const NO_RANK = { _rank: 0 };

/** Reals of very different sizes have no one sum, even with compensation. */
function total(values) {
  if (typeof values[0] === 'bigint') return fitted(values.reduce((sum, value) => sum + value));
  let [sum, lost] = [0, 0];
  for (const value of values) {
    if (Number.isFinite(value) && value !== 0) limitWork(Math.abs(Math.log2(Math.abs(value))), 24);
    const next = sum + value;
    lost += Math.abs(sum) >= Math.abs(value) ? sum - next + value : value - next + sum;
    sum = next;
  }
  return Number.isFinite(sum) ? sum + lost : sum;
}

function aggregate(op: string, values) {
  if (op === 'count') return BigInt(values.length);
  if (op === 'countDistinct') return BigInt(new Set(values.map(identity)).size);
  if (values.length === 0) return null;
  if (op === 'sum') return total(values);
  if (op === 'avg') return Number(total(values)) / values.length;
  return values.reduce((best, value) => (order(value, best) < 0 === (op === 'min') ? value : best));
}

export function pairsOf({ op, on, where }, left: Result, right: Result) {
  if (on || where || op === 'product') return on ?? [];
  return namesOf(left).flatMap((name) => (name in right.kinds ? [[name, name]] : []));
}

/** Where the rows that have no match go among those that have depends on keys, which ranks do not keep. */
const hasOrder = (plan) =>
  Boolean(plan) && (plan.op === 'orderBy' || [plan.input, plan.left, plan.right].some(hasOrder));

/** Such a project may settle the ties of its order either way, and then leaves none for a join's right side to break. */
const projectsAnOrder = (plan) =>
  Boolean(plan) &&
  ((plan.op === 'project' && hasOrder(plan.input)) || [plan.input, plan.left, plan.right].some(projectsAnOrder));
const hasTies = ({ rows }: Result) => rows.some((row, at) => row._rank === rows[at - 1]?._rank);

function join(plan, left: Result, right: Result, parameters, maxRows: number): Result {
  const pairs = pairsOf(plan, left, right);
  const [lefts, rights] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
  const known = right.rows.filter((row) => !rights.some((name) => isUnknown(row[name])));
  const byKey = groups(known, rights);
  const test = plan.where && evaluator(plan.where, parameters, left.kinds, right.kinds);
  // A key is computed for every row of its side, whether or not the other has any.
  for (const row of test ? left.rows : []) test(row, NULLS);
  for (const row of test ? right.rows : []) test(NULLS, row);
  let work = 0;
  const matches = left.rows.map((row) => {
    const candidates = byKey.get(identityOf(row, lefts)) ?? [];
    work += candidates.length;
    limitWork(work, PAIRS_PER_ROW * maxRows);
    return test ? candidates.filter((other) => test(row, other)) : candidates;
  });
  if (plan.op === 'semiJoin' || plan.op === 'antiJoin')
    return { ...left, rows: left.rows.filter((_, at) => matches[at].length > 0 === (plan.op === 'semiJoin')) };
  limitWork(matches.flat().length, maxRows);
  const missing = plan.op === 'leftJoin' ? [mapRow({}, right.kinds, () => null)] : [];
  const kinds = { ...left.kinds, ...right.kinds, ...left.kinds };
  const rightRanks = (right.rows.at(-1)?._rank ?? 0) + 1;
  const rows = left.rows.flatMap((row, at) =>
    (matches[at].length > 0 ? matches[at] : missing).map((other) => {
      // The right's order breaks the ties of the left's.
      const both = { _rank: row._rank * rightRanks + (other._rank ?? 0) };
      for (const name in kinds) both[name] = name in left.kinds ? row[name] : other[name];
      return both;
    }),
  );
  if (missing.length > 0 && hasOrder(plan.right)) throw UNFIT;
  if (hasOrder(plan.right) && projectsAnOrder(plan.left) && hasTies(left)) throw UNFIT;
  const ranks = new Map(
    [...new Set(rows.map(({ _rank }) => _rank))].sort((a, b) => a - b).map((rank, at) => [rank, at]),
  );
  for (const row of rows) row._rank = ranks.get(row._rank);
  return { kinds, rows: rows.sort((a, b) => a._rank - b._rank) };
}

function closure({ from, to }, input: Result, maxRows: number): Result {
  const kind = commonKind(input.kinds[from], input.kinds[to]);
  const kinds = { [from]: kind, [to]: kind };
  const rows = distinct(unranked(input.rows, kinds), [from, to]);
  const edges = groups(rows, [from]);
  const seen = new Set(rows.map((row) => identityOf(row, [from, to])));
  let work = 0;
  for (const row of rows) {
    for (const edge of isUnknown(row[to]) ? [] : (edges.get(identityOf(row, [to])) ?? [])) {
      const path = { [from]: row[from], [to]: edge[to], _rank: 0 };
      const key = identityOf(path, [from, to]);
      if (!seen.has(key)) rows.push(path);
      seen.add(key);
      limitWork(++work, 2 * maxRows);
    }
  }
  return { kinds, rows };
}

function divide(left: Result, right: Result, maxRows: number): Result {
  const kinds = only(
    left.kinds,
    namesOf(left).filter((name) => !(name in right.kinds)),
  );
  const candidates = [...groups(left.rows, Object.keys(kinds)).values()];
  limitWork(candidates.length * (left.rows.length + right.rows.length), PAIRS_PER_ROW * maxRows);
  const wanted = right.rows.map((row) => identityOf(row, namesOf(right)));
  const complete = candidates.filter((rows) => {
    const held = groups(rows, namesOf(right));
    return wanted.every((key) => held.has(key));
  });
  const rows = complete.map(([first]) => first);
  return { kinds, rows: unranked(rows, kinds) };
}

function summarize({ by, aggregates }, input: Result, parameters): Result {
  const kinds = only(input.kinds, by);
  for (const { name, op, term } of aggregates)
    kinds[name] = op.startsWith('count') ? 'int' : op === 'avg' ? 'real' : kindOf(term, input.kinds);
  const operands = aggregates.map(({ term }) => (term ? evaluator(term, parameters, input.kinds) : () => true));
  const rows = (by.length > 0 ? [...groups(input.rows, by).values()] : [input.rows]).map((members) => {
    const row = { ...only(members[0], by), _rank: 0 };
    for (const [at, { name, op }] of aggregates.entries()) {
      const values = members.map((member) => operands[at](member)).filter((value) => value !== null);
      row[name] = aggregate(op, values);
    }
    return row;
  });
  return { kinds, rows };
}

function orderBy({ keys }, input: Result, parameters): Result {
  const parts = keys.map(({ term }) => evaluator(term, parameters, input.kinds));
  const compare = (a, b) => {
    for (let at = 0; at < keys.length; at++) {
      const sign = order(a.key[at], b.key[at]);
      if (sign !== 0) return keys[at].descending ? -sign : sign;
    }
    return a.row._rank - b.row._rank;
  };
  const sorted = input.rows.map((row) => ({ row, key: parts.map((part) => part(row)) })).sort(compare);
  let rank = 0;
  const rows = sorted.map((entry, at) => {
    if (at > 0 && compare(sorted[at - 1], entry) !== 0) rank++;
    return { ...entry.row, _rank: rank };
  });
  return { ...input, rows };
}

/** Holds the results of one query's plans, and the values of its parameters. */
export class Model {
  readonly parameters = {};
  private readonly results = new Map();

  private readonly maxRows: number;

  constructor(private readonly relations) {
    this.maxRows = 100 + Math.max(...relations.map(({ rows }) => rows.length));
  }

  of(plan): Result {
    if (!this.results.has(plan)) {
      const result = this.evaluate(plan);
      limitWork(result.rows.length, this.maxRows);
      const isComputed = plan.op === 'extend' || plan.op === 'summarize';
      for (const name of isComputed ? namesOf(result).filter((each) => result.kinds[each] === 'int') : [])
        if (result.rows.some((row) => !Number.isSafeInteger(Number(row[name])))) throw UNFIT;
      this.results.set(plan, result);
    }
    return this.results.get(plan);
  }

  private evaluate(plan): Result {
    const { parameters, maxRows } = this;
    const relationOf = ({ name }) => this.relations.find((relation) => relation.name === name);
    if (plan.op === 'relation') return relationOf(plan);
    const input = this.of(plan.input ?? plan.left);
    const right = plan.right && this.of(plan.right);
    const { kinds, rows } = input;
    switch (plan.op) {
      case 'lookup': {
        const { keysOf } = relationOf(plan.input).directories.find(({ name }) => name === plan.directory);
        const wanted = plan.keys.map((key) => identity(constantOf(key, {})));
        const has = (row) => (key) => keysOf(row).map(identity).includes(key);
        return { kinds, rows: rows.filter((row) => wanted[plan.match === 'all' ? 'every' : 'some'](has(row))) };
      }
      case 'restrict':
      case 'filter': {
        const test = evaluator(plan.where ?? plan.test.term, parameters, kinds);
        return { kinds, rows: rows.filter((row) => test(row)) };
      }
      case 'project':
        return { kinds: only(kinds, plan.domains), rows: distinct(rows, plan.domains) };
      case 'extend': {
        const extended = { kinds: { ...kinds }, rows: rows.map((row) => ({ ...row })) };
        for (const { name, term } of plan.domains) {
          const value = evaluator(term, parameters, kinds);
          extended.kinds[name] = kindOf(term, kinds);
          for (const row of extended.rows) row[name] = value(row);
        }
        return extended;
      }
      case 'rename': {
        const changes = new Map(plan.names);
        const names = namesOf(input).map((name) => [name, changes.get(name) ?? name]);
        const renamed = (row, into) => {
          for (const [from, to] of names) into[to] = row[from];
          return into;
        };
        return { kinds: renamed(kinds, {}), rows: rows.map((row) => renamed(row, { _rank: row._rank })) };
      }
      case 'union': {
        const common = Object.fromEntries(
          namesOf(input).map((name) => [name, commonKind(kinds[name], right.kinds[name])]),
        );
        return { kinds: common, rows: distinct(unranked([...rows, ...right.rows], common), namesOf(input)) };
      }
      case 'intersect':
      case 'difference': {
        const names = namesOf(input);
        const others = groups(right.rows, names);
        const kept = rows.filter((row) => others.has(identityOf(row, names)) === (plan.op === 'intersect'));
        return { kinds, rows: kept };
      }
      case 'divide':
        return divide(input, right, maxRows);
      case 'summarize':
        return summarize(plan, input, parameters);
      case 'orderBy':
        return orderBy(plan, input, parameters);
      case 'limit':
      case 'offset': {
        const cut = parameters[plan.count.name] ?? plan.count;
        return { kinds, rows: plan.op === 'limit' ? rows.slice(0, cut) : rows.slice(cut) };
      }
      case 'closure':
        return closure(plan, input, maxRows);
      default:
        return join(plan, input, right, parameters, maxRows);
    }
  }
}

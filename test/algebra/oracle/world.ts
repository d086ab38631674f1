// Random relations and directories, and databases that hold them.

import { open, t } from 'relam';
import { Expression } from '../../../host/algebra/build/expression.js';
import { type Random, range } from '../../support/random.js';
import { evaluator, wordsOf } from './model-terms.js';
import { call, domain, RandomTerms } from './random-terms.js';
import {
  CHARS_LENGTH,
  fromUser,
  identity,
  identityOf,
  isNumeric,
  KIND_OF,
  mapRow,
  order,
  randomValue,
  toUser,
  UNFIT,
} from './values.js';

const TYPES = [...Object.keys(KIND_OF), 'int32', 'integer', 'text', 'text'];
const isUnknown = (value) => value === null || Number.isNaN(value);

/** Draws again for as long as what is drawn is unfit. */
export function fit<Drawn>(draw: () => Drawn): Drawn {
  for (;;) {
    try {
      return draw();
    } catch (error) {
      if (error !== UNFIT) throw error;
    }
  }
}

function randomDirectory(random: Random, wildness: number, relation, name: string) {
  const { kinds } = relation;
  const terms = new RandomTerms(random, wildness, relation);
  const everyRow = [...relation.rows, ...relation.deleted];
  const valuesOf = (term) => everyRow.map((row) => evaluator(term, {}, kinds)(row));
  const where = random.chance(0.25) ? terms.condition(random.below(2)) : undefined;
  if (where) valuesOf(where);
  const text = terms.domain((kind) => kind === 'text');
  if (text && random.chance(0.2))
    return { name, where, form: 'words', parts: [random.chance(0.3) ? { op: 'lower', args: [text] } : text] };
  if (wildness > 0 && random.chance(0.15)) {
    const whole = terms.domain((kind) => kind === 'int' || kind === 'big');
    const keysOf = (row) => [...wordsOf(row[text?.name] ?? ''), row[whole?.name] ?? null, 'all'];
    return { name, form: 'function', parts: [], keysOf };
  }
  const parts = range(random.pick([1, 1, 2, 3])).map(() => terms.value(random.chance(0.2) ? 1 : 0));
  const values = parts.map(valuesOf);
  const keys = everyRow.flatMap((_, at) =>
    values.some((part) => isUnknown(part[at])) ? [] : values.map((part) => identity(part[at])).join(),
  );
  const form = random.pick(['ordered', 'ordered', 'hashed', 'counted', 'counted']);
  const sums = form === 'counted' ? range(random.below(3)).flatMap(() => terms.domain(isNumeric) ?? []) : [];
  return { name, where, form, parts, sums, unique: new Set(keys).size === keys.length };
}

/** "If this, then that", with a bound that is as tight as the rows allow. */
function randomCheck(random: Random, relation) {
  const terms = new RandomTerms(random, 0, relation);
  const [subject, bounded] = [terms.domain(), terms.domain()];
  const premise = call(random.pick(['gt', 'le', 'eq']), subject, terms.near(subject));
  const rows = [...relation.rows, ...relation.deleted];
  const values = rows.filter((row) => evaluator(premise, {}, relation.kinds)(row)).map((row) => row[bounded.name]);
  const [least] = values.filter((value) => !isUnknown(value)).sort(order);
  const conclusion = call('ge', bounded, terms.constant(terms.kindOf(bounded), least));
  const term = call('or', call('not', premise), conclusion);
  if (rows.some((row) => evaluator(term, {}, relation.kinds)(row) === false)) throw UNFIT;
  return { term, premise, conclusion };
}

/** Gives the rows domains that hold a key of the parent. */
function refer(random: Random, name: string, parent, rows, domains) {
  const nulls = random.pick([0, 0, 0.2]);
  const on = parent.key.map((_, at) => `${name}r${at}`);
  for (const [at, key] of parent.key.entries())
    domains.push({ name: on[at], type: parent.domains.find((each) => each.name === key).type, nulls });
  for (const row of rows) {
    const target = random.pick(parent.rows);
    for (const [at, key] of parent.key.entries()) row[on[at]] = random.chance(nulls) ? null : target[key];
  }
  return { name: 'parent', form: 'ordered', parts: on.map((each) => domain(each)), on, parent };
}

function randomRelation(random: Random, wildness: number, name: string, size: number, parent?) {
  const keyCount = random.pick([1, 1, 2, 3]);
  const domains = range(keyCount + random.between(1, 4)).map((at) => ({
    name: `${name}${at}`,
    type: random.pick(at === keyCount - 1 && size > 100 ? TYPES.filter((type) => !/8|bool/.test(type)) : TYPES),
    spread: at === keyCount - 1 ? Math.ceil((2 * size) / keyCount ** 2) + 3 : random.pick([4, 10, 40, size + 3, 6000]),
    nulls: at < keyCount ? 0 : random.pick([0, 0, 0.1, 0.4]),
    wildness: random.pick([0, wildness]),
  }));
  const key = random.shuffled(domains.slice(0, keyCount));
  const keyNames = key.map((each) => each.name);
  const byKey = new Map();
  for (const _ of range(size)) {
    const row = { _rank: 0 };
    for (const each of domains)
      row[each.name] = random.chance(each.nulls) ? null : randomValue(random, each.type, each.spread, each.wildness);
    const isBlank = key.some((each) => isUnknown(row[each.name]) || (each.type === 'chars' && row[each.name] === ''));
    if (!isBlank) byKey.set(identityOf(row, keyNames), row);
  }
  const rows = [...byKey.values()];
  const reference = parent?.rows.length > 0 ? refer(random, name, parent, rows, domains) : undefined;
  const relation = {
    name,
    reference,
    domains: random.shuffled(domains),
    key: keyNames,
    structure: random.pick(['indexed', 'indexed', 'hashed', 'unordered']),
    deleted: rows.splice(0, Math.floor(rows.length / 10)),
    rows,
  };
  relation.kinds = Object.fromEntries(relation.domains.map((each) => [each.name, KIND_OF[each.type]]));
  relation.directories = range(random.between(1, 5)).map((at) =>
    fit(() => randomDirectory(random, wildness, relation, `d${at}`)),
  );
  if (reference) relation.directories.push(reference);
  relation.checks = range(random.below(3)).map(() => fit(() => randomCheck(random, relation)));
  relation.primary = { form: 'ordered', parts: keyNames.map((each) => domain(each)) };
  return relation;
}

export function randomRelations(random: Random, wildness: number, isLarge: boolean) {
  const sizes = [random.pick([0, 1, 5]), random.between(8, 20), random.between(20, 60), random.between(60, 120)];
  const relations = [];
  for (const [at, size] of [...sizes, isLarge ? random.between(2000, 5000) : random.between(120, 250)].entries())
    relations.push(
      randomRelation(random, wildness, 'abcde'[at], size, at > 1 ? random.pick(relations.slice(1)) : undefined),
    );
  return relations;
}

function optionsOf({ form, parts, sums, unique, where, keysOf }, kinds) {
  const built = (terms) => () => terms.map((term) => new Expression(term));
  const partial = where && { where: () => new Expression(where) };
  if (form === 'words') return { words: () => new Expression(parts[0]), ...partial };
  if (form === 'function')
    return { function: { name: 'keys', version: 1, keys: (row) => keysOf(mapRow(row, kinds, fromUser)) } };
  const counted = form === 'counted' && (sums.length === 0 || { sum: built(sums) });
  return { on: built(parts), unique, hashed: form === 'hashed', counted, ...partial };
}

/** Half the directories are built over the rows, and half kept up as they come. Only they can serve a lookup. */
export async function databaseOf(path: string, relations, hasDirectories: boolean) {
  const db = await open(path, { durability: 'relaxed', onWarning() {} });
  db.transaction(() => {
    for (const { name, domains, key, structure, kinds, rows, deleted, directories, reference, checks } of relations) {
      const types = domains.map((each) => {
        const type = t[each.type](CHARS_LENGTH);
        return [each.name, each.nulls > 0 ? type.nullable() : type];
      });
      const relation = db.relation(name, { domains: Object.fromEntries(types), key, structure });
      const wanted = directories.filter((each) => each !== reference && (hasDirectories || each.form === 'function'));
      const index = (parity: number) => {
        for (const each of wanted.filter((_, at) => at % 2 === parity))
          relation.index(each.name, optionsOf(each, kinds));
      };
      index(0);
      relation.insertMany([...deleted, ...rows].map((row) => mapRow(row, kinds, toUser)));
      index(1);
      if (hasDirectories && reference)
        relation.references(reference.name, { on: reference.on, to: reference.parent.name });
      for (const [at, { term }] of hasDirectories ? checks.entries() : [])
        relation.check(`c${at}`, () => new Expression(term));
      for (const row of deleted) relation.delete(mapRow(row, kinds, toUser));
    }
  });
  return db;
}

// A database of one installed copy of the package, given what another copy made. Prints the outcome of each use.

import * as own from 'relam';
import * as other from 'relam-copy';
import { importFile } from 'relam-copy/import';
import { compile } from 'relam-copy/language';

const { t, count, sum, value } = other;
const path = process.argv[2];
const db = await own.open(path);
const parts = db.relation('parts', { domains: { id: own.t.int32(), weight: own.t.float64() }, key: ['id'] });
parts.insertMany([12, 17, 14].map((weight, id) => ({ id, weight })));
const ids = (query) => query.toArray().map(({ id }) => id);

async function failureOf(work) {
  try {
    await work();
  } catch (error) {
    return error;
  }
}

const uses = {
  distinct: () => own.open !== other.open,
  definition() {
    const notes = db.relation('notes', { domains: { id: t.integer().autoNumber(), text: t.text() }, key: ['id'] });
    notes.insert({ text: 'new' });
    return notes.addDomain('seen', t.boolean().default(false)).toArray();
  },
  parameter: () => db.prepare({ id: t.int32() }, ({ id }) => parts.restrict((p) => p.id.eq(id))).first({ id: 1 }),
  operand: () => ids(parts.restrict((p) => p.weight.gt(value(15)))),
  condition: () => ids(parts.restrict((p) => value(15).lt(p.weight))),
  extension: () => parts.extend((p) => ({ more: value(1).add(p.weight) })).first().more,
  aggregate: () => parts.summarize([], (p) => ({ parts: count(), weight: sum(p.weight) })).first(),
  ordering: () => ids(parts.orderBy((p) => value(0).add(p.weight).desc())),
  change() {
    parts.update((p) => value(2).eq(p.id), { weight: value(15) });
    return parts.get({ id: 2 }).weight;
  },
  rule() {
    parts.check('positive', (p) => value(0).lt(p.weight));
    return failureOf(() => parts.insert({ id: 9, weight: -1 })).then(({ code }) => code);
  },
  async error() {
    const error = await failureOf(() => parts.insert({ id: 0, weight: 1 }));
    return [error instanceof other.RelamError, new Error() instanceof other.RelamError];
  },
  async importer() {
    await importFile(db, new TextEncoder().encode('id,colour\n1,red\n'), { as: 'colours', key: ['id'] });
    return db.relation('colours').toArray();
  },
  language: () => compile(db, 'parts | restrict weight > 15 | project id').query.toArray(),
  languageError: async () => (await failureOf(() => compile(db, 'parts | restrict weight > "a"'))).name,
  async foreignQuery() {
    const foreign = (await other.open(':memory:')).relation('rows', { domains: { id: t.int32() }, key: ['id'] });
    const { code, message } = await failureOf(() => parts.semiJoin(foreign));
    return `${code}: ${message}`;
  },
  lock: async () => (await failureOf(() => other.open(path))).code,
};

const outcomes = {};
for (const [name, use] of Object.entries(uses)) {
  try {
    outcomes[name] = await use();
  } catch (error) {
    outcomes[name] = `threw ${error}`;
  }
}
db.close();
console.log(JSON.stringify(outcomes));

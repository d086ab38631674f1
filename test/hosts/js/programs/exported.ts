// A module of a project that emits declarations. No value has its type written out.

import { count, type Database, max, open, type Query, t, value, type Warning } from 'relam';

export const domains = { id: t.integer().autoNumber(), name: t.text(), bio: t.text().nullable() };
export const schema = (db: Database) => ({ users: db.relation('users', { domains, key: ['id'] }) });

export const db = await open(':memory:');
export const { users } = schema(db);
export const posts = db.relation('posts', {
  domains: { post: t.int32(), author: t.integer(), likes: t.int64().default(0n) },
  key: ['post'],
});
export const untyped = db.relation('users');
export const altered = users.addDomain('age', t.int8().nullable()).renameDomain('bio', 'about').dropDomain('name');
export const query = users
  .leftJoin(posts, { id: 'author' })
  .extend((row) => ({ more: row.likes.add(1) }))
  .rename({ name: 'who' })
  .summarize(['who'], (row) => ({ posts: count(), best: max(row.more) }));
export const prepared = db.prepare({ id: t.integer() }, (given) => users.restrict((user) => user.id.eq(given.id)));
export const listType = t.list(t.integer());
export const listed = db.prepare({ ids: listType }, (given) => users.restrict((user) => user.id.in(given.ids)));
export const preparedUpdate = users.prepareUpdate(
  { id: t.integer(), name: t.text() },
  (user, given) => user.id.eq(given.id),
  (_, given) => ({ name: given.name }),
);
export const preparedDelete = users.prepareDelete({ ids: listType }, (user, given) => user.id.in(given.ids));
export const warningsOf = (warning: Warning) => [warning];
export const directory = users.index('by_name', { on: ['name'] });
export const functionDirectory = users.index('by_word', {
  function: { name: 'words', version: 1, keys: (user) => user.name.split(' ') },
});
export const transaction = db.begin();
export const expression = value(1).add(2);
export const ordering = expression.desc();
export const aggregate = count();
export const largeObject = db.createObject();
export const loaded = users.load([]);
export const generic = <Row extends { id: number }>(rows: Query<Row>) =>
  rows.project('id' as Extract<keyof Row, string>);

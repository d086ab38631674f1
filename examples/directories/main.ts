// Four kinds of directory, and the pages that a query uses with each: npx tsx examples/directories/main.ts

import { open, type Query, t } from 'relam';

using db = await open(':memory:');
const tickets = db.relation('tickets', {
  domains: { id: t.int32(), owner: t.text(), open: t.boolean(), votes: t.int32(), tags: t.text() },
  key: ['id'],
});
tickets.insertMany(
  Array.from({ length: 20_000 }, (_, id) => ({
    id,
    owner: `user${id % 5000}`,
    open: id % 4000 === 0,
    votes: (id * 7919) % 20_000,
    tags: `area${id % 99},team${id % 100}`,
  })),
);

function report(title: string, query: Query<{ id: number }>): void {
  // The first run also gathers statistics.
  query.toArray();
  const before = db.stats().pagesVisited;
  const ids = query.toArray().map(({ id }) => id);
  console.log(`${title}: tickets ${ids.join(' ')}, from ${db.stats().pagesVisited - before} pages`);
}

const owned = tickets
  .restrict((r) => r.owner.eq('user7'))
  .orderBy('id')
  .project('id');
report('plain, without', owned);
tickets.index('by owner', { on: ['owner'] });
report('plain, with', owned);

// It has an entry for only the five open tickets.
const waiting = tickets
  .restrict((r) => r.open)
  .orderBy('votes', 'id')
  .project('id');
report('partial, without', waiting);
tickets.index('open by votes', { on: ['votes'], where: (r) => r.open });
report('partial, with', waiting);

// The function gives any number of keys for a row. A lookup never calls it.
const tagsOf = (ticket: { tags: string }): string[] => ticket.tags.split(',');
const tagged = tickets.filter((row) => ['area5', 'team6'].every((tag) => tagsOf(row).includes(tag)));
report('functional, without', tagged.orderBy('id').project('id'));
const tags = tickets.index('by tag', { function: { name: 'tags', version: 1, keys: tagsOf } });
report('functional, with', tags.lookup('area5', 'team6').orderBy('id').project('id'));

const page = tickets.orderBy('votes').offset(15_000).limit(3).project('id');
report('counted, without', page);
const ranking = tickets.index('by votes', { on: ['votes'], counted: true });
report('counted, with', page);
console.log(`ticket 1 has more votes than ${ranking.rank({ id: 1 })} others`);

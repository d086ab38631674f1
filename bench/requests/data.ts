// An application's tables. A few users, articles and tags have most of the activity, and rows arrive in order of time.

import { type AnyRow, t } from 'relam';
import { Random } from '../common/random.js';
import type { Index, Table } from '../common/tables.js';

export const SIZES = { users: 50_000, articles: 100_000, tags: 500, comments: 300_000, orders: 300_000 };
export const CATEGORIES = 40;
export const STATUSES = ['open', 'paid', 'shipped', 'returned'];

const [START, SPAN] = [1_600_000_000, 100_000_000];

export const DOMAINS = {
  users: { id: t.integer(), email: t.text(), name: t.text(), country: t.text(), joined: t.integer() },
  articles: {
    id: t.integer(),
    author: t.integer(),
    editor: t.integer().nullable(),
    category: t.int32(),
    published: t.integer(),
    title: t.text(),
    views: t.integer(),
  },
  tags: { id: t.integer(), label: t.text() },
  taggings: { article: t.integer(), tag: t.integer() },
  comments: { id: t.integer(), article: t.integer(), writer: t.integer(), written: t.integer(), body: t.text() },
  follows: { follower: t.integer(), followee: t.integer(), since: t.integer() },
  orders: { id: t.integer(), customer: t.integer(), placed: t.integer(), status: t.text(), cents: t.integer() },
};

/** The time, in seconds, at which that share of the rows had arrived. */
export function timeAt(share: number): number {
  return START + Math.floor(share * SPAN);
}

export function emailOf(user: number): string {
  return `user${(user * 7919) % 1_000_003}@example.com`;
}

const WORDS = 'the quick index of every page joins a small table with rows and keys in order'.split(' ');

function words(random: Random, count: number): string {
  return Array.from({ length: count }, () => random.pick(WORDS)).join(' ');
}

/** Up to `most` different values, and at least one. */
function several(random: Random, most: number, range: number): number[] {
  const count = 1 + Math.floor(most * random.fraction() ** 3);
  return [...new Set(Array.from({ length: count }, () => random.skewed(range)))].sort((a, b) => a - b);
}

function table(
  name: keyof typeof DOMAINS,
  key: string[],
  indexes: Index[],
  steps: number,
  rowsAt: (step: number, random: Random) => AnyRow | AnyRow[],
): Table {
  function* rows(): Iterable<AnyRow> {
    const random = new Random(Object.keys(DOMAINS).indexOf(name));
    for (let step = 0; step < steps; step++) yield* [rowsAt(step, random)].flat();
  }
  return { name, domains: DOMAINS[name], key, indexes, rows };
}

export const TABLES = [
  table('users', ['id'], [{ on: ['email'], unique: true }], SIZES.users, (id, random) => ({
    id,
    email: emailOf(id),
    name: `${words(random, 2)} ${id}`,
    country: `C${random.skewed(60)}`,
    joined: timeAt(id / SIZES.users),
  })),
  table(
    'articles',
    ['id'],
    [
      { on: ['author', 'published'] },
      { on: ['editor'], to: 'users' },
      { on: ['published'] },
      { on: ['category', 'published'] },
    ],
    SIZES.articles,
    (id, random) => ({
      id,
      author: random.skewed(SIZES.users),
      editor: random.chance(0.4) ? random.below(SIZES.users) : null,
      category: random.skewed(CATEGORIES),
      published: timeAt((id + random.below(50)) / SIZES.articles),
      title: words(random, 7),
      views: random.skewed(100_000),
    }),
  ),
  table('tags', ['id'], [{ on: ['label'], unique: true }], SIZES.tags, (id) => ({ id, label: `tag-${id}` })),
  table('taggings', ['article', 'tag'], [{ on: ['tag'], to: 'tags' }], SIZES.articles, (article, random) =>
    several(random, 10, SIZES.tags).map((tag) => ({ article, tag })),
  ),
  // A comment is on one of the articles of its time.
  table(
    'comments',
    ['id'],
    [
      { on: ['article'], to: 'articles' },
      { on: ['writer'], to: 'users' },
    ],
    SIZES.comments,
    (id, random) => ({
      id,
      article: 200 * Math.floor(((id / SIZES.comments) * SIZES.articles) / 200) + random.skewed(200),
      writer: random.skewed(SIZES.users),
      written: timeAt(id / SIZES.comments),
      body: words(random, 12),
    }),
  ),
  table('follows', ['follower', 'followee'], [{ on: ['followee'], to: 'users' }], SIZES.users, (follower, random) =>
    several(random, 22, SIZES.users).map((followee) => ({ follower, followee, since: timeAt(random.fraction()) })),
  ),
  // Only recent orders are still open.
  table(
    'orders',
    ['id'],
    [{ on: ['customer', 'placed'] }, { on: ['status', 'placed'] }],
    SIZES.orders,
    (id, random) => ({
      id,
      customer: random.skewed(SIZES.users),
      placed: timeAt(id / SIZES.orders),
      status: id > 0.98 * SIZES.orders ? random.pick(STATUSES) : random.weighted({ shipped: 95, returned: 5 }),
      cents: 100 + random.below(50_000),
    }),
  ),
];

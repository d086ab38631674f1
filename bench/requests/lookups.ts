// Requests for a few rows, or for a figure about them.

import { count, max, min, sum } from 'relam';
import { emailOf, SIZES, STATUSES, timeAt } from './data.js';
import { read } from './request.js';

export const LOOKUPS = {
  unique: read({
    draw: (random) => ({ email: emailOf(random.below(SIZES.users)) }),
    query: ({ users }, p) => users.restrict((u) => u.email.eq(p.email)),
    take: 'first',
    sql: 'SELECT * FROM users WHERE email = :email',
  }),

  ids: read({
    draw: (random) => ({ ids: Array.from({ length: 20 }, () => random.below(SIZES.articles)) }),
    query: ({ articles }, p) => articles.restrict((a) => a.id.in(p.ids)).project('id', 'title', 'views'),
    sql: 'SELECT id, title, views FROM articles WHERE id IN (:ids)',
  }),

  'tags-of': read({
    draw: (random) => ({ article: random.below(SIZES.articles) }),
    query: ({ tags, taggings }, p) =>
      tags
        .join(taggings, { id: 'tag' })
        .restrict((r) => r.article.eq(p.article))
        .project('id', 'label')
        .orderBy('label'),
    sql: 'SELECT id, label FROM tags JOIN taggings ON tag = id WHERE article = :article ORDER BY label',
  }),

  'semi-join-few': read({
    draw: (random) => ({ article: 200 * random.below(SIZES.articles / 200) + random.skewed(200) }),
    query: ({ users, comments }, p) =>
      users
        .semiJoin(
          comments.restrict((c) => c.article.eq(p.article)),
          { id: 'writer' },
        )
        .project('id', 'name'),
    sql: 'SELECT id, name FROM users WHERE id IN (SELECT writer FROM comments WHERE article = :article)',
  }),

  'anti-join-few': read({
    draw: (random) => ({ email: emailOf(random.below(SIZES.users)) }),
    query: ({ articles, comments, users }, p) =>
      articles
        .antiJoin(comments, { id: 'article' })
        .join(users.rename({ id: 'author' }))
        .restrict((r) => r.email.eq(p.email))
        .project('id', 'title'),
    sql: `SELECT a.id, title FROM articles a JOIN users u ON u.id = a.author
      WHERE email = :email AND NOT EXISTS (SELECT 1 FROM comments c WHERE c.article = a.id)`,
  }),

  'or-directories': read({
    draw: (random) => ({ user: random.below(SIZES.users) }),
    query: ({ articles }, p) =>
      articles.restrict((a) => a.author.eq(p.user).or(a.editor.eq(p.user))).project('id', 'title'),
    sql: 'SELECT id, title FROM articles WHERE author = :user OR editor = :user',
  }),

  'or-factored': read({
    draw: (random) => ({ user: random.below(SIZES.users), least: 10_000 + random.below(30_000) }),
    query: ({ orders }, p) =>
      orders.restrict((o) =>
        o.customer
          .eq(p.user)
          .and(o.status.eq('returned'))
          .or(o.customer.eq(p.user).and(o.cents.gt(p.least))),
      ),
    sql: "SELECT * FROM orders WHERE (customer = :user AND status = 'returned') OR (customer = :user AND cents > :least)",
  }),

  'copied-equality': read({
    draw: (random) => ({ user: random.below(SIZES.users) }),
    query: ({ users, orders }, p) =>
      users
        .join(
          orders.summarize(['customer'], (o) => ({ orders: count(), spent: sum(o.cents) })),
          { id: 'customer' },
        )
        .restrict((r) => r.id.eq(p.user))
        .project('id', 'name', 'orders', 'spent'),
    sql: `SELECT u.id, name, count(*) AS orders, sum(cents) AS spent FROM users u JOIN orders ON customer = u.id
      WHERE u.id = :user GROUP BY u.id`,
  }),

  // SQLite reads an index's end only for a lone min or max.
  'min-max': read({
    draw: (random) => ({ status: random.pick(STATUSES) }),
    query: ({ orders }, p) =>
      orders
        .restrict((o) => o.status.eq(p.status))
        .summarize([], (o) => ({ oldest: min(o.placed), newest: max(o.placed) })),
    take: 'first',
    sql: `SELECT (SELECT min(placed) FROM orders WHERE status = :status) AS oldest,
      (SELECT max(placed) FROM orders WHERE status = :status) AS newest`,
  }),

  covering: read({
    draw(random) {
      const share = 0.95 * random.fraction();
      return { user: random.skewed(SIZES.users), from: timeAt(share), to: timeAt(share + 0.05) };
    },
    query: ({ orders }, p) =>
      orders
        .restrict((o) => o.customer.eq(p.user).and(o.placed.between(p.from, p.to)))
        .project('placed')
        .orderBy('placed'),
    sql: 'SELECT DISTINCT placed FROM orders WHERE customer = :user AND placed BETWEEN :from AND :to ORDER BY placed',
  }),

  count: read({
    draw: (random) => ({ user: random.skewed(SIZES.users) }),
    query: ({ follows }, p) => follows.restrict((f) => f.followee.eq(p.user)),
    take: 'count',
    sql: 'SELECT count(*) FROM follows WHERE followee = :user',
  }),
};

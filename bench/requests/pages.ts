// Requests for a page of rows in some order.

import { count, sum } from 'relam';
import { CATEGORIES, SIZES, timeAt } from './data.js';
import { read } from './request.js';

export const PAGES = {
  newest: read({
    draw: (random) => ({ category: random.skewed(CATEGORIES), skip: 20 * random.below(3) }),
    query: ({ articles }, p) =>
      articles
        .restrict((a) => a.category.eq(p.category))
        .orderBy((a) => [a.published.desc(), a.id.desc()])
        .offset(p.skip)
        .limit(20)
        .project('id', 'title', 'published'),
    sql: `SELECT id, title, published FROM articles WHERE category = :category
      ORDER BY published DESC, id DESC LIMIT 20 OFFSET :skip`,
  }),

  'left-join-page': read({
    draw: (random) => ({ before: timeAt(0.1 + 0.9 * random.fraction()) }),
    query: ({ articles, users }, p) =>
      articles
        .restrict((a) => a.published.lt(p.before))
        .leftJoin(users.rename({ id: 'editor' }))
        .orderBy((r) => [r.published.desc(), r.id.desc()])
        .limit(20)
        .project('id', 'title', 'name'),
    sql: `SELECT a.id, title, name FROM articles a LEFT JOIN users u ON u.id = a.editor
      WHERE published < :before ORDER BY published DESC, a.id DESC LIMIT 20`,
  }),

  'semi-join-page': read({
    draw: (random) => ({ before: timeAt(0.1 + 0.9 * random.fraction()) }),
    query: ({ articles, comments }, p) =>
      articles
        .semiJoin(comments, { id: 'article' })
        .restrict((a) => a.published.lt(p.before))
        .orderBy((a) => [a.published.desc(), a.id.desc()])
        .limit(20)
        .project('id', 'title'),
    sql: `SELECT id, title FROM articles a
      WHERE published < :before AND EXISTS (SELECT 1 FROM comments c WHERE c.article = a.id)
      ORDER BY published DESC, id DESC LIMIT 20`,
  }),

  keyset: read({
    draw: (random) => ({ follower: random.below(SIZES.users), followee: random.below(SIZES.users) }),
    query: ({ follows }, p) =>
      follows
        .restrict((f) => f.follower.gt(p.follower).or(f.follower.eq(p.follower).and(f.followee.gt(p.followee))))
        .orderBy('follower', 'followee')
        .limit(20),
    sql: 'SELECT * FROM follows WHERE (follower, followee) > (:follower, :followee) ORDER BY follower, followee LIMIT 20',
  }),

  feed: read({
    draw: (random) => ({ user: random.below(SIZES.users) }),
    query: ({ follows, articles, users }, p) =>
      follows
        .restrict((f) => f.follower.eq(p.user))
        .join(articles, { followee: 'author' })
        .join(users.rename({ id: 'author' }))
        .orderBy((r) => [r.published.desc(), r.id.desc()])
        .limit(20)
        .project('id', 'title', 'name'),
    sql: `SELECT a.id, title, name FROM follows f JOIN articles a ON a.author = f.followee JOIN users u ON u.id = a.author
      WHERE follower = :user ORDER BY published DESC, a.id DESC LIMIT 20`,
  }),

  'page-totals': read({
    draw: (random) => ({ category: random.skewed(CATEGORIES), before: timeAt(0.1 + 0.9 * random.fraction()) }),
    query: ({ articles, comments }, p) =>
      articles
        .restrict((a) => a.category.eq(p.category).and(a.published.lt(p.before)))
        .orderBy((a) => [a.published.desc(), a.id.desc()])
        .limit(20)
        .leftJoin(
          comments.summarize(['article'], () => ({ found: count() })),
          { id: 'article' },
        )
        .extend((r) => ({ replies: r.found.coalesce(0) }))
        .orderBy((r) => [r.published.desc(), r.id.desc()])
        .project('id', 'title', 'replies'),
    sql: `SELECT id, title, (SELECT count(*) FROM comments c WHERE c.article = a.id) AS replies FROM articles a
      WHERE category = :category AND published < :before ORDER BY published DESC, id DESC LIMIT 20`,
  }),

  'ordered-groups': read({
    draw: (random) => ({ after: random.below(SIZES.users) }),
    query: ({ orders }, p) =>
      orders
        .restrict((o) => o.customer.gt(p.after))
        .summarize(['customer'], (o) => ({ orders: count(), spent: sum(o.cents) }))
        .orderBy('customer')
        .limit(20),
    sql: `SELECT customer, count(*) AS orders, sum(cents) AS spent FROM orders WHERE customer > :after
      GROUP BY customer ORDER BY customer LIMIT 20`,
  }),
};

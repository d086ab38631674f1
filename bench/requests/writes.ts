// Requests that change rows. No two variants touch the same row.

import { scatter } from '../common/random.js';
import { SIZES } from './data.js';
import { write } from './request.js';

export const WRITES = {
  update: write({
    draw: (random, variant) => ({ id: scatter(variant, SIZES.articles), seen: 1 + random.below(9) }),
    write: ({ articles }, p) =>
      articles.update(
        (a) => a.id.eq(p.id),
        (a) => ({ views: a.views.add(p.seen) }),
      ),
    prepare: ({ articles }, types) =>
      articles.prepareUpdate(
        types,
        (a, p) => a.id.eq(p.id),
        (a, p) => ({ views: a.views.add(p.seen) }),
      ),
    sql: 'UPDATE articles SET views = views + :seen WHERE id = :id',
    effect: {
      query: ({ articles }, p) => articles.restrict((a) => a.id.eq(p.id)),
      sql: 'SELECT * FROM articles WHERE id = :id',
    },
  }),

  delete: write({
    draw: (_, variant) => ({ article: scatter(variant, SIZES.articles) }),
    write: ({ comments }, p) => comments.delete((c) => c.article.eq(p.article)),
    prepare: ({ comments }, types) => comments.prepareDelete(types, (c, p) => c.article.eq(p.article)),
    sql: 'DELETE FROM comments WHERE article = :article',
    effect: {
      query: ({ comments }, p) => comments.restrict((c) => c.article.eq(p.article)),
      sql: 'SELECT * FROM comments WHERE article = :article',
    },
  }),
};

// JavaScript's operators, applied to expressions. Callbacks are made from text where a compiler would rewrite them.

import { count, open, sum, t, value } from 'relam';
import { describe, expect, onTestFinished, test } from 'vitest';
import { refusal } from './support.js';

async function blog(onWarning?) {
  const warnings = [];
  const db = await open(':memory:', { onWarning: onWarning ?? ((warning) => warnings.push(warning)) });
  onTestFinished(() => db.close());
  const posts = db.relation('posts', {
    domains: { id: t.integer(), author: t.integer(), draft: t.boolean(), note: t.text().nullable() },
    key: ['id'],
  });
  posts.insertMany(
    [1, 2, 3, 4].map((id) => ({ id, author: 7 + (id >> 2), draft: id === 2, note: id === 3 ? 'c' : null })),
  );
  return { db, posts, warnings };
}

const AROUND = {
  value,
  yes: true,
  no: false,
  nothing: undefined,
  people: [
    { id: 1, active: true },
    { id: 2, active: false },
  ],
  isFirst: (p) => p.id.eq(1),
  isBy: (p, author) => p.author.eq(author),
  maybeBy: (p, author) => (author === undefined ? undefined : p.author.eq(author)),
  both: (p) => p.id.eq(1) && p.author.eq(7),
  views: (p) => ({ first: p.id.eq(1), mine: p.author.eq(7) }),
  hasDomain: (p, name) => name in p,
  counts: [0],
};
const callback = (source: string) => new Function(...Object.keys(AROUND), `return ${source}`)(...Object.values(AROUND));

describe('a condition', () => {
  test.each([
    ['(p) => p.id.eq(1) && p.author.eq(7)', 'a.and(b)'],
    ['(p) => p.id.eq(1) || p.id.eq(2)', 'a.or(b)'],
    ['p=>p.id.eq(1)&&p.author.eq(7)', 'a.and(b)'],
    ['(p) => yes && p.id.eq(1) && p.author.eq(7)', 'a.and(b)'],
    ['(p) => (p.id.eq(1)) /* and */ && (p.author.eq(7))', 'a.and(b)'],
    ['(p) => (counts[0]++, p.id.eq(1)) && (counts[0]++, p.author.eq(7))', 'a.and(b)'],
    ['({ id, author: by }) => id.eq(1) && by.eq(7)', 'a.and(b)'],
    ['function (row) { const one = row.id.eq(1), mine = row.author.eq(7); return one || mine; }', 'a.or(b)'],
    ['(p) => !p.draft', 'a.not()'],
    ['(p) => !(p.id.eq(1))', 'a.not()'],
    ['(p) => p.author.eq(7).and(!p.draft)', 'a.not()'],
    ['(p) => p.author.eq(7).and(p.note !== null)', 'isNotNull()'],
    ['(p) => p.author.eq(7).or(1 === p.id)', 'a.eq(b)'],
    ['(p) => p.note !== null && p.author.eq(7)', 'isNotNull()'],
    ['(p) => (p.draft ? p.id.eq(2) : p.id.eq(1))', '? :'],
    ['(p) => { if (p.draft) return p.id.eq(2); return p.id.eq(1); }', "JavaScript's if"],
    ["(p) => (p.note ?? value('c')).eq('c')", 'coalesce'],
    ["(p) => p['id'].eq(1) && p.author.eq(7)", 'a.and(b)'],
    ['(p) => value(1).eq(p.id) && p.author.eq(7)', 'a.and(b)'],
    ['(p) => isFirst(p) && isBy(p, 7)', 'a.and(b)'],
    ['both', 'a.and(b)'],
  ])('is refused, with the remedy: %s', async (source, remedy) => {
    const { posts } = await blog();
    const before = posts.toArray();
    for (const use of [
      () => posts.restrict(callback(source)),
      () => posts.delete(callback(source)),
      () => posts.update(callback(source), { note: 'lost' }),
      () => posts.prepareDelete({}, callback(source)),
      () => posts.check('rule', callback(source)),
      () => posts.index('part', { on: ['author'], where: callback(source) }),
    ])
      expect(refusal(use)).toContain(remedy);
    expect([posts.toArray(), posts.rules]).toEqual([before, []]);
  });

  test.each([
    '(p) => both(p)',
    'both.bind(null)',
    '(p) => p.draft.not().and(both(p))',
    '(p) => isFirst(p) || isBy(p, 8)',
  ])('whose mistake is only likely is refused in a write, and warned of in a query: %s', async (source) => {
    const { posts, warnings } = await blog();
    expect(refusal(() => posts.delete(callback(source)))).toMatch(/^INVALID_QUERY: delete: .*write a\.(and|or)\(b\)/);
    posts.restrict(callback(source));
    expect([posts.count(), warnings.map(({ code }) => code)]).toEqual([4, ['JAVASCRIPT_OPERATOR']]);
  });

  test.each([
    ["(p) => p.note !== null && p.note.startsWith('c')", 1],
    ['(p) => (yes ? p.id.eq(1) : p.id.eq(2) && p.author.eq(7))', 1],
  ])('whose mistake changes nothing is run, with a warning: %s', async (source, rows) => {
    const { posts, warnings } = await blog();
    expect([posts.delete(callback(source)), warnings.length]).toEqual([rows, 1]);
  });

  test.each([
    ['(p) => (yes ? p.id.eq(1) : p.id.gt(1))', 1],
    ['(p) => yes && p.id.eq(1)', 1],
    ['(p) => no && p.id.eq(1) || p.id.gt(1)', 3],
    ['(p) => (no && p.id.eq(1)) || p.id.gt(1)', 3],
    ['(p) => p.id.eq(nothing ?? 1).and(!no)', 1],
    ['(p) => nothing ?? p.id.eq(1)', 1],
    ['(p) => (p.author ?? value(0)).eq(8)', 1],
    ['(p) => p.id.in(people.filter((p) => p.active && p.id).map((p) => p.id))', 1],
    ['e=>e.id.in(people.filter(e=>!e.active).map(e=>e.id))', 1],
    ['(p) => p.id.in(people.filter(function (p) { return p.active ? 1 : 0; }).map(({ id }) => id))', 1],
    ['(p) => { const ids = []; for (const p of people) if (p.active) ids.push(p.id); return p.id.in(ids); }', 1],
    ['(p) => { const one = p.id.eq(1), mine = p.author.eq(7); return no ? one : mine; }', 3],
    ["(p) => ({ first: p.id.eq(1), mine: p.author.eq(7) })['mine']", 3],
    ['(p) => views(p).mine', 3],
    ['(p) => { const all = views(p); return all.mine ?? all.first; }', 3],
    ['(p) => { let all; for (const id of [1, 2]) all = all ? all.or(p.id.eq(id)) : p.id.eq(id); return all; }', 2],
    ['(p) => { let all = p.id.gt(0); if (yes) all = all && all.and(p.id.lt(3)); return all; }', 2],
    ['(p) => maybeBy(p, nothing) ?? p.id.eq(1)', 1],
    ['(p) => maybeBy(p, nothing) || p.id.eq(1)', 1],
    ['(p) => { const by = maybeBy(p, 7); return by ? by.and(p.id.gt(1)) : p.id.gt(1); }', 2],
    ["(p) => hasDomain(p, 'id') && p.id.eq(1)", 1],
    ["(p) => (p['id'] ?? p.author).eq(1)", 1],
    ["(p) => (p.id.term.op === 'domain' ? p.id.eq(1) : p.id.eq(2))", 1],
    // biome-ignore lint/suspicious/noTemplateCurlyInString: it is source
    ["(p) => p.note.eq('p.id && !p.draft').or(p.note.eq(`${yes ? 'c' : 'd'}`)) // p.id || 1", 1],
    ['(p) => p.note?.isNull()', 3],
    ['(p) => { var _a; return (_a = p.note) === null || _a === void 0 ? void 0 : _a.isNull(); }', 3],
    ['(p) => isFirst(p).or(isBy(p, 8))', 2],
  ])('that is right is neither refused nor warned of: %s', async (source, rows) => {
    const { posts, warnings } = await blog();
    expect([posts.restrict(callback(source)).count(), posts.delete(callback(source)), warnings]).toEqual([
      rows,
      rows,
      [],
    ]);
  });
});

test.each([
  '(p) => ({ x: !p.draft })',
  '(p) => ({ x: p.note !== null })',
  "(p) => ({ x: p.draft ? 'draft' : 'live' })",
  "(p) => ({ x: p.note ?? '-' })",
  "(p) => ({ x: p.note || '-' })",
  "(p) => { var _a; return { x: (_a = p.note) !== null && _a !== void 0 ? _a : '-' }; }",
  '(p) => ({ x: p.draft, y: !p.draft })',
  '(p) => ({ x: !isFirst(p) })',
])('a value is refused: %s', async (source) => {
  const { posts } = await blog();
  expect(refusal(() => posts.extend(callback(source)))).toMatch(/^INVALID_QUERY: extend: JavaScript's/);
});

test('every other callback is read too', async () => {
  const { db, posts } = await blog();
  for (const use of [
    () =>
      posts.update(
        (p) => p.id.eq(1),
        (p) => ({ draft: !p.draft }),
      ),
    () => posts.semiJoin(posts, (a, b) => b.id.eq(a.id) && a.draft),
    () => posts.orderBy((p) => (p.draft ? p.id.asc() : p.id.desc())),
    () => posts.summarize([], (p) => ({ rows: count(), drafts: sum(p.draft ? value(1) : value(0)) })),
    () => posts.index('by', { on: (p) => p.note ?? value('') }),
    () => db.prepare({ id: t.integer() }, (given) => posts.restrict((p) => p.id.eq(given.id ?? 1))),
    () => posts.prepareDelete({ id: t.integer() }, (p, given) => p.id.eq(given.id || 1)),
  ])
    expect(refusal(use)).toMatch(/^INVALID_QUERY: .*JavaScript's/);
});

test('a mistake is seen although a right query of the same shape has been run', async () => {
  const { posts } = await blog();
  expect(posts.delete((p) => p.id.eq(4))).toBe(1);
  expect(refusal(() => posts.delete((p) => p.id.eq(1) || p.id.eq(2)))).toContain('a.or(b)');
});

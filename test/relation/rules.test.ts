import { count, sum, t } from 'relam';
import { describe, expect, test } from 'vitest';
import { range } from '../support/random.js';
import { lines, newPath, opened, refusal, warehouse } from './support.js';

describe('constraints', () => {
  test('a violation names the constraint and the row, and changes nothing', async () => {
    const { db, parts, supplies } = await warehouse();
    parts.check('has weight', (p) => p.WEIGHT.gt(0));
    parts.unique('one of a kind', ['PNAME', 'COLOR']);
    supplies.references('known part', { on: ['P#'], to: parts });
    const before = [lines(parts), lines(supplies)];
    const pin = { 'P#': 'P7', PNAME: 'Pin', COLOR: 'Red', WEIGHT: 1 };
    const messages = [
      () => parts.insert({ ...pin, WEIGHT: 0 }),
      () => parts.insertMany([pin, { ...pin, 'P#': 'P8' }]),
      () => parts.update((p) => p.PNAME.eq('Screw'), { COLOR: 'Pink' }),
      () => supplies.insertMany(['P1', 'P9'].map((part) => ({ 'S#': 'S9', 'P#': part, QTY: 1 }))),
      () => parts.delete({ 'P#': 'P6' }),
      () => parts.check('light', (p) => p.WEIGHT.lt(19)),
      () => parts.unique('one name', ['PNAME']),
      () => supplies.references('known supplier', { on: ['S#'], to: parts }),
      () => parts.check('has weight', (p) => p.WEIGHT.gt(1)),
      () => parts.drop(),
      () => parts.dropDomain('WEIGHT'),
    ].map(refusal);
    expect(messages).toMatchInlineSnapshot(`
      [
        "CHECK_VIOLATION: relation "PARTS": the row { "P#": "P7", "WEIGHT": 0 } fails the check "has weight"",
        "UNIQUE_VIOLATION: relation "PARTS": the row { "P#": "P8", "PNAME": "Pin", "COLOR": "Red" } has the same values as another, against the unique constraint "one of a kind"",
        "UNIQUE_VIOLATION: relation "PARTS": the row { "P#": "P4", "PNAME": "Screw", "COLOR": "Pink" } has the same values as another, against the unique constraint "one of a kind"",
        "REFERENCE_VIOLATION: relation "SUPPLIER-PARTS": the row { "S#": "S9", "P#": "P9" } would refer to a row that does not exist, against the reference "known part"",
        "REFERENCE_VIOLATION: relation "SUPPLIER-PARTS": the row { "S#": "S1", "P#": "P6" } would refer to a row that does not exist, against the reference "known part"",
        "CHECK_VIOLATION: relation "PARTS": the row { "P#": "P6", "WEIGHT": 19 } fails the check "light"",
        "UNIQUE_VIOLATION: relation "PARTS": the row { "P#": "P4", "PNAME": "Screw" } has the same values as another, against the unique constraint "one name"",
        "REFERENCE_VIOLATION: relation "SUPPLIER-PARTS": the row { "S#": "S1", "P#": "P1" } would refer to a row that does not exist, against the reference "known supplier"",
        "DEFINITION_MISMATCH: relation "PARTS": "has weight" differs from the stored one:
        given WEIGHT > 1
        stored WEIGHT > 0",
        "IN_USE: rule "known part" of relation "SUPPLIER-PARTS" needs what would be dropped; call dropRule first",
        "IN_USE: rule "has weight" of relation "PARTS" needs what would be dropped; call dropRule first",
      ]
    `);
    expect([lines(parts), lines(supplies)]).toEqual(before);
    expect(parts.rules).toEqual([
      { name: 'has weight', kind: 'check', description: 'WEIGHT > 0' },
      { name: 'one of a kind', kind: 'directory', description: 'on PNAME, COLOR; unique' },
    ]);
    parts.dropRule('has weight');
    parts.insert({ ...pin, WEIGHT: 0 });
    expect(db.check()).toEqual([]);
  });

  test('null passes, and a cascade deletes what refers to a row', async () => {
    const domains = { id: t.int32(), boss: t.int32().nullable(), desk: t.int32().nullable() };
    const staff = (await opened()).relation('staff', { domains, key: ['id'] });
    staff.references('has boss', { on: ['boss'], to: 'staff', onDelete: 'cascade' });
    staff.unique('own desk', ['desk']);
    staff.check('real desk', (s) => s.desk.gt(0));
    staff.insertMany([{ id: 3, boss: 2 }, { id: 2, boss: 1 }, { id: 1 }, { id: 4 }]);
    expect([staff.delete((s) => s.id.le(2)), lines(staff)]).toEqual([2, ['4 null null']]);
  });

  test('a deferred reference must hold at the outermost commit', async () => {
    const { db, parts, supplies } = await warehouse();
    supplies.references('known part', { on: ['P#'], to: parts, deferred: true });
    const early = () => supplies.insert({ 'S#': 'S1', 'P#': 'P7', QTY: 1 });
    const broken = /^REFERENCE_VIOLATION: relation "SUPPLIER-PARTS": the row \{ "S#": "S1", "P#": "P7".*"known part"/;
    const loading = () => supplies.load([{ 'S#': 'S1', 'P#': 'P7', QTY: 1 }]);
    for (const work of [early, () => db.transaction(early), loading]) expect(refusal(work)).toMatch(broken);
    expect([supplies.count(), db.stats().transactionDepth]).toEqual([14, 0]);
    const transaction = db.begin();
    db.transaction(early);
    expect(refusal(() => transaction.commit())).toMatch(broken);
    parts.insert({ 'P#': 'P7', PNAME: 'Pin', COLOR: 'Red', WEIGHT: 1 });
    transaction.commit();
    expect(supplies.count()).toBe(15);
  });

  test('load hands back the rejects with reasons', async () => {
    const { parts, supplies } = await warehouse();
    supplies.check('some', (s) => s.QTY.mul(2 ** 40).gt(0));
    supplies.references('known part', { on: ['P#'], to: parts });
    const row = (part, QTY) => ({ 'S#': 'S9', 'P#': part, QTY });
    const given = [
      row('P1', 1),
      row('P1', 2),
      row('P2', 0),
      row('P9', 1),
      row('P3', '1'),
      null,
      row('P4', 2 ** 30),
      row('P5', 1),
    ];
    const { inserted, rejected } = supplies.load(given.values());
    expect(rejected.map(({ index, error }) => `${index} ${error.code}`)).toEqual([
      '1 DUPLICATE_KEY',
      '2 CHECK_VIOLATION',
      '3 REFERENCE_VIOLATION',
      '4 INVALID_VALUE',
      '5 INVALID_ARGUMENT',
      '6 OVERFLOW',
    ]);
    for (const { index, row } of rejected) expect(row).toBe(given[index]);
    expect(rejected[2].error.message).toMatch(/"P9".*"known part"/);
    expect([inserted, supplies.count()]).toEqual([2, 16]);
  });
});

describe('directories', () => {
  const SCORES = { domains: { id: t.int32(), name: t.text(), score: t.float64().nullable() }, key: ['id'] } as const;

  test('each kind is really used', async () => {
    const db = await opened();
    const rows = db.relation('scores', SCORES);
    rows.insertMany(range(30_000).map((id) => ({ id, name: `Player ${id} of many`, score: (id * 7919) % 30_000 })));
    const cases = [
      [{ on: ['score'] }, () => rows.restrict((r) => r.score.between(10, 12)).toArray()],
      [{ on: ['name'], hashed: true }, () => rows.restrict((r) => r.name.eq('Player 7 of many')).toArray()],
      [{ on: (r) => r.name.lower() }, () => rows.restrict((r) => r.name.lower().eq('player 7 of many')).toArray()],
      [{ words: 'name' }, () => rows.restrict((r) => r.name.hasWord('77')).toArray()],
      [
        { on: ['name'], where: (r) => r.score.lt(9) },
        () =>
          rows
            .restrict((r) => r.score.lt(5))
            .orderBy('name')
            .toArray(),
      ],
      [{ on: ['score'], counted: true }, () => rows.orderBy('score').offset(25_000).limit(1).toArray()],
      [
        { on: ['score'], counted: { sum: ['id'] } },
        () =>
          rows
            .restrict((r) => r.score.gt(99))
            .summarize([], (r) => ({ n: count(), ids: sum(r.id) }))
            .toArray(),
      ],
    ];
    const measured = (query) => {
      query();
      const before = db.stats().pagesVisited;
      return { rows: lines(query()), pages: db.stats().pagesVisited - before };
    };
    for (const [options, query] of cases) {
      const without = measured(query);
      rows.index('it', options);
      const { rows: found, pages } = measured(query);
      expect(found).toEqual(without.rows);
      expect(found).not.toEqual([]);
      expect(pages, String(query)).toBeLessThan(without.pages / 5);
      rows.dropRule('it');
    }
    const ranks = rows.index('ranks', { on: ['score'], counted: true });
    const [near, far] = [1, 25_000].map((place) => measured(() => [{ rank: ranks.rank(ranks.nth(place)) }]));
    expect([near.rows, far.rows]).toEqual([['1'], ['25000']]);
    expect(far.pages).toBeLessThan(near.pages * 1.25);
  });

  test('nth and rank, with nulls, NaN, ties and a condition', async () => {
    const rows = (await opened()).relation('scores', SCORES);
    rows.insertMany(
      [NaN, 5, null, 5, -Infinity, 1].map((score, id) => ({ id, name: id === 5 ? 'out' : `n${id}`, score })),
    );
    const where = (r) => r.name.ne('out');
    const ranksIn = (directory) => range(7).map((id) => directory.rank({ id }));
    const byScore = rows.index('a', { on: ['score'], counted: true, where });
    expect(ranksIn(byScore)).toEqual([4, 2, 0, 2, 1, undefined, undefined]);
    expect(range(6).map((place) => byScore.nth(place)?.score)).toEqual([null, -Infinity, 5, 5, NaN, undefined]);
    expect(ranksIn(rows.index('b', { on: ['score', 'name'] }))).toEqual([5, 3, 0, 4, 1, 2, undefined]);
  });
});

describe('function directories', () => {
  const POSTS = { domains: { id: t.int32(), tags: t.text() }, key: ['id'] } as const;
  const tagsOf = (version, keys = (post) => post.tags.split(' ')) => ({ function: { name: 'tags', version, keys } });
  const upper = (post) => post.tags.toUpperCase().split(' ');
  const ids = (query) => lines(query.project('id')).join();

  async function blog() {
    const path = newPath();
    const db = await opened(path);
    const posts = db.relation('posts', POSTS);
    posts.insertMany(['a b', 'b c b'].map((tags, id) => ({ id, tags })));
    const reopened = async () => {
      db.close();
      return (await opened(path)).relation('posts', POSTS);
    };
    return { db, posts, tags: posts.index('by tag', tagsOf(1)), reopened };
  }

  test('follow every write, give a row once, and never call the function to look up', async () => {
    const { db, posts } = await blog();
    let calls = 0;
    const tags = posts.index(
      'by tag',
      tagsOf(1, (post) => ++calls && post.tags.split(' ')),
    );
    posts.insert({ id: 2, tags: 'c' });
    posts.insertMany([{ id: 3, tags: 'a c' }]);
    posts.update(
      (p) => p.id.eq(2),
      (p) => ({ tags: p.tags.concat(' b') }),
    );
    posts.delete({ id: 0 });
    expect([tags.lookup('b'), tags.lookup('a', 'c'), tags.lookupAny(['b', 'c']), tags.lookupAny([])].map(ids)).toEqual([
      '1,2',
      '3',
      '1,2,3',
      '',
    ]);
    expect([calls, db.check()]).toEqual([3, []]);
  });

  test('after a reopen, writes are refused by name until the function is registered', async () => {
    const posts = await (await blog()).reopened();
    const post = { id: 1, tags: 'z' };
    const writes = [
      () => posts.insert({ ...post, id: 9 }),
      () => posts.insertMany([{ ...post, id: 9 }]),
      () => posts.load([{ ...post, id: 9 }]),
      () => posts.replace(post),
      () => posts.delete(post),
      () => posts.update((p) => p.id.eq(1), { tags: 'z' }),
    ];
    for (const write of writes) expect(refusal(write)).toMatch(/^FUNCTION_MISSING: relation "posts".*"tags@1"/);
    expect(posts.count()).toBe(2);
    const tags = posts.index('by tag', tagsOf(1));
    posts.replace(post);
    expect(ids(tags.lookup('z'))).toBe('1');
  });

  test('a higher version builds the directory again, and a lower one is refused', async () => {
    const posts = await (await blog()).reopened();
    const tags = posts.index('by tag', tagsOf(2, upper));
    expect([tags.lookup('b'), tags.lookup('B')].map(ids)).toEqual(['', '0,1']);
    expect(refusal(() => posts.index('by tag', tagsOf(1)))).toMatch(/^DEFINITION_MISMATCH.*tags@1.*tags@2/s);
    posts.insert({ id: 2, tags: 'b' });
    expect(ids(tags.lookup('B'))).toBe('0,1,2');
  });

  test('no domain can be renamed or dropped until the directory is, registered or not', async () => {
    const { posts: first, reopened } = await blog();
    expect(refusal(() => first.renameDomain('tags', 'labels'))).toMatch(/^IN_USE.*"tags".*"by tag".*dropRule/);
    const posts = await reopened();
    expect(refusal(() => posts.dropDomain('tags'))).toMatch(/^IN_USE.*"tags".*"by tag".*dropRule/);
    expect(lines(posts)).toEqual(['0 a b', '1 b c b']);
    posts.dropRule('by tag');
    const labelsOf = (post) => post.labels.split(' ');
    const labels = posts.renameDomain('tags', 'labels').index('by tag', tagsOf(1, labelsOf));
    expect(ids(labels.lookup('c'))).toBe('1');
  });

  test('a rollback, or a function that throws, leaves the earlier version at work', async () => {
    const { db, posts, tags } = await blog();
    const transaction = db.begin();
    posts.index('by tag', tagsOf(2, upper));
    posts.insert({ id: 2, tags: 'x' });
    transaction.rollback();
    const failing = (post) => (post.id === 1 ? post.nothing.at(0) : ['wrong']);
    expect(() => posts.index('by tag', tagsOf(3, failing))).toThrow(TypeError);
    posts.insert({ id: 3, tags: 'b' });
    expect([ids(tags.lookup('b')), ids(tags.lookupAny(['X', 'wrong'])), db.check()]).toEqual(['0,1,3', '', []]);
  });

  test('two directories keep their own functions, and keys keep their kinds', async () => {
    const { posts, tags } = await blog();
    const kinds = posts.index(
      'a second',
      tagsOf(1, (post) => [post.id, `${post.id + 1}`, new Date(post.id + 2), null]),
    );
    posts.insert({ id: 2, tags: 'd' });
    expect([tags.lookup('d'), ...[2, 2n, '2', new Date(2), true].map((key) => kinds.lookup(key))].map(ids)).toEqual([
      '2',
      '2',
      '2',
      '1',
      '0',
      '',
    ]);
  });

  test('a function may use the database, but not mix its keys with those of a directory being built', async () => {
    const { db, posts, tags } = await blog();
    const drafts = db.relation('drafts', POSTS);
    drafts.insertMany(range(3000, 10).map((id) => ({ id, tags: `${id}`.padEnd(500, '.') })));
    const publishing = (draft) => {
      posts.upsert({ id: draft.id % 2, tags: 'published' });
      return [draft.tags, draft.id];
    };
    expect(refusal(() => drafts.index('by tag', tagsOf(1, publishing)))).toMatch(
      /^INVALID_RULE.*while its own is built/,
    );
    drafts.index(
      'by tag',
      tagsOf(1, (draft) => posts.has({ id: 0 }) && [draft.tags, draft.id]),
    );
    const found = drafts.index('by tag', tagsOf(1, publishing));
    drafts.insertMany([{ id: 5, tags: '' }]);
    expect([found.lookup(10), found.lookup(3009), found.lookup(5), tags.lookup('published')].map(ids)).toEqual([
      '10',
      '3009',
      '5',
      '1',
    ]);
  });
});

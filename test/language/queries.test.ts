import fc from 'fast-check';
import { open } from 'relam';
import { importFile } from 'relam/import';
import { compile, complete, QueryError, timePrinter } from 'relam/language';
import { afterAll, expect, test } from 'vitest';
import { mistakeIn } from './mistakes.js';

const db = await open(':memory:');
afterAll(() => db.close());
for (const [as, text] of Object.entries({
  staff: 'id,name,boss,dept,since\n1,Ann Lee,,a,2020-01-01\n2,Bob,1,a,2021-06-01\n3,Cy,2,b,2022-01-01\n',
  depts: 'dept,name\nc,Spare\na,Sales\n',
  skills: 'id,skill\n1,x\n1,y\n2,x\n',
  wanted: 'skill\ny\nx\n',
  order: 'count,order,Cost Total $,__proto__\n1,p,1.5,z\n2,p,2,z\n',
}))
  importFile(db, Buffer.from(text), { as });

const parameters = { who: 'Bob', n: 1, day: '2021-01-01' };

/** The names, then each row. The rows are sorted unless the query orders them. */
function answer(text: string): string {
  const { query, domains } = compile(db, text, parameters);
  const lines = query
    .toArray()
    .map((row) =>
      domains
        .map(({ name, pattern }) => (row[name] instanceof Date ? timePrinter(pattern)(row[name]) : String(row[name])))
        .join(),
    );
  return [domains.map(({ name }) => name).join(), ...(text.includes('| order') ? lines : lines.sort())].join(' / ');
}

test.each([
  ['staff | project dept', 'dept / a / b'],
  ['staff | restrict id = 1 | extend a = id * 3 - 1, b = -id / 2, c = 7 % 4 | project a, b, c', 'a,b,c / 2,-0.5,3'],
  ['wanted | rename skill as s, n = _row', 'n,s / 1,y / 2,x'],
  ['staff | join skills | project name, skill', 'name,skill / Ann Lee,x / Ann Lee,y / Bob,x'],
  ['staff | join depts on dept | project staff.name, depts.name', 'name,depts.name / Ann Lee,Sales / Bob,Sales'],
  ['staff | join staff on boss = id | project name, staff.name', 'name,staff.name / Bob,Ann Lee / Cy,Bob'],
  ['staff | join staff on left.id + 1 < right.id | project id, staff.id', 'id,staff.id / 1,3'],
  ['staff | leftJoin depts on dept = dept | project id, depts.name', 'id,depts.name / 1,Sales / 2,Sales / 3,null'],
  ['staff | semijoin skills | project id', 'id / 1 / 2'],
  ["staff | antiJoin skills on id and skill = 'y' | project id", 'id / 2 / 3'],
  ['wanted | product wanted | summarize count()', 'count / 4'],
  ['(staff | project dept) | union (depts | project dept)', 'dept / a / b / c'],
  ['staff | project dept | intersect (depts | project dept)', 'dept / a'],
  ['wanted | intersect (skills | project _row, skill)', 'skill / x / y'],
  ["wanted | difference (wanted | restrict skill = 'x')", '_row,skill / 1,y'],
  ['skills | divide wanted', 'id / 1'],
  ['staff | summarize n = count(boss), sum(id), a = avg(id), d = countDistinct(dept)', 'n,sum(id),a,d / 2,6,2,2'],
  [
    'staff | summarize a = min(since), z = max(since) by dept',
    'dept,a,z / a,2020-01-01,2021-06-01 / b,2022-01-01,2022-01-01',
  ],
  ['staff | order by dept desc, -id | project id', 'id / 3 / 2 / 1'],
  ['staff | order id | offset $n | limit 1 | project id', 'id / 2'],
  ['staff | restrict boss is not null | closure id, boss', 'id,boss / 2,1 / 3,1 / 3,2'],
  [
    'order | summarize count = sum(count), total = sum("Cost Total $") by order, __proto__ | order order',
    'order,__proto__,count,total / p,z,3,3.5',
  ],
  ["relam_relations | restrict name = 'staff' | project name", 'name / staff'],
])('%s', (text, expected) => expect(answer(text)).toBe(expected));

test.each([
  ['id != 2 and not id > 2', '1'],
  ['id <= 1 or id >= 3', '1 / 3'],
  ['id not between 2 and 2.5', '1 / 3'],
  ["name in ($who, 'Cy')", '2 / 3'],
  ['boss is null', '1'],
  ["since between $day and '2021-12-31T12:00'", '2'],
  ["coalesce(since, '2000-01-01') < timestamp('2021-01-01')", '1'],
  ["startsWith(name, 'B') or endsWith(name, 'y')", '2 / 3'],
  ["contains(lower(name), 'n l') and hasWord(name, 'Lee')", '1'],
  ["concat(upper(name), '-', dept) = 'CY-b' and length(name) = 2", '3'],
  ["coalesce(boss, 0) = 0 and true and x'00' < x'01' and id < 9223372036854775807", '1'],
])('restrict %s', (condition, ids) => expect(answer(`staff | restrict ${condition} | project id`)).toBe(`id / ${ids}`));

test('into stores only when it is asked to, and times still print as they came', () => {
  const { into } = compile(db, 'staff | rename since as day | project id, day | into days key id');
  expect(db.relations()).not.toContain('days');
  expect(into?.store()).toBe(3);
  expect([db.relation('days').key, answer('days | restrict id = 1')]).toEqual([['id'], 'id,day / 1,2020-01-01']);
});

test('into numbers the rows anew when a join has repeated their numbers', () => {
  expect(compile(db, 'staff | join skills | project _row, skill | into pairs').into?.store()).toBe(3);
  expect(answer('pairs | summarize countDistinct(_row), countDistinct(_row_2)')).toMatch(/ 3,2$/);
});

test.each([
  ['staf', 'staf', 'no relation staf; did you mean staff?'],
  ['relam_x', 'relam_x', 'no relation'],
  ['staff | project Name', 'Name', 'did you mean name?'],
  ['order | project cost', 'cost', 'did you mean "Cost Total $"?'],
  ['wanted | order zzz', 'zzz', 'the choices are _row, skill'],
  ['staff | project id | restrict name = 1', 'name', 'no domain name'],
  ['staff | restrict name = "Bob"', '"Bob"', 'text goes in single quotes'],
  ["staff | restrict id = 1 and name > 2 and dept = 'a'", 'name > 2', 'cannot take name (text) with 2'],
  ['staff | restrict name', 'name', 'needs a boolean'],
  ['staff | restrict boss = null', 'null', 'is null'],
  ["staff | restrict since > 'June'", "'June'", 'not a time'],
  ['staff | restrict id = $m', '$m', 'parameter m'],
  ['staff | extend a = lowr(name)', 'lowr', 'did you mean lower?'],
  ['staff | extend a = lower(name, name)', 'lower(name, name)', 'takes 1 argument'],
  ['staff | extend id = 1', 'id', 'two domains called id'],
  ['staff | restrict count() > 1', 'count', 'is an aggregate'],
  ['staff | summarize a = count(), b = sum(name)', 'sum(name)', 'needs a number'],
  ['staff | summarize a = sum(id) / 2', 'sum(id) / 2', 'one aggregate'],
  ['staff | join wanted', 'join', 'no domain in common'],
  ["staff | join depts on name = 'x'", 'name', 'left.name or right.name'],
  ['staff | join wanted on id = skill', 'id = skill', 'cannot take'],
  ['staff | union depts', 'union', 'same domains'],
  ["staff | order 'id'", "'id'", 'double quotes'],
  ['staff | into depts', 'depts', 'already a relation'],
])('%s is a mistake', (text, marked, message) => {
  expect(mistakeIn(text, answer)).toEqual({ marked, message: expect.stringContaining(message) });
});

test('a query at the limits runs', () => {
  expect(answer(`wanted${' | limit 5'.repeat(99)} | project skill`)).toBe('skill / x / y');
  expect(answer(`wanted | restrict _row${' + 1'.repeat(199)} = 200 | project skill`)).toBe('skill / y');
  expect(answer(`wanted | restrict _row in (${Array.from({ length: 10_000 }, (_, n) => n + 2)}) | project skill`)).toBe(
    'skill / x',
  );
});

test('any pipeline of likely pieces runs, or is refused with a place', () => {
  const name = fc.constantFrom('id', 'id', 'name', 'dept', 'since', 'skill', '_row', 'boss');
  const { value } = fc.letrec<{ value: string }>((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      name,
      fc.constantFrom('1', '2.5', "'a'", "'2021-01-01'", 'null', 'true', '$n'),
      fc
        .tuple(tie('value'), fc.constantFrom('=', '<', '+', '/', '%', 'and', 'or'), tie('value'))
        .map((parts) => `(${parts.join(' ')})`),
      fc
        .tuple(
          fc.constantFrom('lower', 'coalesce', 'concat', 'timestamp', 'id in '),
          fc.array(tie('value'), { maxLength: 3 }),
        )
        .map(([callee, list]) => `${callee}(${list})`),
    ),
  }));
  const forms = [
    ...[
      'restrict V',
      'project N, N',
      'extend x = V',
      'rename N as N',
      'summarize max(V), count() by N',
      'order V desc',
    ],
    ...[
      'join R',
      'leftJoin R on V',
      'antiJoin R on N = N',
      'product R',
      'union R',
      'divide R',
      'closure N, N',
      'limit 2',
    ],
  ];
  const stage = fc
    .tuple(fc.constantFrom(...forms), value, name, name, fc.constantFrom('staff', 'skills', 'depts'))
    .map(([form, V, first, second, R]) =>
      form.replace('N', first).replace('N', second).replace('R', R).replace('V', V),
    );
  let ran = 0;
  fc.assert(
    fc.property(fc.array(stage, { minLength: 1, maxLength: 3 }), (stages) => {
      try {
        const { query } = compile(db, ['staff', ...stages].join(' | '), parameters);
        expect(query.toArray()).toHaveLength(query.count());
        ran++;
      } catch (error) {
        if (!(error instanceof QueryError)) throw error;
      }
    }),
    { numRuns: 1000, seed: 4 },
  );
  expect(ran).toBeGreaterThan(200);
});

test.each([
  ['st', ['staff']],
  ['staff | re', ['restrict', 'rename']],
  ['staff | join (o', ['"order lines"']],
  ['staff | project id, n', ['name']],
  ['staff | join "order lines" on "Cost T', ['"Cost Total $"']],
  ['"order lines" | order co', ['"Cost Total $"']],
  ['staff | extend a = up', ['upper(']],
  ["staff | restrict name = 'n", []],
])('%s completes to %j', (text, choices) => {
  const relations = new Map([
    ['staff', ['id', 'name']],
    ['order lines', ['Cost Total $', 'note']],
  ]);
  expect(complete(text, relations).choices).toEqual(choices);
});

import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { open, t } from 'relam';
import { describe, expect, test } from 'vitest';
import { DATA, Desk } from './relam.js';

async function withParts(): Promise<Desk> {
  const desk = new Desk();
  expect(await desk.relam('import', desk.file('parts.csv', 'pno,qty\nP1,4\n007,5\n'), '--key', 'pno')).toMatchObject({
    status: 0,
    out: '',
  });
  return desk;
}

test('the airports queries give what the files say, though both relations have _row', async () => {
  const desk = new Desk();
  await desk.relam('import', join(DATA, 'airports.csv'));
  await desk.relam('import', join(DATA, 'flights-airport.csv'), '--as', 'routes');
  const json = async (text: string): Promise<unknown> =>
    JSON.parse((await desk.relam('query', text, '--format', 'json')).out);
  const [airports, routes]: Record<string, string>[][] = ['airports.csv', 'flights-airport.csv'].map((name) =>
    parse(readFileSync(join(DATA, name)), { columns: true }),
  );

  const northern = airports.filter(({ state, latitude }) => state === 'AK' && Number(latitude) > 60);
  const cities = [...new Set(northern.map(({ city }) => city))].sort().slice(0, 5);
  expect(
    await json("airports | restrict state = 'AK' and latitude > 60 | project city, state | order city | limit 5"),
  ).toEqual(cities.map((city) => ({ city, state: 'AK' })));

  const states = new Map(airports.map(({ iata, state }) => [iata, state]));
  const totals = new Map<string | undefined, number>();
  for (const { origin, count } of routes)
    totals.set(states.get(origin), (totals.get(states.get(origin)) ?? 0) + Number(count));
  expect(
    await json(
      'routes | join airports on origin = iata | summarize flights = sum(count) by state | order flights desc',
    ),
  ).toEqual(
    [...totals].map(([state, flights]) => ({ state, flights })).sort((one, other) => other.flights - one.flights),
  );
});

describe('usage', () => {
  const others = [['query', 'r'], ['export', 'r'], ['info'], ['check'], ['compact'], ['shell'], ['backup', 'copy']];

  test.each([['import'], ...others])('%s has help with an example', async (command) => {
    const outcome = await new Desk().bare(command, '--help');
    expect(outcome).toEqual({ status: 0, out: expect.stringContaining(`Example:\n  relam ${command} `), error: '' });
  });

  test.each(others)('%s does not create a database', async (command, ...args) => {
    const desk = new Desk();
    const error = expect.stringContaining(`there is no database ${desk.db}`);
    expect(await desk.relam(command, ...args)).toEqual({ status: 1, out: '', error });
    expect(existsSync(desk.db)).toBe(false);
  });

  test.each([
    ['qeury'],
    ['query'],
    ['query', 'r', '--format', 'xml'],
    ['query', 'r', '--param', 'x'],
    ['info', 'extra'],
    ['import', '-'],
    ['import', 'f', '--delimiter', 'ab'],
    ['import', 'f', '--type', 'a=string'],
    ['import', 'f', '--skip', 'x'],
  ])('%s %s %s is wrong', async (command, ...args) => {
    expect(await new Desk().relam(command, ...args)).toEqual({
      status: 2,
      out: '',
      error: expect.stringContaining('error:'),
    });
  });
});

describe('import', () => {
  test('that fails leaves no database and no rejects', async () => {
    const desk = new Desk();
    const file = desk.file('a.csv', 'a,b\n1\n');
    expect((await desk.relam('import', file)).error).toContain('line 2');
    expect((await desk.relam('import', `${file}x`)).error).toContain('a.csvx: no such file');
    expect((await desk.relam('import', desk.directory)).error).toContain('is a directory');
    expect((await desk.relam('import', file, '--rejects', `${file}.bad`, '--key', 'c')).status).toBe(1);
    expect(readdirSync(desk.directory).sort()).toEqual(['a.csv', 'standard-input']);
  });

  test('with its arguments swapped harms neither file', async () => {
    const desk = await withParts();
    const file = join(desk.directory, 'parts.csv');
    const before = [readFileSync(file), readFileSync(desk.db)];
    expect((await desk.bare('import', file, desk.db)).status).toBe(1);
    expect([readFileSync(file), readFileSync(desk.db)]).toEqual(before);
  });

  test('reads standard input, under its flags', async () => {
    const desk = new Desk();
    desk.input = 'junk\n1,234\t01/02/2024\tNA\t7\n';
    const flags = '--as r --no-header --skip 1 --delimiter tab --decimal , --dates mdy --null NA --type column4=text';
    expect((await desk.relam('import', '-', ...flags.split(' '))).status).toBe(0);
    expect((await desk.relam('export', 'r', '-f', 'jsonl')).out).toBe(
      '{"_row":1,"column1":1.234,"column2":"2024-01-02","column3":null,"column4":"7"}\n',
    );
  });

  test('writes rejected rows to a new file only', async () => {
    const desk = await withParts();
    const rejects = join(desk.directory, 'bad.csv');
    const args = [desk.file('more.csv', 'qty,pno\nx,P2\n6,P3\n7,P1\n'), '--as', 'parts', '--rejects', rejects];
    const { status, error } = await desk.relam('import', ...args);
    expect([status, error]).toEqual([
      0,
      expect.stringMatching(/line 2: .*line 4: .*added 1 row to parts; wrote 2 bad rows/s),
    ]);
    expect((await desk.relam('import', ...args)).error).toContain('does not overwrite');
    expect(readFileSync(rejects, 'utf8')).toBe('qty,pno\nx,P2\n7,P1\n');
  });

  test('shows progress on a terminal only, and no control character from the file', async () => {
    const desk = new Desk();
    const file = desk.file('a.csv', `\x1b[2Ja\n${`${'x'.repeat(999)}\n`.repeat(1100)}`);
    expect((await desk.relam('import', file)).error.replaceAll('\n', '')).not.toMatch(/\p{Cc}|%/u);
    desk.columns = 40;
    expect((await desk.relam('import', file)).error).toMatch(/\rloading +█+ 100%\r +\r/);
  });
});

test('JSON Lines gives back every value, to a new relation or one like the old', async () => {
  const desk = new Desk();
  const domains = {
    id: t.integer(),
    text: t.text().nullable(),
    code: t.text(),
    big: t.int64(),
    real: t.float64(),
    flag: t.boolean(),
    time: t.timestamp(),
    bytes: t.bytes(),
  };
  const arbitrary = fc.record({
    text: fc.option(fc.string({ unit: 'binary' })),
    code: fc.constantFrom('1', '007', '1.50'),
    big: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
    real: fc.double(),
    flag: fc.boolean(),
    time: fc.date({ noInvalidDate: true }),
    bytes: fc.uint8Array(),
  });
  const rows = fc.sample(arbitrary, { numRuns: 500, seed: 5 }).map((row, id) => ({ id, ...row }));
  for (const [id, real] of [-0, Number.NaN, -1 / 0, 2 ** 53, 1e20, 5e-324, 3].entries()) rows[id].real = real;
  let db = await open(desk.db);
  db.relation('old', { domains, key: ['id'] }).insertMany(rows);
  db.relation('alike', { domains, key: ['id'] });
  db.close();

  desk.input = (await desk.relam('export', 'old', '--format', 'jsonl')).out;
  for (const name of ['new', 'alike']) await desk.relam('import', '-', '--as', name, '--key', 'id');
  db = await open(desk.db);
  for (const name of ['new', 'alike']) expect(db.relation(name).orderBy('id').toArray()).toEqual(rows);
  db.close();
});

test('query takes parameters, explains, and stores', async () => {
  const desk = await withParts();
  const found = await desk.relam(
    'query',
    'parts | restrict pno = $p and qty > $n',
    '--param',
    'p=007',
    '--param',
    'n=4',
    '-f',
    'csv',
  );
  expect(found).toEqual({ status: 0, out: 'pno,qty\n007,5\n', error: '' });
  expect((await desk.relam('query', 'parts | into copy', '--explain')).out).toContain('parts');
  expect((await desk.relam('query', 'parts', '--analyze')).out).toContain('page');
  expect(await desk.relam('query', 'parts | into copy')).toEqual({
    status: 0,
    out: '',
    error: 'created copy with 2 rows\n',
  });
  expect((await desk.relam('export', 'prats')).error).toContain('did you mean parts?');
});

test('info, backup, compact and check', async () => {
  const desk = await withParts();
  const db = await open(desk.db);
  db.relation('parts').index('by_qty', { on: ['qty'] });
  const junk = db.relation('junk', { domains: { id: t.int32(), text: t.text() }, key: ['id'] });
  junk.insert({ id: 1, text: 'x'.repeat(500_000) });
  junk.drop();
  db.close();
  expect((await desk.relam('info')).out).toMatch(
    /1 relation, .* KiB free\n\nparts: 2 rows, indexed, key pno\n {2}pno {2}text\n {2}qty {2}integer, nullable\n {2}directory by_qty: .*qty/,
  );

  const copy = join(desk.directory, 'copy.relam');
  expect((await desk.relam('backup', copy)).status).toBe(0);
  expect((await desk.relam('backup', copy)).status).toBe(1);
  expect((await desk.bare('export', copy, 'parts')).out).toBe('pno,qty\n007,5\nP1,4\n');

  const { size } = statSync(desk.db);
  expect((await desk.relam('compact')).status).toBe(0);
  expect(statSync(desk.db).size).toBeLessThan(size - 400_000);
  expect(await desk.relam('check')).toEqual({ status: 0, out: 'ok\n', error: '' });

  const bytes = readFileSync(desk.db);
  bytes[bytes.lastIndexOf('P1')] ^= 1;
  writeFileSync(desk.db, bytes);
  expect(await desk.relam('check')).toMatchObject({ status: 1, out: expect.stringContaining('page') });
});

test('the shell runs a script as far as its first mistake', async () => {
  const desk = await withParts();
  desk.input = '-- a comment\n.format csv\nparts |\n summarize n = count();\n\nparts | oops\nparts\n';
  expect(await desk.relam('shell')).toEqual({ status: 1, out: 'n\n2\n', error: expect.stringContaining('^^^^') });
});

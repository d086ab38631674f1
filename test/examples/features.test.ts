import { expect, onTestFinished, test, vi } from 'vitest';

/** The lines that an example prints. */
async function linesOf(example: string): Promise<string[]> {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  const argv = vi.spyOn(process, 'argv', 'get').mockReturnValue(['node', 'main.ts']);
  onTestFinished(() => {
    log.mockRestore();
    argv.mockRestore();
  });
  await import(`../../examples/${example}/main.ts`);
  return log.mock.calls.map(([line]) => line);
}

test('language', async () => {
  expect((await linesOf('language')).map((line) => (line.includes(':-') ? 'rule' : JSON.parse(line)))).toEqual([
    'rule',
    { Name: 'Nut', Qty: 3 },
    'rule',
    { Name: 'Screw' },
    'rule',
    { One: 'S1', Other: 'S2' },
  ]);
});

test('directories: each gives the same rows from far fewer pages', async () => {
  const lines = await linesOf('directories');
  expect(lines.pop()).toBe('ticket 1 has more votes than 7919 others');
  const reports = lines.map((line) => /^(\w+), with(?:out)?: tickets (\d.*), from (\d+) pages$/.exec(line).slice(1));
  for (const kind of ['plain', 'partial', 'functional', 'counted']) {
    const [[, expected, scanned], [, found, pages]] = reports.filter(([name]) => name === kind);
    expect(found).toBe(expected);
    expect(Number(pages), kind).toBeLessThan(Number(scanned) / 5);
  }
});

test('constraints', async () => {
  expect(await linesOf('constraints')).toEqual([
    'inserted 2',
    expect.stringMatching(/^row 1: UNIQUE_VIOLATION.*"Ada@example.org".*"one address each"$/),
    expect.stringMatching(/^row 2: CHECK_VIOLATION.*"hours": 90.*"a working week"$/),
    expect.stringMatching(/^row 3: REFERENCE_VIOLATION.*"sales".*"in a team"$/),
    'without the docs team: ada@example.org',
  ]);
});

test('large objects', async () => {
  expect(await linesOf('large-objects')).toEqual([
    'log.txt has 6000000 bytes, and ends "all is well\\nall is done\\n"',
    '0 objects are left',
  ]);
});

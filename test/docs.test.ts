// Runs every `ts` block of the README and of docs/, each as a module of its own in an empty working directory.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test, vi } from 'vitest';
import { temporaryDirectory } from './support/directory.js';
import { type Example, examplesIn } from './support/doc-examples.js';
import { PAGES } from './support/pages.js';

const root = fileURLToPath(new URL('..', import.meta.url));

async function run({ source, claimLines }: Example): Promise<void> {
  const module = join(temporaryDirectory(), 'example.ts');
  writeFileSync(module, source);
  const reached = new Set<number>();
  vi.stubGlobal('claim', (line: number, actual: unknown, expected: unknown) => {
    reached.add(line);
    expect(actual, `the claim on line ${line}`).toEqual(expected);
  });
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  const home = process.cwd();
  process.chdir(temporaryDirectory());
  try {
    await import(/* @vite-ignore */ module);
  } finally {
    process.chdir(home);
    log.mockRestore();
    vi.unstubAllGlobals();
  }
  expect(
    claimLines.filter((line) => !reached.has(line)),
    'lines whose claims were never reached',
  ).toEqual([]);
}

for (const page of PAGES) {
  for (const example of examplesIn(readFileSync(join(root, page), 'utf8')))
    test(`${page}:${example.line}`, () => run(example));
}

describe('the runner of examples', () => {
  const runBlock = (...lines: string[]): Promise<void> => run(examplesIn(['```ts', ...lines, '```'].join('\n'))[0]);

  test('takes claims on expressions, declarations and statements of several lines', () =>
    runBlock(
      "import { readdirSync } from 'node:fs';",
      "import { Compare } from 'relam/am';",
      "readdirSync('.'); // => []",
      'const all: number = Compare.All; // => 7',
      "[all, ')']",
      '  .map((item) => ({',
      '    item,',
      "  })); // => [{ item: 7 }, { item: ')' }]",
    ));

  test('fails on a false claim, on one that is never reached, and on an exception', async () => {
    await expect(runBlock('1 + 1; // => 3')).rejects.toThrow('the claim on line 2');
    await expect(runBlock('if (false) {', '  1; // => 1', '}')).rejects.toThrow('never reached');
    await expect(runBlock("throw new Error('broken');")).rejects.toThrow('broken');
  });
});

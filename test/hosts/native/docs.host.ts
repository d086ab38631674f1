// A page's `sh` blocks are one script, whose output is its `text` blocks. Its other code comes from the examples.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { temporaryDirectory } from '../../support/directory.js';
import { PYTHON_BIN, ROOT, start } from './hosts.js';

const EXAMPLE_FOLDERS: Record<string, string> = { c: 'c', fortran: 'fortran', python: 'wasmtime', go: 'wazero' };

function sourcesIn(folder: string): string {
  return readdirSync(join(ROOT, 'examples', folder), { withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ name }) => readFileSync(join(ROOT, 'examples', folder, name), 'utf8'))
    .join('');
}

describe.each(['abi.md', 'c-and-fortran.md'])('docs/reference/%s', (name) => {
  const page = readFileSync(join(ROOT, 'docs/reference', name), 'utf8');
  const blocks = Array.from(page.matchAll(/^```(\w*)\n([\s\S]*?)^```/gm), ([, language, code]) => ({ language, code }));
  const joined = (wanted: string): string =>
    blocks.map(({ language, code }) => (language === wanted ? code : '')).join('');

  test('has commands that print what it says', async () => {
    const env = { RELAM: ROOT, PATH: `${PYTHON_BIN}:${process.env.PATH}` };
    const outcome = await start(['sh', '-euc', joined('sh')], { cwd: temporaryDirectory(), env }).finish();
    expect(outcome, outcome.errors).toMatchObject({ status: 0, output: joined('text') });
  });

  test('quotes the examples, with a line of three dots for each gap', () => {
    const quotations = blocks.filter(({ language }) => !['sh', 'text', 'ts'].includes(language));
    expect(quotations).not.toEqual([]);
    for (const { language, code } of quotations) {
      for (const passage of code.split('...\n')) expect(sourcesIn(EXAMPLE_FOLDERS[language])).toContain(passage);
    }
  });
});

// What a new user does: install in an empty folder, and run the README's first sample and the command.

import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { temporaryDirectory } from '../../support/directory.js';
import { examplesIn } from '../../support/doc-examples.js';
import { ROOT, start, success } from '../native/hosts.js';
import { install, RUNTIMES, TARBALL } from './project.js';

const CLAIM = `import { deepStrictEqual } from 'node:assert';
  const claim = (line, actual, expected) => deepStrictEqual(actual, expected, 'the claim on line ' + line);`;

/** A repository of the files here as they are now, committed or not. */
function gitUrl(): string {
  const folder = temporaryDirectory();
  const git = (...words: string[]): unknown => execFileSync('git', words, { cwd: folder });
  git('init', '--quiet');
  git(`--work-tree=${ROOT}`, 'add', '--all');
  git('-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '--quiet', '--message=Snapshot');
  return `git+${pathToFileURL(folder)}`;
}

test.each([
  ['the tarball', () => TARBALL],
  ['a git URL', gitUrl],
])('installed from %s, the sample and the command run', { timeout: 900_000 }, async (_name, source) => {
  const folder = temporaryDirectory();
  install(folder, source());
  const inFolder = (...command: string[]) => start(command, { cwd: folder }).finish();
  const query = ['query', 'shop.relam', 'parts | restrict weight > 15 | project name', '--format', 'json'];
  writeFileSync(join(folder, 'parts.csv'), 'name,weight\nNut,12\nBolt,17\n');
  expect(await inFolder('npx', '--no', 'relam', 'import', 'shop.relam', 'parts.csv')).toMatchObject({ status: 0 });
  const answer = await inFolder('npx', '--no', '--', 'relam', ...query);
  expect(JSON.parse(answer.output)).toEqual([{ name: 'Bolt' }]);
  for (const [name, runtime] of Object.entries(RUNTIMES))
    expect(await inFolder(...runtime, 'node_modules/relam/dist/node/cli.js', ...query), name).toEqual(
      success(answer.output),
    );

  const [sample] = examplesIn(readFileSync(join(folder, 'node_modules/relam/README.md'), 'utf8'));
  writeFileSync(
    join(folder, 'sample.js'),
    CLAIM + transformSync(sample.source, { loader: 'ts', target: 'node20' }).code,
  );
  for (const [name, runtime] of Object.entries(RUNTIMES)) {
    const outcome = await start([...runtime, join(folder, 'sample.js')], { cwd: temporaryDirectory() }).finish();
    expect(outcome, name).toMatchObject({ status: 0, errors: '' });
  }
});

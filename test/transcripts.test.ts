// Runs the `console` blocks of the README and of docs/ with the built command, and compares what a user would see.
// A page's blocks share one directory, which starts with the airports data in it.

import { spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { COMMAND, DATA } from './cli/relam.js';
import { temporaryDirectory } from './support/directory.js';
import { PAGES } from './support/pages.js';

const root = fileURLToPath(new URL('..', import.meta.url));

/** A command follows "$ ", and goes on after a line that ends in a backslash. `npx relam` is the same command. */
function replay(transcript: string, cwd: string, commands: string): string {
  const env = { ...process.env, PATH: commands + delimiter + process.env.PATH };
  return Array.from(transcript.matchAll(/^\$ ((?:.*\\\n)*.*)\n/gm), ([typed, command]) => {
    const script = `exec 2>&1\n${command.replace(/\bnpx relam\b/g, 'relam')}`;
    return typed + spawnSync('sh', ['-c', script], { cwd, env, encoding: 'utf8' }).stdout;
  }).join('');
}

for (const page of PAGES) {
  const blocks = [...readFileSync(join(root, page), 'utf8').matchAll(/^```console\n([\s\S]*?)^```/gm)];
  if (blocks.length === 0) continue;
  // They are written for a POSIX shell.
  test.skipIf(process.platform === 'win32')(`the transcripts of ${page}`, () => {
    const [cwd, commands] = [temporaryDirectory(), temporaryDirectory()];
    writeFileSync(join(commands, 'relam'), `#!/bin/sh\nexec "${process.execPath}" "${COMMAND}" "$@"\n`, {
      mode: 0o755,
    });
    for (const name of ['airports.csv', 'flights-airport.csv']) copyFileSync(join(DATA, name), join(cwd, name));
    symlinkSync(join(root, 'node_modules'), join(cwd, 'node_modules'));
    for (const [, transcript] of blocks) expect(replay(transcript, cwd, commands)).toBe(transcript);
  });
}

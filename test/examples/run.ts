import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { temporaryDirectory } from '../support/directory.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** What a program prints when it is run as a user would run it. It must leave no file behind. */
export function outputOf(program: string, ...args: string[]): string {
  const scratch = temporaryDirectory();
  const output = execFileSync(process.execPath, ['--import', 'tsx', join(ROOT, program), ...args], {
    cwd: ROOT,
    encoding: 'utf8',
    env: { ...process.env, TMPDIR: scratch, TSX_DISABLE_CACHE: '1' },
  });
  expect(readdirSync(scratch).filter((name) => !name.startsWith('tsx-'))).toEqual([]);
  expect(readdirSync(ROOT).filter((name) => name.includes('.relam'))).toEqual([]);
  return output;
}

// Writes TPC-H's tables as text with tpchgen-cli, which it installs on first use.

import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE } from '../common/cache.js';

export const SCALE = 0.1;

const VERSION = '4.0.0';
const VENV = join(CACHE, `tpchgen-${VERSION}`);

function programOf(name: string): string {
  return process.platform === 'win32' ? join(VENV, 'Scripts', `${name}.exe`) : join(VENV, 'bin', name);
}

function install(): void {
  const python = ['python3', 'python'].find((name) => spawnSync(name, ['-c', 'import venv, ensurepip']).status === 0);
  if (!python)
    throw new Error(
      "TPC-H's data comes from tpchgen-cli, a Python package, but no python3 with the venv module is on the PATH. " +
        'Install Python 3 (on Debian, python3-venv), or leave this suite out with --suite rows,requests,cliffs.',
    );
  execFileSync(python, ['-m', 'venv', VENV], { stdio: 'inherit' });
  const pip = ['-m', 'pip', 'install', '--quiet', '--disable-pip-version-check', `tpchgen-cli==${VERSION}`];
  execFileSync(programOf('python'), pip, { stdio: 'inherit' });
}

export function generate(folder: string): void {
  if (!existsSync(programOf('tpchgen-cli'))) install();
  execFileSync(programOf('tpchgen-cli'), ['--quiet', '--scale-factor', String(SCALE), '--output-dir', folder]);
}

import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll } from 'vitest';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

export const TARBALL = here('build/relam.tgz');

/** What programs/tour.js returns. */
export const TOUR_RESULT = { sorted: true, problems: [], copied: 30_000, last: { id: 29_999, label: 'nº 0' } };

/** What programs/everything.js returns. */
export const EVERYTHING_RESULT = { rows: [{ name: 'Bolt' }], locked: true };

export function tool(name: string): string {
  return here(`node_modules/.bin/${name}`);
}

/** The package's entry points that are JavaScript, as a program names them. */
export function codeEntries(): string[] {
  const { exports } = JSON.parse(readFileSync(here('../../../package.json'), 'utf8'));
  return Object.keys(exports).flatMap((path) => (exports[path].types ? `relam${path.slice(1)}` : []));
}

export function install(folder: string, source: string, ...flags: string[]): void {
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  execFileSync('npm', ['install', '--prefer-offline', '--loglevel=error', ...flags, source], { cwd: folder });
}

/** For the tests of one file: a folder outside the repository, with the tarball installed and a copy of programs/. */
export function project(): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'relam-project-')));
  beforeAll(() => {
    install(folder, TARBALL, '--ignore-scripts');
    cpSync(here('programs'), folder, { recursive: true });
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Bundles a folder's page and worker into its site/, beside its HTML and CSS. */
export function bundleSite(folder: string, extension: 'js' | 'ts'): void {
  const flags = ['--bundle', '--format=esm', '--log-level=warning', '--outdir=site'];
  execFileSync(tool('esbuild'), [`page.${extension}`, `worker.${extension}`, ...flags], { cwd: folder });
  for (const name of readdirSync(folder).filter((entry) => /\.(?:html|css)$/.test(entry)))
    cpSync(join(folder, name), join(folder, 'site', name));
}

/** Each runtime's command, up to the program that it runs. */
export const RUNTIMES = {
  Node: [process.execPath],
  'Node 24': [tool('node')],
  Bun: [tool('bun'), '--no-install'],
  Deno: ['env', 'DENO_NO_UPDATE_CHECK=1', tool('deno'), 'run', '--allow-all'],
};

/** Every JavaScript host that has real files, as a command like those of ../native/hosts.ts. */
export function scriptHosts(folder: string): Record<string, string[]> {
  const hosts = Object.entries(RUNTIMES).map(([name, runtime]) => [name, [...runtime, join(folder, 'main.js')]]);
  return {
    ...Object.fromEntries(hosts),
    'node:wasi': [process.execPath, '--no-warnings', join(folder, 'raw-module.js')],
  };
}

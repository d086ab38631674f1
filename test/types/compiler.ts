import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { temporaryDirectory } from '../support/directory.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export interface Diagnostic {
  file: string;
  line: number;
  message: string;
}

/** Compiles modules, given by name, with the project's strict settings. They must be fit for declarations too. */
export function compile(modules: Record<string, string>): Diagnostic[] {
  const directory = temporaryDirectory();
  const compilerOptions = {
    rootDir: '/',
    typeRoots: [join(ROOT, 'node_modules/@types')],
    declaration: true,
    noUnusedLocals: false,
  };
  const include = ['*.ts', join(ROOT, 'bindings/wasm.d.ts')];
  const files = {
    ...modules,
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({ extends: join(ROOT, 'tsconfig.json'), compilerOptions, include }),
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(directory, name), text);
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const { stdout, stderr, status } = spawnSync(process.execPath, [tsc, '--pretty', 'false'], {
    cwd: directory,
    encoding: 'utf8',
  });
  if (status !== 0 && stdout === '') throw new Error(`the compiler did not run: ${stderr}`);
  return stdout
    .split(/^(?=\S)/m)
    .filter(Boolean)
    .map((text) => {
      const [, file = '', line = '0', message = text] = /^(.*?)\((\d+),\d+\): error TS\d+: (.*)$/s.exec(text) ?? [];
      return { file: basename(file), line: Number(line), message: message.trim() };
    });
}

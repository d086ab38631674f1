// The examples all do one thing: add the parts on standard input to a database, reopen it, and list its parts.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
export const PYTHON_BIN = fileURLToPath(new URL('.venv/bin', import.meta.url));
export const VALGRIND = ['valgrind', '--quiet', '--error-exitcode=99', '--leak-check=full'];

const PROMPT = 'Enter parts: number name weight\n';

export function built(name: string): string {
  return fileURLToPath(new URL(`build/${name}`, import.meta.url));
}

/** The examples that take the module as a file, before their last argument, the database. */
export function wasiHosts(module: string): Record<'Wasmtime' | 'wazero', string[]> {
  const wasm = join(ROOT, 'bindings', module);
  return {
    Wasmtime: [join(PYTHON_BIN, 'python'), join(ROOT, 'examples/wasmtime/main.py'), wasm],
    wazero: [built('parts-wazero'), wasm],
  };
}

export const HOSTS = { ...wasiHosts('relam.wasm'), C: [built('parts-c')], Fortran: [built('parts-fortran')] };

export interface Outcome {
  status: number | null;
  output: string;
  /** Without the prompt. */
  errors: string;
}

export interface Running {
  /** Resolves once the example has the database open, and rejects if it ends first. */
  opened(): Promise<void>;
  finish(input?: string): Promise<Outcome>;
  /** Resolves once the program has taken all but a pipe's worth of the input. */
  feed(input: string): Promise<unknown>;
  kill(): Promise<unknown>;
  pid: number | undefined;
}

export function start([program, ...parameters]: string[], options: { cwd?: string; env?: object } = {}): Running {
  const child = spawn(program, parameters, { cwd: options.cwd, env: { ...process.env, ...options.env } });
  const closed = once(child, 'close');
  let [output, errors] = ['', ''];
  const prompted = new Promise<boolean>((resolve) => {
    child.stderr.on('data', (text) => {
      errors += text;
      if (errors.includes(PROMPT)) resolve(true);
    });
  });
  child.stdout.on('data', (text) => {
    output += text;
  });
  // A program that is refused ends without reading its input.
  child.stdin.on('error', () => {});
  const kill = (): Promise<unknown> => {
    child.kill('SIGKILL');
    return closed;
  };
  onTestFinished(async () => void (await kill()));
  return {
    pid: child.pid,
    kill,
    feed: (input) => new Promise((resolve) => child.stdin.write(input, resolve)),
    async opened() {
      if (!(await Promise.race([prompted, closed.then(() => false)]))) throw new Error(`it ended early: ${errors}`);
    },
    async finish(input = '') {
      child.stdin.end(input);
      const [status] = await closed;
      return { status, output, errors: errors.replace(PROMPT, '') };
    },
  };
}

export function run(command: string[], input = ''): Promise<Outcome> {
  return start(command).finish(input);
}

export async function hold(command: string[]): Promise<Running> {
  const running = start(command);
  await running.opened();
  return running;
}

export function success(output: string): Outcome {
  return { status: 0, output, errors: '' };
}

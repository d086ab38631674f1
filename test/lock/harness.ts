import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { onTestFinished } from 'vitest';
import { acquireLock } from '../../host/platform/node/lock.js';
import { type Claim, claimName, currentAuthor, newClaim } from '../../host/platform/node/lock-claim.js';
import { type View, viewOf } from '../../host/platform/node/lock-disk.js';
import type { Verdict } from '../../host/platform/node/lock-evidence.js';
import type { LockOutcome } from '../../host/platform/platform.js';
import type { Command, Reply } from './contender.js';

const CONTENDER = new URL('contender.ts', import.meta.url);

export const NOBODY = 65534;
export const isRoot = process.getuid?.() === 0;
export const isLinux = process.platform === 'linux';
/** A command prefix that runs a program as process 1 of its own PID namespace, as a container does. */
export const CONTAINER = ['unshare', '--pid', '--kill-child', '--mount-proc'];
export const hasContainers = spawnSync(CONTAINER[0], [...CONTAINER.slice(1), 'true']).status === 0;

export const isWindows = process.platform === 'win32';
/** Windows lets only some users make symbolic links. */
export const hasSymlinks = !isWindows;

/** An empty directory that is removed after the test, and the names of a database and its lock in it. */
export function scratch(): { directory: string; path: string; lock: string } {
  const directory = realpathSync(mkdtempSync(join(tmpdir(), 'relam-lock-')));
  chmodSync(directory, 0o755);
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return { directory, path: join(directory, 'db'), lock: join(directory, 'db-lock') };
}

/** Acquires in the test's own thread, until the test ends at the latest. */
export function acquire(path: string, timeout = 0): LockOutcome {
  const outcome = acquireLock(path, { readOnly: false, timeout });
  onTestFinished(() => release(outcome));
  return outcome;
}

export function release(outcome: LockOutcome): void {
  if (outcome.held) outcome.release();
}

/** Leaves a claim like one of this thread's, but for `changes`. */
export function plantClaim(lock: string, changes: Partial<Claim>): string {
  mkdirSync(lock, { recursive: true });
  const claim = { ...newClaim(currentAuthor(), viewOf(lock) as View), ...changes };
  const path = join(lock, claimName(claim));
  writeFileSync(path, '');
  return path;
}

/** What a contender makes of the claims that are there, with the lock left as it was unless they were dead. */
export function verdictOn(path: string): Verdict {
  const outcome = acquire(path);
  release(outcome);
  return outcome.held ? 'dead' : outcome.holder.endsWith(`remove ${path}-lock`) ? 'unknown' : 'alive';
}

export interface Contender {
  ask(command: Command): Promise<Reply>;
  /** Ends it abruptly, and waits until it is gone. */
  kill(): Promise<unknown>;
  /** Closes its input, and returns all that it wrote to stderr once it has ended by itself. */
  finish(): Promise<string>;
  pid: number;
}

export async function startProcess(prefix: string[] = []): Promise<Contender> {
  const [program, ...parameters] = [...prefix, process.execPath, '--import', 'tsx', fileURLToPath(CONTENDER)];
  const child = spawn(program, parameters);
  const closed = once(child, 'close');
  return connect(child, closed, () => child.kill('SIGKILL'));
}

export async function startWorker(): Promise<Contender> {
  const source = `import('tsx/esm/api').then((tsx) => tsx.tsImport('${CONTENDER}', '${import.meta.url}'))`;
  const worker = new Worker(source, { eval: true, execArgv: [], stdin: true, stdout: true, stderr: true });
  return connect(worker, once(worker, 'exit'), () => worker.terminate());
}

async function connect(
  { stdin, stdout, stderr }: { stdin: Writable | null; stdout: Readable; stderr: Readable },
  ended: Promise<unknown>,
  stop: () => void,
): Promise<Contender> {
  let errors = '';
  stderr.on('data', (text) => {
    errors += text;
  });
  const replies = createInterface({ input: stdout })[Symbol.asyncIterator]();
  const ask = async (command: Command): Promise<Reply> => {
    stdin?.write(`${JSON.stringify(command)}\n`);
    const reply = await replies.next();
    if (reply.done) throw new Error(`The contender ended without a reply. ${errors}`);
    return JSON.parse(reply.value);
  };
  const kill = async (): Promise<void> => {
    stop();
    await ended;
  };
  const finish = async (): Promise<string> => {
    stdin?.end();
    await ended;
    return errors;
  };
  onTestFinished(kill);
  return { ask, kill, finish, pid: Number((await ask({ do: 'identify' })).pid) };
}

export async function startAsNobody(): Promise<Contender> {
  const contender = await startProcess();
  await contender.ask({ do: 'become', user: NOBODY });
  return contender;
}

/** Has them all try for the lock in the same millisecond, and returns the replies. */
export function race(contenders: Contender[], path: string): Promise<Reply[]> {
  const at = Date.now() + 15;
  return Promise.all(contenders.map((contender) => contender.ask({ do: 'acquire', path, at })));
}

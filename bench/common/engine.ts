// An engine in a process of its own. Neither WebAssembly nor SQLite can be interrupted, so a query that overruns is
// cut short by ending the process, and the next order starts another.

import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { EngineName } from './trial.js';
import type { Order, Reply } from './worker.js';

export interface Site {
  suite: string;
  /** The folder with its loaded databases. */
  loaded: string;
  /** A folder for CPU profiles of relam. */
  profile?: string;
}

function replyFrom(child: ChildProcess): Promise<Reply> {
  return new Promise((settle) => {
    const stopped = (): void => settle({ error: 'its process stopped' });
    child.once('exit', stopped).once('message', (reply: Reply) => {
      child.off('exit', stopped);
      settle(reply);
    });
  });
}

export class Engine {
  private running?: { child: ChildProcess; own: string };

  constructor(
    readonly name: EngineName,
    private readonly site: Site,
  ) {}

  /** Gives nothing if the order was cut short. */
  async ask(order: Order, budgetMilliseconds: number): Promise<Reply | undefined> {
    const child = this.running?.child ?? (await this.start());
    let timer: NodeJS.Timeout | undefined;
    const overrun = new Promise<undefined>((settle) => {
      timer = setTimeout(() => settle(undefined), order.milliseconds + budgetMilliseconds);
    });
    child.send(order);
    const reply = await Promise.race([replyFrom(child), overrun]);
    clearTimeout(timer);
    if (!reply || reply.error) await this.stop(true);
    return reply;
  }

  async stop(byForce = false): Promise<void> {
    if (!this.running) return;
    const { child, own } = this.running;
    this.running = undefined;
    if (child.exitCode === null && child.signalCode === null) {
      if (byForce) child.kill('SIGKILL');
      else child.disconnect();
      await once(child, 'exit');
    }
    rmSync(own, { recursive: true, force: true });
  }

  private async start(): Promise<ChildProcess> {
    const { suite, loaded, profile } = this.site;
    const own = mkdtempSync(join(tmpdir(), 'relam-bench-'));
    const profiling =
      profile && this.name.startsWith('relam')
        ? [
            '--cpu-prof',
            `--cpu-prof-dir=${resolve(process.env.INIT_CWD ?? '.', profile)}`,
            `--cpu-prof-name=${suite}-${this.name.replace(' ', '-')}.cpuprofile`,
          ]
        : [];
    const child = fork(new URL('worker.ts', import.meta.url), [suite, this.name, loaded, own], {
      execArgv: [...process.execArgv, ...profiling],
      serialization: 'advanced',
    });
    this.running = { child, own };
    if ((await replyFrom(child)).error) throw new Error(`${this.name} did not start`);
    return child;
  }
}

export async function withEngines<Result>(
  names: readonly EngineName[],
  site: Site,
  work: (engines: Engine[]) => Promise<Result>,
): Promise<Result> {
  const engines = names.map((name) => new Engine(name, site));
  try {
    return await work(engines);
  } finally {
    for (const engine of engines) await engine.stop();
  }
}

// Runs one scenario: each engine in its own process, one at a time, taking turns at every task of every round.

import { type ChildProcess, fork } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { nameOf, type Scenario } from './data.js';
import type { Reply, Request } from './worker.js';
import { type EngineName, WORKS, type WorkName } from './works.js';

export interface Measurements {
  scenario: Scenario;
  /** Nanoseconds a row, in each round. */
  times: Partial<Record<WorkName, Partial<Record<EngineName, number[]>>>>;
  fileBytes: Partial<Record<EngineName, number>>;
}

function replyFrom(name: EngineName, child: ChildProcess, request?: Request): Promise<Reply> {
  return new Promise((resolve, reject) => {
    const fail = (): void => reject(new Error(`${name} stopped at ${request?.work ?? 'its start'}`));
    child.once('exit', fail).once('message', (reply: Reply) => {
      child.off('exit', fail);
      resolve(reply);
    });
    if (request) child.send(request);
  });
}

export async function measure(
  scenario: Scenario,
  names: EngineName[],
  works: WorkName[],
  rounds: number,
): Promise<Measurements> {
  const root = mkdtempSync(join(tmpdir(), 'relam-bench-'));
  const result: Measurements = { scenario, times: {}, fileBytes: {} };
  const engines = names.map((name) => ({
    name,
    child: fork(new URL('worker.ts', import.meta.url), [
      name,
      mkdtempSync(join(root, 'engine-')),
      JSON.stringify(scenario),
    ]),
  }));
  try {
    await Promise.all(engines.map(({ name, child }) => replyFrom(name, child)));
    for (let round = 0; round < rounds; round++) {
      console.error(`${nameOf(scenario)}: round ${round + 1} of ${rounds}`);
      for (const work of (Object.keys(WORKS) as WorkName[]).filter(
        (each) => each === 'insert' || works.includes(each),
      )) {
        const answers = new Map<unknown, EngineName>();
        const smallCacheBytes = (result.fileBytes['better-sqlite3'] ?? result.fileBytes.relam ?? 0) / 10;
        for (const { name, child } of round % 2 === 0 ? engines : engines.toReversed()) {
          const { nanoseconds, answer } = await replyFrom(name, child, { work, smallCacheBytes });
          if (nanoseconds === undefined) continue;
          const times = result.times[work] ?? {};
          result.times[work] = { ...times, [name]: [...(times[name] ?? []), nanoseconds] };
          answers.set(answer, name);
          if (work === 'insert') result.fileBytes[name] = (await replyFrom(name, child, { work: 'size' })).bytes;
        }
        if (answers.size > 1 || answers.has(undefined))
          throw new Error(`${work}: the answers differ: ${JSON.stringify([...answers])}`);
      }
    }
  } finally {
    for (const { child } of engines) child.kill();
    rmSync(root, { recursive: true, force: true, maxRetries: 3 });
  }
  return result;
}

import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as pause } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { OpenOptions } from 'relam/am';
import { onTestFinished } from 'vitest';
import { platform } from '../../../host/platform/node/index.js';
import { temporaryDirectory } from '../../support/directory.js';
import { assertSound, newAm, ok } from '../../support/instances.js';
import { assertAmong, type Facts, readFacts } from './facts.js';
import { COUNTER, entriesOf, LEDGER_RELATIONS } from './ledger.js';
import { Random } from './random.js';
import { Session, TINY_CACHE } from './session.js';

const WRITER = fileURLToPath(new URL('writer.ts', import.meta.url));

/** A real file with the ledger's relations, before its first transaction. */
export function createLedger(): { path: string; facts: Facts } {
  const session = new Session(platform, join(temporaryDirectory(), 'ledger'));
  session.start();
  for (const [index, name] of LEDGER_RELATIONS.entries()) session.create(name, index + 1);
  session.put(LEDGER_RELATIONS[0], { key: COUNTER, value: '0' });
  session.close();
  return { path: session.path, facts: session.committed };
}

export interface Writer {
  pid: number;
  /** Waits for this many more lines. */
  hear(count: number): Promise<void>;
  /** Returns the last number that it printed. */
  kill(): Promise<number>;
  /** Has it close the database once it has written its last transaction. */
  finish(): Promise<void>;
}

export function startWriter(path: string, options: OpenOptions, last = Number.POSITIVE_INFINITY): Writer {
  const child = spawn(process.execPath, ['--import', 'tsx', WRITER, path, JSON.stringify(options), String(last)], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const closed = once(child, 'close');
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  let printed = 0;
  onTestFinished(() => void child.kill('SIGKILL'));
  return {
    pid: Number(child.pid),
    async hear(count) {
      for (let left = count; left > 0; left--) {
        const line = await lines.next();
        assert.ok(!line.done, 'the writer ended by itself');
        printed = Number(line.value);
      }
    },
    async kill() {
      child.kill('SIGKILL');
      for await (const line of lines) printed = Number(line);
      assert.deepEqual(await closed, [null, 'SIGKILL'], 'the writer ended by itself');
      return printed;
    },
    finish: () => new Promise((resolve) => child.stdin.end(resolve)),
  };
}

/** Kills one writer after another, and returns how many transactions they made and how many of them left a log. */
export async function killWriters(count: number, seed: number): Promise<{ transactions: number; logsLeft: number }> {
  const random = new Random(seed);
  const { path, facts } = createLedger();
  const am = newAm();
  const counts = { transactions: 0, logsLeft: 0 };
  for (let round = 1; round <= count; round++) {
    const writer = startWriter(path, { ...random.pick([{}, TINY_CACHE]), durability: round % 2 ? 'full' : 'relaxed' });
    await writer.hear(1 + random.pick([0, 1, 5, 20]));
    await pause(random.below(25));
    const acknowledged = Math.max(counts.transactions, await writer.kill());
    counts.logsLeft += Number(existsSync(`${path}-wal`));

    // A reader leaves the recovery to the next writer, which may be killed in it.
    ok(am, am.BEGIN(path, { readOnly: round < count }));
    assertSound(am);
    const found = readFacts(am);
    ok(am, am.END());
    const last = Number(found.get(`${LEDGER_RELATIONS[0]}/${COUNTER}`));
    assert.ok(last === acknowledged || last === acknowledged + 1, `${last} is there, ${acknowledged} was acknowledged`);
    while (counts.transactions < last) {
      for (const { relation, key, value } of entriesOf(++counts.transactions)) {
        if (value === undefined) facts.delete(`${relation}/${key}`);
        else facts.set(`${relation}/${key}`, value);
      }
    }
    assertAmong(found, [facts]);
  }
  // A kill between the creation of a temporary file and the removal of its name leaves it, empty.
  assert.deepEqual(
    readdirSync(dirname(path)).filter((name) => !name.includes('-tmp-')),
    ['ledger'],
  );
  return counts;
}

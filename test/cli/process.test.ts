// What only a real process shows: pipes, signals and a terminal.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { temporaryDirectory } from '../support/directory.js';
import { COMMAND, DATA, Desk } from './relam.js';

const RELAM = `"${process.execPath}" "${COMMAND}"`;
const PATIENCE = { timeout: 30_000, interval: 20 };

async function withAirports(): Promise<Desk> {
  const desk = new Desk();
  await desk.relam('import', join(DATA, 'airports.csv'), '--key', 'iata');
  return desk;
}

test('a closed pipe ends an endless result quietly', async () => {
  const { db } = await withAirports();
  const child = spawn(process.execPath, [COMMAND, 'query', db, 'airports | product airports | product airports']);
  onTestFinished(() => void child.kill());
  const [errors, exit] = [text(child.stderr), once(child, 'exit')];
  expect(String(await once(child.stdout, 'data'))).toMatch(/^iata /);
  child.stdout.destroy();
  expect([await exit, await errors]).toEqual([[0, null], '']);
});

test('an export can be piped into the same database, and no file is left of the pipe', async () => {
  const { db } = await withAirports();
  const temporary = temporaryDirectory();
  const env = { ...process.env, TMPDIR: temporary, TEMP: temporary };
  const line = `${RELAM} export "${db}" airports | ${RELAM} import "${db}" - --as copy`;
  expect(spawnSync(line, { shell: true, env, encoding: 'utf8' }).stderr).toContain('created copy with 3,376 rows');
  expect(readdirSync(temporary)).toEqual([]);
});

test.runIf(process.platform !== 'win32')('Ctrl-C in a first import leaves nothing behind', async () => {
  const desk = new Desk();
  const file = desk.file('long.csv', `a,b\n1,2\n1,2,3\n${'1,2\n'.repeat(1e6)}`);
  const rejects = join(desk.directory, 'rejects.csv');
  const child = spawn(process.execPath, [COMMAND, 'import', desk.db, file, '--rejects', rejects], { stdio: 'ignore' });
  onTestFinished(() => void child.kill());
  const exit = once(child, 'exit');
  // The bad row shows that loading has begun.
  await vi.waitFor(() => expect(existsSync(rejects)).toBe(true), PATIENCE);
  child.kill('SIGINT');
  expect(await exit).toEqual([null, 'SIGINT']);
  expect(readdirSync(desk.directory)).toEqual(['long.csv']);
});

// The terminal comes from util-linux's `script`.
test.runIf(process.platform === 'linux')('the shell completes, remembers, and survives Ctrl-C in a write', async () => {
  const desk = await withAirports();
  const history = join(desk.directory, 'history');
  const env = { ...process.env, RELAM_HISTORY: history, NO_COLOR: '1', TERM: 'xterm' };
  const shell = spawn('script', ['-qec', `exec ${RELAM} shell "${desk.db}"`, '/dev/null'], { env });
  onTestFinished(() => void shell.kill());
  let screen = '';
  shell.stdout.setEncoding('utf8').on('data', (chunk) => {
    screen += chunk;
  });
  async function type(keys: string, expected: RegExp): Promise<void> {
    screen = '';
    shell.stdin.write(keys);
    await vi.waitFor(() => expect(screen).toMatch(expected), PATIENCE);
  }

  await type('', /relam> /);
  await type('airp', /airp/);
  await type('\t', /orts/);
  await type(' | summarize n = max(lati', /lati/);
  await type('\t', /tude/);
  await type(')\r', /71\.2854475.*relam> /s);
  expect(screen).not.toMatch(/\[[12]m/);

  await type('airports | product airports | product airports | into endless\r', /endless/);
  await vi.waitFor(() => expect(statSync(desk.db).size).toBeGreaterThan(4e6), PATIENCE);
  await type('\x03', /stopped.*relam> /s);
  await type('half a line', /line/);
  await type('\x03', /relam> /);
  await type('.check\r', /\bok\b.*relam> /s);
  await type('\x1b[A\x1b[A\x1b[A', /max\(latitude\)/);
  await type('\x03', /relam> /);
  shell.stdin.write('\x04');
  expect((await once(shell, 'exit'))[0]).toBe(0);
  expect(readFileSync(history, 'utf8')).toMatch(/^airports \| summarize n = max\(latitude\)\n/);
  expect((await desk.relam('info')).out).toContain('1 relation');
});

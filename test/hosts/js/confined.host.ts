// Processes that are short of rights, of addresses or of room on a real disk.

import { execFileSync, spawnSync } from 'node:child_process';
import { appendFileSync, mkdirSync, readdirSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { open, t } from 'relam';
import { expect, onTestFinished, test } from 'vitest';
import { temporaryDirectory } from '../../support/directory.js';
import { run } from '../native/hosts.js';
import { databasePath } from '../native/parts.js';
import { project, RUNTIMES } from './project.js';

const folder = project();
const NOTES = { domains: { id: t.integer(), text: t.text() }, key: ['id'] } as const;

async function outcomesUnder(command: string[]): Promise<Record<string, string>> {
  const path = databasePath();
  (await open(path)).close();
  return JSON.parse((await run([...command, join(folder, 'confined.js'), path])).output);
}

test.each([
  ['Node', process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission'],
  ['Node 24', '--permission'],
] as const)('the permission model of %s allows reading, and is named where it stops a sync', async (name, flag) => {
  const refusal = expect.stringMatching(/^RelamError ACCESS_DENIED: .*could not be synced: .*Permission Model/);
  const outcomes = await outcomesUnder([...RUNTIMES[name], flag, '--allow-fs-read=*', '--allow-fs-write=*']);
  expect(outcomes).toEqual({ memory: 'works', read: 'works', write: refusal, create: refusal });
});

test('a limit on addresses is named, with a remedy that works', async () => {
  const limited = ['sh', '-c', 'ulimit -v 4000000; exec "$@"', 'sh', process.execPath];
  expect((await outcomesUnder(limited)).memory).toMatch(/^RelamError OUT_OF_MEMORY: .*--disable-wasm-trap-handler/);
  expect((await outcomesUnder([...limited, '--disable-wasm-trap-handler'])).memory).toBe('works');
});

/** Each gives the arguments for `mount` that come before the directory. */
const DISKS = {
  tmpfs: () => ['-t', 'tmpfs', '-o', 'size=3m', 'tmpfs'],
  ext4(image: string) {
    writeFileSync(image, '');
    truncateSync(image, 8 << 20);
    spawnSync('mkfs.ext4', ['-q', '-m0', '-b4096', '-O', 'has_journal', image]);
    return ['-o', 'loop', image];
  },
};

function takeAllRoom(disk: string): void {
  expect(() => {
    for (;;) appendFileSync(join(disk, 'ballast'), new Uint8Array(4096));
  }).toThrow(/ENOSPC/);
}

test.for(Object.entries(DISKS))('on a full %s, rows can be deleted and then inserted', async ([, make], { skip }) => {
  const home = temporaryDirectory();
  const [disk, path] = [join(home, 'disk'), join(home, 'disk/db')];
  mkdirSync(disk);
  skip(spawnSync('mount', [...make(join(home, 'image')), disk]).status !== 0, 'only root can mount a small disk');
  onTestFinished(() => void execFileSync('umount', ['--lazy', disk]));
  const text = 'x'.repeat(900);
  let count = 0;
  const first = await open(path, { durability: 'relaxed' });
  const filled = first.relation('notes', NOTES);
  expect(() => {
    for (; ; count++) filled.insert({ id: count, text });
  }).toThrow(expect.objectContaining({ code: 'DISK_FULL' }));
  first.close();
  for (let round = 1; round <= 3; round++) {
    takeAllRoom(disk);
    const db = await open(path);
    const notes = db.relation('notes', NOTES);
    notes.delete((note) => note.id.ge(0).and(note.id.lt(round * 500)));
    for (let index = 1; index <= 100; index++) notes.insert({ id: -(round * 100 + index), text });
    expect([notes.count(), db.check()]).toEqual([count - round * 400, []]);
    db.close();
    expect(readdirSync(disk).filter((name) => name.startsWith('db'))).toEqual(['db']);
  }
});

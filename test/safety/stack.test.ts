// Calls at the very end of the stack, where the engine unwinds a routine from somewhere in its middle.

import { type Am, ErrorCode, Structure } from 'relam/am';
import { expect, test } from 'vitest';
import { createEngine } from '../../host/am/create.js';
import { platform } from '../../host/platform/node/index.js';
import { assertSound, MODULES, ok, openFile, SMALLEST_CACHE, statsOf } from '../support/instances.js';
import { range } from '../support/random.js';
import { addDirectory } from '../support/rules.js';
import { note, Table } from '../support/table.js';

/**
 * Runs `work` with the stack nearly full: each `room` leaves it one word more. Returns whether it threw. Compiling
 * a function takes far more room than running it, so `work` must have run before.
 */
function overflows(room: number, work: () => void): boolean {
  const WORDS_IN_STEP = 64;
  const padding = range(WORDS_IN_STEP - (room % WORDS_IN_STEP));
  let stepsLeft = Math.floor(room / WORDS_IN_STEP);
  const step = range(WORDS_IN_STEP);
  let isDone = false;
  const descend = (): void => {
    try {
      Reflect.apply(descend, null, step);
    } catch {
      // The end of the stack.
    }
    if (stepsLeft-- !== 0) return;
    Reflect.apply(work, null, padding);
    isDone = true;
  };
  descend();
  return !isDone;
}

const mustReopen = (am: Am): boolean => am.RTRV_STATS({}) % 1000 === ErrorCode.MustReopen;

test.each([0, 1, 2])('an insert that is cut short in %i transactions is never half made', (depth) => {
  const { am, path } = openFile({ cacheBytes: SMALLEST_CACHE });
  const table = Table.create(am, Structure.Indexed);
  addDirectory(table, 'note', { dids: [2] });
  const ids = (): number[] => table.rows().map(({ id }) => id as number);
  const outcomes = { unchanged: 0, reopened: 0, whole: 0 };
  let tuple = table.codec.encode(note(-2));
  const insert = (): void => ok(am, am.INSERT(table.rid, tuple, table.out));
  insert();
  for (let room = 0, id = 0; outcomes.whole < 100; room += 3, id += 2) {
    const before = ids();
    tuple = table.codec.encode(note(id + 1)).slice();
    for (const _ of range(depth)) ok(am, am.TXBEGIN());
    if (depth > 0) table.insert(note(id));
    const isCut = overflows(room, insert);
    if (!mustReopen(am)) {
      const isWhole = table.tryFind({ id: id + 1 }) === 0;
      expect(isWhole || isCut).toBe(true);
      outcomes[isWhole ? 'whole' : 'unchanged']++;
      for (const _ of range(depth)) ok(am, am.TXCOMMIT());
      continue;
    }
    outcomes.reopened++;
    expect(table.tryInsert(note(-1)) % 1000).toBe(ErrorCode.MustReopen);
    expect(am.lastFailure().cause).toMatch(/stack overflow/);
    expect(am.TXCOMMIT() % 1000).toBe(ErrorCode.MustReopen);
    if (depth > 0) ok(am, am.TXROLLBACK());
    expect(am.END() % 1000).toBe(ErrorCode.MustReopen);
    ok(am, am.BEGIN(path, { durability: 'relaxed', cacheBytes: SMALLEST_CACHE }));
    assertSound(am);
    expect(ids().filter((found) => depth > 0 || found !== id + 1)).toEqual(before);
  }
  expect(outcomes.unchanged).toBeGreaterThan(0);
  expect(outcomes.reopened).toBeGreaterThan(0);
});

test.each(['END', 'SETTLE'] as const)('%s, straight after a cut, writes nothing that is half made', (routine) => {
  const { am: maker, path } = openFile();
  ok(maker, maker.END());
  const { am, bridge } = createEngine(MODULES.simd, platform);
  const begin = (): void => ok(am, am.BEGIN(path, { durability: 'relaxed' }));
  begin();
  const table = Table.create(am, Structure.Indexed);
  let tuple = table.codec.encode(note(-1));
  const insert = (): void => ok(am, am.INSERT(table.rid, tuple, table.out));
  insert();
  let keptLogs = 0;
  for (let room = 0; room < 500; room += 7) {
    tuple = table.codec.encode(note(room)).slice();
    const isCut = overflows(room, insert);
    if (routine === 'SETTLE') bridge.core.SETTLE();
    keptLogs += Number(am.END() % 1000 === ErrorCode.MustReopen);
    begin();
    assertSound(am);
    expect(isCut || table.tryFind({ id: room }) === 0).toBe(true);
  }
  ok(am, am.END());
  expect(keptLogs).toBeGreaterThan(0);
});

test('the beginning or end of an empty transaction that is cut short has no effect', () => {
  const { am } = openFile();
  const table = Table.create(am, Structure.Indexed);
  ok(am, am.TXBEGIN());
  table.insert(note(0));
  for (const routine of [am.TXBEGIN, am.TXCOMMIT, am.TXBEGIN, am.TXROLLBACK]) ok(am, routine());
  let cutCount = 0;
  for (let room = 0; room < 300; room++) {
    for (const [routine, depth] of [
      [am.TXBEGIN, 1],
      [room % 2 ? am.TXCOMMIT : am.TXROLLBACK, 2],
    ] as const) {
      if (!overflows(room, routine)) continue;
      cutCount++;
      expect(statsOf(am).transactionDepth).toBe(depth);
      ok(am, routine());
    }
  }
  ok(am, am.TXBEGIN());
  table.insert(note(1));
  ok(am, am.TXROLLBACK());
  ok(am, am.TXCOMMIT());
  expect(table.rows()).toEqual([note(0)]);
  expect(cutCount).toBeGreaterThan(0);
  expect(cutCount).toBeLessThan(600);
});

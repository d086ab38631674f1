// Damages pages and logs, repairs their checksums so that the readers' own checks are reached, and then does everything
// to the database. Any status will do; a trap, a hang, or harm to the instance that outlasts END will not.

import assert from 'node:assert/strict';
import { runInThisContext } from 'node:vm';
import { type Am, ErrorCode, type Status } from 'relam/am';
import { recover, within } from './aftermath.js';
import { assertAmong } from './facts.js';
import {
  COMMIT,
  commitsOf,
  editPage,
  LOG_HEADER,
  PAGE_SIZE,
  PageKind,
  pagesOfKind,
  RECORD,
  sealCommit,
  sealLogHeader,
  sealRecord,
} from './format.js';
import { borrowAm } from './instance.js';
import { PARTS } from './parts.js';
import { Random } from './random.js';
import { PATH } from './session.js';
import { altered, diskWith, type Specimen } from './specimen.js';

export const TARGETS = [...Object.keys(PageKind).filter((name) => Number.isNaN(Number(name))), 'log'];

/** Only a loop with no end takes this long. */
export const WATCHDOG_MILLISECONDS = 60_000;

/** Changes a field of `bytes` from `start` on, most often in a header or where there is something to change. */
function mutate(bytes: Buffer, start: number, pageCount: number, random: Random): void {
  const width = random.pick([1, 2, 2, 4, 4]);
  const span = Math.min(bytes.length - start, random.pick([16, 48, 160, PAGE_SIZE, PAGE_SIZE])) - width + 1;
  let at = start + random.below(span);
  for (let tries = random.below(40); tries > 0 && bytes[at] === 0; tries--) at = start + random.below(span);
  if (random.chance(0.8)) at -= at % width;
  const old = bytes.readUIntLE(at, width);
  const limit = 2 ** (8 * width);
  const value = random.pick([
    0,
    limit - 1,
    limit / 2,
    old + random.pick([-1, 1]),
    old ^ (1 << random.below(8 * width)),
    random.below(pageCount + 2),
    random.below(PAGE_SIZE + 8),
    random.below(limit),
    bytes.readUIntLE(Math.max(start, at - random.pick([4, 10, 12])), width),
  ]);
  bytes.writeUIntLE(((value % limit) + limit) % limit, at, width);
}

function fuzzPages({ file }: Specimen, kind: PageKind, random: Random): Buffer {
  const numbers = pagesOfKind(file, kind);
  assert.ok(numbers.length > 0, 'the specimen has no such page');
  return altered(file, (copy) => {
    for (let pages = random.pick([1, 1, 2]); pages > 0; pages--) {
      editPage(copy, random.pick(numbers), (page) => {
        if (random.chance(0.1)) file.copy(page, 0, random.pick(numbers) * PAGE_SIZE);
        else if (random.chance(0.03)) page.set(random.bytes(PAGE_SIZE - 16), 16);
        else
          for (let left = random.pick([1, 1, 2, 6]); left > 0; left--) mutate(page, 8, file.length / PAGE_SIZE, random);
      });
    }
  });
}

function fuzzLog({ file, log }: Specimen, random: Random): Buffer {
  const { offset, records } = random.pick(commitsOf(log));
  const record = random.pick(records);
  const part = random.pick(['header', 'commit', 'record', 'record', 'page']);
  return altered(log, (copy) => {
    const change = (from: number, length: number): void =>
      mutate(copy.subarray(from, from + length), 8, file.length / PAGE_SIZE, random);
    if (part === 'header') change(0, LOG_HEADER.checksum);
    if (part === 'commit') change(offset, COMMIT.size);
    if (part === 'record') change(record, RECORD.size);
    if (part === 'page') change(record + RECORD.size, copy.readUInt32LE(record + RECORD.length));
    sealLogHeader(copy);
    sealCommit(copy, offset);
    sealRecord(file, copy, record);
  });
}

/** Returns whether any call reported damage. */
function exercise(am: Am, { rids, states }: Specimen, random: Random): boolean {
  let sawDamage = false;
  const succeeds = (status: Status): boolean => {
    if (status !== 0) assert.match(am.statusText(status), / failed: /);
    sawDamage ||= status % 1000 === ErrorCode.Corrupt;
    return status === 0;
  };

  if (!succeeds(am.BEGIN(PATH, { cacheBytes: random.pick([1, 1 << 20]) }))) return sawDamage;
  const probe = { am, random, facts: states[0], rids, succeeds };
  for (const action of random.shuffled(PARTS.flatMap((part) => part.actions))) action(probe);
  succeeds(am.CHECK([]));
  succeeds(am.END());
  return sawDamage;
}

/** Returns whether the damage was reported. */
export function fuzz(specimen: Specimen, target: string, seed: number): boolean {
  const random = new Random(seed);
  const disk =
    target === 'log'
      ? diskWith(specimen.file, fuzzLog(specimen, random))
      : diskWith(fuzzPages(specimen, PageKind[target as keyof typeof PageKind], random));
  // A script's time limit is the one thing that can stop a loop inside the module.
  Object.assign(globalThis, { fuzzCase: () => exercise(borrowAm(disk), specimen, random) });
  return within(`${target}, seed ${seed}`, () => runInThisContext('fuzzCase()', { timeout: WATCHDOG_MILLISECONDS }));
}

/** A write outside a page seldom traps, but would leave the instance that `fuzz` uses unable to do this. */
export function assertInstanceUnharmed({ file, log, states }: Specimen): void {
  assertAmong(recover(diskWith(file, log), PATH), [states.at(-1)]);
}

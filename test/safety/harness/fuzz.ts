// Damages pages and logs, repairs their checksums so that the readers' own checks are reached, and then does everything
// to the database. Any status will do; a trap, a hang, or harm to the instance that outlasts END will not.

import assert from 'node:assert/strict';
import { runInThisContext } from 'node:vm';
import { type Am, Compare, ErrorCode, MasterRid, type Status } from 'relam/am';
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
import { Random } from './random.js';
import { codec, LAYOUT } from './rows.js';
import { PATH } from './session.js';
import { altered, diskWith, type Specimen } from './specimen.js';
import { randomRows, STRUCTURES } from './workloads.js';

export const TARGETS = [...Object.keys(PageKind).filter((name) => Number.isNaN(Number(name))), 'log'];

/** Only a loop with no end takes this long. */
const WATCHDOG_MILLISECONDS = 60_000;
const MOST_SCANNED = 2000;

const buffer = new Uint8Array(1 << 16);
const out = new Float64Array(3);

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

  function scan(rid: number, compare: Compare, key: string): number[] {
    const tids: number[] = [];
    if (!succeeds(am.SETSCAN(rid, compare, -1, 0, codec.encodeValue({ key }), out))) return tids;
    const [first, , code] = out;
    if (first !== 0) succeeds(am.COPYOUT(rid, first, 0, code, buffer, out));
    for (let tid = first; tid !== 0 && succeeds(am.GETNEXT(rid, tid, code, buffer, out)); tid = out[0])
      assert.ok(tids.push(tid) < MOST_SCANNED, 'a scan does not end');
    return tids;
  }

  function useRelation(name: string, rid: number): void {
    const keys = [...states[0].keys()].flatMap((fact) =>
      fact.startsWith(`${name}/`) ? fact.slice(name.length + 1) : [],
    );
    const rowNear = (): Uint8Array =>
      codec.encode({ key: random.pick(keys) + random.text(3), value: random.text(random.pick([5, 5, 900, 5000])) });
    succeeds(am.FINDRID(name, out));
    succeeds(am.RTRV_REL_INFO(rid, {}));
    succeeds(am.RTRV_DOM_INFO(rid, []));
    scan(rid, 1 + random.below(6), random.pick(keys));
    const tids = scan(rid, Compare.All, '');
    const isInTransaction = random.chance(0.9) && succeeds(am.TXBEGIN());
    for (const step of random.shuffled(['insert', 'replace', 'delete', 'load'])) {
      if (step === 'load') succeeds(am.COPYIN(rid, codec.encodeBatch(randomRows(random, 300, 3)), 300));
      for (let left = step === 'insert' ? 30 : 0; left > 0; left--) succeeds(am.INSERT(rid, rowNear(), out));
      for (let left = step === 'replace' ? 8 : 0; left > 0; left--) {
        const tuple = codec.encode({ key: random.pick(keys), value: random.text(random.pick([0, 700, 5000])) });
        if (succeeds(am.FINDTID(rid, tuple, out))) succeeds(am.REPLACE(rid, out[0], tuple));
      }
      if (step === 'delete' && isInTransaction) for (const tid of random.shuffled(tids)) succeeds(am.DELETE(rid, tid));
    }
    if (isInTransaction) succeeds(random.chance(0.5) ? am.TXCOMMIT() : am.TXROLLBACK());
  }

  if (!succeeds(am.BEGIN(PATH, { cacheBytes: random.pick([1, 1 << 20]) }))) return sawDamage;
  const anyRid = (): number => random.pick(Object.values(rids));
  const actions = [
    ...Object.entries(rids).map(
      ([name, rid]) =>
        () =>
          useRelation(name, rid),
    ),
    () => scan(random.pick([MasterRid.Relations, MasterRid.Domains, MasterRid.Names]), Compare.All, ''),
    () => succeeds(am.RTRV_REL([])),
    () => succeeds(am.CHECK([])),
    () => succeeds(am.CREATE('new', LAYOUT.tupleLength, LAYOUT.domains, 0, random.pick(STRUCTURES), out)),
    () => succeeds(am.RESTRUCTURE(anyRid(), random.pick(STRUCTURES))),
    () => succeeds(am.DESTROY(anyRid())),
    () => succeeds(am.COMPACT()),
    () => succeeds(am.BACKUP('/data/copy')),
  ];
  for (const action of random.shuffled(actions)) action();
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

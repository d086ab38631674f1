import { ErrorCode, Routine } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { recover } from './harness/aftermath.js';
import { assertAmong, readFacts } from './harness/facts.js';
import {
  commitsOf,
  editPage,
  IDENTITY,
  LOG_HEADER,
  META,
  PAGE_SIZE,
  PageKind,
  pageOf,
  pagesOfKind,
  sealIdentity,
  sealLogHeader,
} from './harness/format.js';
import { amOn, borrowAm } from './harness/instance.js';
import { Random } from './harness/random.js';
import { LOG_PATH, PATH, Session } from './harness/session.js';
import { altered, diskWith, makeSpecimen, withBitFlipped } from './harness/specimen.js';

const { file, log, states, rids } = makeSpecimen(1);
const other = makeSpecimen(2);
const commits = commitsOf(log);
const pageCount = file.length / PAGE_SIZE;
const TEXT = Buffer.from('name,weight\n'.repeat(1000));

/** The database after its log has been taken in and one more commit has been made. */
function laterFile(): Buffer {
  const disk = diskWith(file, log);
  const session = new Session(disk);
  session.open();
  session.create('later', 0);
  session.close();
  return disk.bytesOf(PATH);
}

function backupFile(): Buffer {
  const disk = diskWith(file);
  const session = new Session(disk);
  session.open();
  session.backup('/data/copy');
  return disk.bytesOf('/data/copy');
}

function withIdentity(offset: number, value: number): Buffer {
  return altered(file, (copy) => {
    copy.writeUInt32LE(value, offset);
    sealIdentity(copy);
  });
}

const withFeature = altered(file, (copy) => editPage(copy, 1, (page) => page.writeUInt32LE(1 << 5, META.features)));
const newerLog = altered(log, (copy) => {
  copy.writeUInt32LE(2, LOG_HEADER.version);
  sealLogHeader(copy);
});
const widerLog = altered(log, (copy) => {
  copy.writeUInt32LE(8192, LOG_HEADER.version + 4);
  sealLogHeader(copy);
});
const { NotADatabase, UnsupportedFormat, Corrupt, ForeignLog } = ErrorCode;

describe('BEGIN names the file and the cause, and writes nothing, given', () => {
  test.each<[string, ErrorCode, RegExp, Buffer, Buffer?]>([
    ['an empty file', NotADatabase, /is empty/, Buffer.alloc(0)],
    ['a text file', NotADatabase, /does not begin as a relam database/, TEXT],
    ['a text file with a -wal file', NotADatabase, /does not begin as a relam database/, TEXT, log],
    ['a log of larger pages', UnsupportedFormat, /pages of 8192 bytes/, file, widerLog],
    ['a log as the database', NotADatabase, /does not begin as a relam database/, log],
    [
      'a file whose line ends were converted',
      NotADatabase,
      /does not begin/,
      Buffer.from(file.toString('latin1').replaceAll('\r\n', '\n'), 'latin1'),
    ],
    [
      'a newer format',
      UnsupportedFormat,
      /format version 99; this relam reads version \d/,
      withIdentity(IDENTITY.version, 99),
    ],
    ['another page size', UnsupportedFormat, /pages of 8192 bytes/, withIdentity(IDENTITY.pageSize, 8192)],
    ['an unknown feature', UnsupportedFormat, /feature 5/, withFeature],
    ['a log of a newer format', UnsupportedFormat, /log has format version 2/, file, newerLog],
    ['a flipped bit in the header', Corrupt, /header fails its checksum/, withBitFlipped(file, IDENTITY.hashKey * 8)],
    ['a flipped bit in the meta page', Corrupt, /page 1 fails its checksum/, withBitFlipped(file, 5000 * 8)],
    ['a file cut inside its header', Corrupt, /truncated inside its header/, file.subarray(0, 30)],
    ['a file cut after its header', Corrupt, /truncated: it ends before page 1/, file.subarray(0, PAGE_SIZE)],
    ['a file cut at a page', Corrupt, /truncated: it has 20 of its \d+ pages/, file.subarray(0, 20 * PAGE_SIZE)],
    ['a file that lacks one byte', Corrupt, /truncated/, file.subarray(0, -1)],
    ['a truncated file with its log', Corrupt, /truncated/, file.subarray(0, 20 * PAGE_SIZE), log],
    ['the log of another database', ForeignLog, /log of another database/, file, other.log],
    ['a -wal file that is no log', ForeignLog, /not a relam log/, file, TEXT],
    ['a short -wal file that is no log', ForeignLog, /not a relam log/, file, Buffer.from('notes')],
    ['a log older than the file', ForeignLog, /older or newer copy/, laterFile(), log],
    ["a backup with its original's log", ForeignLog, /older or newer copy/, backupFile(), log],
    [
      "a flipped bit in the log's header",
      Corrupt,
      /log's header is damaged/,
      file,
      withBitFlipped(log, LOG_HEADER.salt * 8),
    ],
    [
      'a flipped bit in the first commit',
      Corrupt,
      /log is damaged in the commit at byte 512/,
      file,
      withBitFlipped(log, 600 * 8),
    ],
  ])('%s', (_damage, status, cause, database, wal = undefined) => {
    for (const readOnly of [false, true]) {
      const disk = diskWith(database, wal);
      const operations = new Set<string>();
      disk.intercept = ({ kind }) => void operations.add(kind);
      const am = borrowAm(disk);
      expect(am.BEGIN(PATH, { readOnly })).toBe(status);
      expect(am.lastFailure()).toMatchObject({ file: PATH, cause: expect.stringMatching(cause) });
      expect(['open', 'read', 'size']).toEqual(expect.arrayContaining([...operations]));
      expect(disk.openFiles.size).toBe(0);
    }
  });
});

test("INIT and BACKUP leave alone a file, or a -wal file, that is not relam's", () => {
  const disk = diskWith(file);
  disk.put('/data/a', TEXT);
  disk.put('/data/b-wal', TEXT);
  const am = amOn(disk);
  expect([am.INIT('/data/a'), am.INIT('/data/b')]).toEqual([15000 + ErrorCode.FileExists, 15000 + ForeignLog]);
  expect(am.BEGIN(PATH)).toBe(0);
  expect([am.BACKUP('/data/a'), am.BACKUP('/data/b')]).toEqual([21000 + ErrorCode.FileExists, 21000 + ForeignLog]);
  expect(am.lastFailure().cause).toContain('/data/b');
  disk.put(LOG_PATH, TEXT);
  expect(am.DESTROY(rids.pile)).toBe(Routine.DESTROY * 1000 + ErrorCode.FileExists);
  expect(am.END()).toBe(0);
  expect(disk.paths).toEqual(['/data/a', '/data/b-wal', PATH, LOG_PATH]);
  for (const path of ['/data/a', '/data/b-wal', LOG_PATH]) expect(disk.bytesOf(path).equals(TEXT)).toBe(true);
});

/** Returns whether reading every row met the damage. */
function expectReported(damaged: Buffer, ...numbers: number[]): boolean {
  const am = borrowAm(diskWith(damaged));
  const problems: string[] = [];
  const cause = new RegExp(`^page (${numbers.join('|')}) fails its checksum`);
  expect(am.BEGIN(PATH)).toBe(0);
  expect(am.CHECK(problems)).toBe(Routine.CHECK * 1000 + Corrupt);
  expect(problems).toEqual(expect.arrayContaining(numbers.map((number) => `page ${number} fails its checksum`)));
  expect(am.BACKUP('/data/copy')).toBe(Routine.BACKUP * 1000 + Corrupt);
  try {
    assertAmong(readFacts(am), [states[0]]);
    return false;
  } catch (error) {
    expect((error as Error).message).toMatch(/^status \d+203:/);
    expect(am.lastFailure()).toMatchObject({ file: PATH, cause: expect.stringMatching(cause) });
    return true;
  }
}

describe('no wrong row is read, and CHECK and BACKUP name the page, after', () => {
  const random = new Random(3);
  const heapPages = pagesOfKind(file, PageKind.Heap, rids.tree);

  test('a flipped bit in any page', () => {
    let met = 0;
    for (let number = 2; number < pageCount; number++) {
      met += Number(expectReported(withBitFlipped(file, number * PAGE_SIZE * 8 + random.below(PAGE_SIZE * 8)), number));
    }
    expect(met).toBeGreaterThan(pageCount / 2);
  });

  test('two pages are swapped', () => {
    const [first, second] = heapPages;
    const swapped = altered(file, (copy) => {
      pageOf(file, first).copy(pageOf(copy, second));
      pageOf(file, second).copy(pageOf(copy, first));
    });
    expect(expectReported(swapped, first, second)).toBe(true);
  });

  test('a page is zeroed, or comes from another database', () => {
    const [number] = heapPages;
    for (const page of [Buffer.alloc(PAGE_SIZE), pageOf(other.file, number)]) {
      expect(
        expectReported(
          altered(file, (copy) => page.copy(pageOf(copy, number))),
          number,
        ),
      ).toBe(true);
    }
  });
});

test('CHECK finds a flipped bit in the unused part of page 0', () => {
  const am = borrowAm(diskWith(withBitFlipped(file, 3000 * 8)));
  const problems: string[] = [];
  expect([am.BEGIN(PATH), am.CHECK(problems)]).toEqual([0, Routine.CHECK * 1000 + Corrupt]);
  expect(problems).toEqual(['page 0 is damaged']);
});

describe('in a log', () => {
  const random = new Random(4);
  const bitIn = ({ records }: (typeof commits)[number]): number => random.pick(records) * 8 + random.below(32 * 8);

  test('a flipped bit in any commit but the last is reported', () => {
    for (const commit of commits.slice(0, -1)) {
      for (const bit of [commit.offset * 8 + random.below(32 * 8), bitIn(commit), bitIn(commit)]) {
        const am = borrowAm(diskWith(file, withBitFlipped(log, bit)));
        expect(am.BEGIN(PATH)).toBe(Corrupt);
        expect(am.lastFailure().cause).toBe(`the log is damaged in the commit at byte ${commit.offset}`);
      }
    }
  });

  test('damage to the last commit, or a lost end, passes for a power cut and leaves whole commits', () => {
    assertAmong(recover(diskWith(file, withBitFlipped(log, bitIn(commits[commits.length - 1]))), PATH), [
      states.at(-2),
    ]);
    for (const [index, { offset }] of commits.entries())
      assertAmong(recover(diskWith(file, log.subarray(0, offset + 100)), PATH), [states[index]]);
    expect(commits.length).toBe(states.length - 1);
  });

  test('damage that comes while the database is open is reported, and is not copied into the file', () => {
    const disk = diskWith(file);
    const session = new Session(disk);
    session.open({ cacheBytes: 1 });
    session.copyIn('pile', [{ key: 'new', value: random.text(40_000) }]);
    readFacts(session.am);
    const bytes = disk.bytesOf(LOG_PATH);
    for (const record of commitsOf(bytes)[0].records) disk.open(LOG_PATH, 'write').write(Buffer.alloc(8), 0, 8, record);
    expect(() => readFacts(session.am)).toThrow(/203: .* the log's copy of page \d+ is damaged/);
    expect(session.am.END()).toBe(Routine.END * 1000 + Corrupt);
    expect(disk.paths).toEqual([PATH, LOG_PATH]);
  });
});

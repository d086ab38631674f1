// The file format, as far as tests must know it to damage a file and repair its checksums. Nothing is shared with the core.

export const PAGE_SIZE = 4096;
export const LOG_SECTOR = 512;

export enum PageKind {
  Meta = 1,
  FreeList,
  Anchor,
  Heap,
  Overflow,
  TreeNode,
  LongKey,
  PageArray,
  HashBucket,
  ObjectChunk,
}

export const IDENTITY = { version: 16, pageSize: 20, databaseId: 24, hashKey: 32, checksum: 48 };
export const PAGE = { kind: 8, level: 9, count: 10, owner: 12 };
export const META = { features: 16, pageCount: 40, freeListHead: 44, freePageCount: 48, nextRid: 52 };
export const FREE_LIST = { next: 16, entries: 20 };
export const ANCHOR = { tupleCount: 16, nextSerial: 24 };
export const NODE = { prefixLength: 20, slotSize: 22, prefix: 96, payloadInSlot: 6, summaryInSlot: 10 };
export const BUCKET = { lines: 32, lineSize: 64, countInLine: 24, serialsInLine: 28 };
export const LOG_HEADER = { version: 8, salt: 24, checksum: 40 };
export const COMMIT = { recordCount: 16, size: 32 };
export const RECORD = { number: 8, length: 12, size: 16 };

const [PRIME_1, PRIME_2, PRIME_3, PRIME_4, PRIME_5] = [
  11400714785074694791n,
  14029467366897019727n,
  1609587929392839161n,
  9650029242287828579n,
  2870177450012600261n,
];
const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotate = (value: bigint, bits: bigint): bigint => wrap(value << bits) | (value >> (64n - bits));
const round = (lane: bigint, word: bigint): bigint => wrap(rotate(wrap(lane + word * PRIME_2), 31n) * PRIME_1);

/** XXH64 of a whole number of 8-byte words. */
export function xxh64(bytes: Buffer, seed: bigint): bigint {
  const striped = bytes.length - (bytes.length % 32);
  let hash = seed + PRIME_5;
  if (striped > 0) {
    const lanes = [seed + PRIME_1 + PRIME_2, seed + PRIME_2, seed, seed - PRIME_1];
    for (let at = 0; at < striped; at += 8) lanes[(at / 8) % 4] = round(lanes[(at / 8) % 4], bytes.readBigUInt64LE(at));
    hash = wrap([1n, 7n, 12n, 18n].reduce((sum, bits, lane) => sum + rotate(lanes[lane], bits), 0n));
    for (const lane of lanes) hash = wrap((hash ^ round(0n, lane)) * PRIME_1 + PRIME_4);
  }
  hash = wrap(hash + BigInt(bytes.length));
  for (let at = striped; at < bytes.length; at += 8)
    hash = wrap(rotate(hash ^ round(0n, bytes.readBigUInt64LE(at)), 27n) * PRIME_1 + PRIME_4);
  hash = wrap((hash ^ (hash >> 33n)) * PRIME_2);
  hash = wrap((hash ^ (hash >> 29n)) * PRIME_3);
  return hash ^ (hash >> 32n);
}

export function pageOf(file: Buffer, number: number): Buffer {
  return file.subarray(number * PAGE_SIZE, (number + 1) * PAGE_SIZE);
}

export function pagesOfKind(file: Buffer, kind: PageKind, owner?: number): number[] {
  return Array.from({ length: file.length / PAGE_SIZE - 1 }, (_, index) => index + 1).filter((number) => {
    const page = pageOf(file, number);
    return page[PAGE.kind] === kind && (owner === undefined || page.readUInt32LE(PAGE.owner) === owner);
  });
}

/** Gives `page` the checksum that it would have as page `number` of the database `file`. */
export function sealPage(file: Buffer, number: number, page = pageOf(file, number)): void {
  page.writeBigUInt64LE(xxh64(page.subarray(8), file.readBigUInt64LE(IDENTITY.databaseId) + BigInt(number)));
}

export function editPage(file: Buffer, number: number, edit: (page: Buffer) => unknown): void {
  edit(pageOf(file, number));
  sealPage(file, number);
}

export function sealIdentity(file: Buffer): void {
  file.writeBigUInt64LE(xxh64(file.subarray(0, IDENTITY.checksum), 0n), IDENTITY.checksum);
}

export function sealLogHeader(log: Buffer): void {
  log.writeBigUInt64LE(xxh64(log.subarray(0, LOG_HEADER.checksum), 0n), LOG_HEADER.checksum);
}

function sealInLog(log: Buffer, offset: number, length: number): void {
  const seed = log.readBigUInt64LE(LOG_HEADER.salt) + BigInt(offset);
  log.writeBigUInt64LE(xxh64(log.subarray(offset + 8, offset + 8 + length), seed), offset);
}

export function sealCommit(log: Buffer, offset: number): void {
  sealInLog(log, offset, COMMIT.size - 8);
}

/** Seals the record's page too, as far as the log holds it. */
export function sealRecord(file: Buffer, log: Buffer, offset: number): void {
  const image = offset + RECORD.size;
  const page = Buffer.alloc(PAGE_SIZE);
  log.subarray(image, image + log.readUInt32LE(offset + RECORD.length)).copy(page);
  sealPage(file, log.readUInt32LE(offset + RECORD.number), page);
  page.copy(log, image, 0, 8);
  sealInLog(log, offset, 16);
}

/** The offsets of the commits and their records, in a sound log that has not been restarted. */
export function commitsOf(log: Buffer): { offset: number; records: number[] }[] {
  const commits = [];
  for (let offset = LOG_SECTOR; offset < log.length && log.readUInt32LE(offset + COMMIT.recordCount) > 0; ) {
    const records: number[] = [];
    let end = offset + COMMIT.size;
    while (records.length < log.readUInt32LE(offset + COMMIT.recordCount)) {
      records.push(end);
      end += RECORD.size + log.readUInt32LE(end + RECORD.length);
    }
    commits.push({ offset, records });
    offset = Math.ceil(end / LOG_SECTOR) * LOG_SECTOR;
  }
  return commits;
}

// Reads a database by docs/internals/format.md alone, to hold that page to the golden files. It shares no code with the core.

import assert from 'node:assert/strict';
import { xxh64 } from '../safety/harness/format.js';

const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);

/** The low 32 bits of SipHash-1-3. */
function sipHash(key: Buffer, bytes: Buffer): number {
  const seeds = [0x736f6d6570736575n, 0x646f72616e646f6dn, 0x6c7967656e657261n, 0x7465646279746573n];
  const state = seeds.map((seed, index) => seed ^ key.readBigUInt64LE(8 * (index % 2)));
  const rotate = (value: bigint, bits: bigint): bigint => wrap(value << bits) | (value >> (64n - bits));
  const mix = (sum: number, other: number, bits: bigint, turn: bigint): void => {
    const added = wrap(state[sum] + state[other]);
    state[other] = rotate(state[other], bits) ^ added;
    state[sum] = rotate(added, turn);
  };
  const round = (word: bigint): void => {
    state[3] ^= word;
    mix(0, 1, 13n, 32n);
    mix(2, 3, 16n, 0n);
    mix(0, 3, 21n, 0n);
    mix(2, 1, 17n, 32n);
    state[0] ^= word;
  };
  const padded = Buffer.concat([bytes], (bytes.length | 7) + 1);
  padded[padded.length - 1] = bytes.length;
  for (let at = 0; at < padded.length; at += 8) round(padded.readBigUInt64LE(at));
  state[2] ^= 0xffn;
  for (let left = 3; left > 0; left--) round(0n);
  return Number(state.reduce((all, word) => all ^ word) & 0xffffffffn);
}

export interface Entry {
  key: Buffer;
  payload: Buffer;
}

export interface StoredRecord {
  serial: number;
  tupleLength: number;
  fixed: Buffer;
  varying: Buffer[];
}

export class Reader {
  private readonly logged = new Map<number, Buffer>();

  constructor(
    private readonly file: Buffer,
    log?: Buffer,
  ) {
    assert.equal(file.toString('latin1', 0, 16), 'relam db\r\n\x1a\n\0\0\0\0');
    assert.deepEqual([file.readUInt32LE(16), file.readUInt32LE(20)], [1, 4096]);
    assert.equal(file.readBigUInt64LE(48), xxh64(file.subarray(0, 48), 0n));
    if (log) this.replay(log);
  }

  page(number: number, kind: number): Buffer {
    const page = this.logged.get(number) ?? this.file.subarray(4096 * number, 4096 * (number + 1));
    assert.equal(page.readBigUInt64LE(0), xxh64(page.subarray(8), this.file.readBigUInt64LE(24) + BigInt(number)));
    assert.equal(page[8], kind);
    return page;
  }

  hash(bytes: Buffer): number {
    return sipHash(this.file.subarray(32, 48), bytes);
  }

  /** The entries of one node. */
  node(number: number): Entry[] {
    const page = this.page(number, 6);
    const [prefixLength, slotSize] = [page.readUInt16LE(20), page.readUInt16LE(22)];
    return Array.from({ length: page.readUInt16LE(10) }, (_, index) => {
      const slot = page.subarray(96 + prefixLength + index * slotSize).subarray(0, slotSize);
      const [tail, payload] = [slot.readUInt16LE(4), slot.subarray(6)];
      const start = Buffer.concat([page.subarray(96, 96 + prefixLength), Buffer.from(slot.subarray(0, 4)).reverse()]);
      if (tail <= 4) return { key: start.subarray(0, prefixLength + tail), payload };
      const end = tail + 2 + (page.readUInt16LE(tail) & 0x7fff);
      if (page.readUInt16LE(tail) < 0x8000)
        return { key: Buffer.concat([start, page.subarray(tail + 2, end)]), payload };
      const long = this.page(page.readUInt32LE(end), 7);
      return { key: long.subarray(16, 16 + long.readUInt16LE(10)), payload };
    });
  }

  tree(root: number): Entry[] {
    const entries = this.node(root);
    return this.page(root, 6)[9] === 0 ? entries : entries.flatMap(({ payload }) => this.tree(payload.readUInt32LE(0)));
  }

  arrayEntry(root: number, index: number): number {
    let number = root;
    let level = this.page(root, 8)[9];
    if (index >= 1020 ** (level + 1)) return 0;
    for (; level >= 0 && number !== 0; level--)
      number = this.page(number, 8).readUInt32LE(16 + 4 * (Math.floor(index / 1020 ** level) % 1020));
    return number;
  }

  /** The serials that a relation's hash table has under the key's hash. */
  hashed(anchor: Buffer, key: Buffer): number[] {
    const [hash, root] = [this.hash(key), anchor.readUInt32LE(56)];
    let index = hash % 2 ** anchor.readUInt32LE(60);
    while (this.arrayEntry(root, index) === 0) index -= 2 ** (31 - Math.clz32(index));
    const bucket = this.page(this.arrayEntry(root, index), 9);
    const serials: number[] = [];
    for (let number = ((Math.imul(hash, 0x9e3779b1) >>> 16) * 63) >> 16; ; number++) {
      const line = bucket.subarray(32 + 64 * (number % 63));
      for (let entry = 0; entry < line.readUInt16LE(24); entry++)
        if (line.readUInt32LE(4 * entry) === hash) serials.push(line.readUIntLE(28 + 6 * entry, 6));
      if (line.readUInt16LE(26) === 0) return serials;
    }
  }

  /** `descriptors` are the offsets of the relation's varying domains. */
  records(anchorPage: number, descriptors: number[]): StoredRecord[] {
    return this.tree(this.page(anchorPage, 3).readUInt32LE(48)).flatMap(({ key, payload }) => {
      const page = this.page(payload.readUInt32LE(0), 4);
      assert.equal(BigInt(key.readUIntBE(0, 6)), page.readBigUInt64LE(16));
      const records: StoredRecord[] = [];
      for (let slot = 32, end = 4096; slot < 32 + 4 * page.readUInt16LE(10); slot += 4) {
        const place = page.readUInt16LE(slot + 2);
        const cell = page.subarray(place & 0xfff, end);
        const serial = key.readUIntBE(0, 6) + page.readUInt16LE(slot);
        if (place < 0x8000)
          records.push({ serial, ...parse(place & 0x4000 ? this.overflow(cell) : cell, descriptors) });
        end = place & 0xfff;
      }
      return records;
    });
  }

  object(root: number, size: number): Buffer {
    const chunks = Array.from({ length: Math.ceil(size / 4080) }, (_, index) => this.arrayEntry(root, index));
    return Buffer.concat(
      chunks.map((number) => (number ? this.page(number, 10).subarray(16) : Buffer.alloc(4080))),
      size,
    );
  }

  freePages(): number[] {
    const pages: number[] = [];
    for (let number = this.page(1, 1).readUInt32LE(44); number !== 0; ) {
      const list = this.page(number, 2);
      pages.push(number, ...Array.from({ length: list.readUInt16LE(10) }, (_, at) => list.readUInt32LE(20 + 4 * at)));
      number = list.readUInt32LE(16);
    }
    return pages;
  }

  private overflow(stub: Buffer): Buffer {
    const pieces = [stub.subarray(8)];
    for (let number = stub.readUInt32LE(4); number !== 0; number = this.page(number, 5).readUInt32LE(16))
      pieces.push(this.page(number, 5).subarray(20));
    return Buffer.concat(pieces, stub.readUInt32LE(0));
  }

  /** For a log that is sound to its end, or up to zeros. */
  private replay(log: Buffer): void {
    assert.equal(log.toString('latin1', 0, 8), 'relamlog');
    assert.deepEqual(log.subarray(8, 24), this.file.subarray(16, 32));
    assert.equal(log.readBigUInt64LE(32), this.page(1, 1).readBigUInt64LE(24));
    assert.equal(log.readBigUInt64LE(40), xxh64(log.subarray(0, 40), 0n));
    const verify = (at: number, end: number): void =>
      assert.equal(
        log.readBigUInt64LE(at),
        xxh64(log.subarray(at + 8, at + end), log.readBigUInt64LE(24) + BigInt(at)),
      );
    for (let at = 512; at < log.length && log.readBigUInt64LE(at) !== 0n; at = Math.ceil(at / 512) * 512) {
      verify(at, 32);
      let left = log.readBigUInt64LE(at + 16);
      for (at += 32; left > 0; left--, at += 16 + log.readUInt32LE(at + 12)) {
        verify(at, 24);
        const image = log.subarray(at + 16, at + 16 + log.readUInt32LE(at + 12));
        this.logged.set(log.readUInt32LE(at + 8), Buffer.concat([image], 4096));
      }
    }
  }
}

function parse(record: Buffer, descriptors: number[]): Omit<StoredRecord, 'serial'> {
  let at = 0;
  const varint = (): number => (record[at] < 0x80 ? record[at++] : (record[at++] & 0x7f) + 0x80 * varint());
  const take = (length: number): Buffer => {
    at += length;
    return record.subarray(at - length, at);
  };
  const tupleLength = varint();
  const present = descriptors.filter((offset) => offset < tupleLength);
  const fixed = take(tupleLength - 8 * present.length);
  const varying = present.map(() => take(varint()));
  assert.equal(at, record.length);
  return { tupleLength, fixed, varying };
}

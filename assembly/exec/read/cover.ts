// Covering reads: a reader's columns, taken from the keys of a tree's entries instead of from their tuples. Keys are
// read a part at a time. Each entry's span shrinks as it is read, and strings are unescaped where they lie.

import { DomainType } from '../../abi';
import { damaged, Fault } from '../../os/fault';
import { Span } from '../../relation/span';
import { Field } from '../../vector/field';
import { Program } from '../../vector/program';
import { Cell, Vector } from '../../vector/vector';
import { EntryBatch } from './entry-batch';
import { Encoding, KeyPart, KeyParts } from './key-parts';
import { Reader } from './reader';

const SIGN: u64 = (<u64>1) << 63;
const NULL_MARK: u32 = 0;
/** What a column that holds the TID has for its part. */
const NO_PART: u32 = u32.MAX_VALUE;

/** Reads one part of each key into `into`, or with null passes over it. Returns false if a key does not have it. */
function readPart(part: KeyPart, keys: usize, from: u32, to: u32, into: Vector | null): bool {
  const encoding = part.encoding;
  for (let row = from; row < to; row++) {
    const span = load<u64>(keys + (row << 3));
    const end = <usize>Span.end(span);
    let at = Span.start(span);
    let cell: u64 = 0;
    const mark: u32 = encoding <= Encoding.String ? load<u8>(at++) : 1;
    if (mark === NULL_MARK) {
      if (into && !into.isNullable) return false;
    } else if (encoding === Encoding.Integer) {
      const sign = <u64>(<i64>(mark >> 7) - 1);
      const size = (mark ^ <u32>sign) & 0x7f;
      if (size > 8) return false;
      cell = (size === 0 ? 0 : (bswap<u64>(load<u64>(at)) ^ sign) >> (64 - (size << 3))) ^ sign;
      at += size;
    } else if (encoding === Encoding.FixedInteger) {
      cell = <i64>(bswap<u64>(load<u64>(at)) ^ SIGN) >> (64 - (part.length << 3));
      at += part.length;
    } else if (encoding === Encoding.String || encoding === Encoding.Escaped) {
      const start = at;
      let written = at;
      for (; at < end && load<u8>(at) !== 0; at++)
        store<u8>(written++, load<u8>(at) === 1 ? load<u8>(++at) - 1 : load<u8>(at));
      cell = Cell.ofString(start, written - start);
      at++;
    } else if (encoding === Encoding.Rest) {
      cell = span;
      at = end;
    } else if (encoding === Encoding.Real) {
      at += 8;
    } else {
      if (part.length > end - at) return false;
      cell = Field.read(encoding === Encoding.Boolean ? DomainType.Boolean : DomainType.Chars, part.length, at);
      at += part.length;
    }
    if (at > end) return false;
    store<u64>(keys + (row << 3), Span.of(at, end - at));
    if (into) into.set(row, cell, mark === NULL_MARK);
  }
  return true;
}

/** Followed by the part of each column, and by a copy of the parts up to the last that is wanted. */
@unmanaged
export class Cover {
  partCount: u32;
  private reader: Reader;
  private parts: usize;

  /** Returns null unless the keys hold all the reader's domains, and after a fault. */
  static create(reader: Reader, parts: KeyParts): Cover | null {
    const records = reader.records;
    const columnCount = records.columns.count;
    let partCount: u32 = 0;
    for (let column: u32 = 0; column < columnCount; column++) {
      if (records.didAt(column) !== 0) partCount = max(partCount, parts.indexOf(records.didAt(column)) + 1);
      if (partCount > parts.count) return null;
    }
    const headSize = offsetof<Cover>() + (columnCount << 2);
    const cover = changetype<Cover>(Program.space.take(headSize + partCount * offsetof<KeyPart>()));
    if (Fault.raised) return null;
    cover.partCount = partCount;
    cover.reader = reader;
    cover.parts = changetype<usize>(cover) + headSize;
    for (let column: u32 = 0; column < columnCount; column++) {
      const did = records.didAt(column);
      store<u32>(cover.partAddress(column), did === 0 ? NO_PART : parts.indexOf(did));
    }
    memory.copy(cover.parts, changetype<usize>(parts.at(0)), partCount * offsetof<KeyPart>());
    return cover;
  }

  /** Fills the rows of the reader's columns from `from` on, from the same entries. */
  read(entries: EntryBatch, from: u32): bool {
    const columns = this.reader.records.columns;
    const relation = this.reader.relation;
    const to = entries.count;
    for (let index: u32 = 0; index < this.partCount; index++) {
      const part = changetype<KeyPart>(this.parts + index * offsetof<KeyPart>());
      if (!readPart(part, entries.keys, from, to, this.firstColumnOf(index)))
        return damaged('relation # has a malformed key', relation.rid);
    }
    for (let column: u32 = 0; column < columns.count; column++) {
      const vector = columns.at(column);
      const part = load<u32>(this.partAddress(column));
      const first = part !== NO_PART ? this.firstColumnOf(part) : null;
      if (!first) for (let row = from; row < to; row++) vector.setCell(row, relation.tidOf(entries.serialAt(row)));
      else if (first !== vector)
        for (let row = from; row < to; row++) vector.set(row, first.cell(row), first.isNull(row));
    }
    return true;
  }

  private firstColumnOf(part: u32): Vector | null {
    const columns = this.reader.records.columns;
    for (let column: u32 = 0; column < columns.count; column++)
      if (load<u32>(this.partAddress(column)) === part) return columns.at(column);
    return null;
  }

  @inline private partAddress(column: u32): usize {
    return changetype<usize>(this) + offsetof<Cover>() + (column << 2);
  }
}

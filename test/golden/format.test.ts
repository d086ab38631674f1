// docs/internals/format.md, held to the golden files without the core.

import { readFileSync } from 'node:fs';
import { DomainType, type layOut, TupleCodec } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { keyDomains } from '../support/order.js';
import type { Row } from '../support/table.js';
import { type Contents, HOT, RULES, TUPLES } from './contents.js';
import { Reader, type StoredRecord } from './reader.js';

const bytesOf = (name: string): Buffer => readFileSync(new URL(`v1-${name}`, import.meta.url));
const tuples = new Reader(bytesOf('tuples.relam'));
const rules = new Reader(bytesOf('rules.relam'));
const hex = (text: string): Buffer => Buffer.from(text.replaceAll(' ', ''), 'hex');
const isVarying = ({ type }: { type: number }): boolean => type === DomainType.Text || type === DomainType.Bytes;

const named = (records: StoredRecord[], name: string): Buffer =>
  records.filter(({ varying }) => `${varying[0]}` === name)[0].fixed;

/** Puts the descriptors back, and the fillers of the domains that the record lacks. */
function tupleOf(record: StoredRecord, domains: ReturnType<typeof layOut>, fillers: Map<number, Buffer>): Buffer {
  const values = [...record.varying];
  const ranked = [...keyDomains(domains.domains), ...domains.domains.filter(({ key }) => key === 0)].filter(isVarying);
  const fields: Buffer[] = [];
  const tail: Buffer[] = [];
  let at = 0;
  for (const [index, domain] of domains.domains.entries()) {
    const width = domain.length + Number(domain.nullable ?? false);
    const filler = domain.offset < record.tupleLength ? undefined : fillers.get(index + 1);
    const stored = isVarying(domain) ? width - 8 : width;
    if (isVarying(domain)) {
      const value = filler?.subarray(width) ?? values[ranked.indexOf(domain)];
      fields.push(Buffer.from(Uint32Array.of(domains.tupleLength + Buffer.concat(tail).length, value.length).buffer));
      tail.push(value);
    }
    fields.push(filler?.subarray(width - stored, width) ?? record.fixed.subarray(at, at + stored));
    at += stored;
  }
  return Buffer.concat([...fields, ...tail]);
}

function relationIn(reader: Reader, name: string): { anchor: Buffer; records: StoredRecord[]; rows: Row[] } {
  const relation = named(reader.records(2, [32]), name);
  const isOwn = ({ fixed }: StoredRecord): boolean => fixed.readInt32LE(0) === relation.readInt32LE(0);
  const domains = reader
    .records(3, [24])
    .filter(isOwn)
    .map(({ fixed, varying }) => {
      const [type, key, offset, length] = [8, 12, 16, 20].map((at) => fixed.readInt32LE(at));
      return { name: `${varying[0]}`, type, key, offset, length, nullable: fixed[24] === 1 };
    });
  const attributes = reader
    .records(5, [8, 16])
    .filter((record) => isOwn(record) && `${record.varying[0]}` === 'filler');
  const fillers = new Map(attributes.map(({ fixed, varying }) => [fixed.readInt32LE(4), varying[1]]));
  const [tupleLength, anchorPage] = [relation.readInt32LE(8), relation.readInt32LE(24)];
  const records = reader.records(
    anchorPage,
    domains.filter(isVarying).map(({ offset }) => offset),
  );
  const codec = new TupleCodec(domains, tupleLength);
  const rows = records.map((record) =>
    codec.decode(Uint8Array.from(tupleOf(record, { domains, tupleLength }, fillers))),
  );
  return { anchor: reader.page(anchorPage, 3), records, rows };
}

test.each<[string, Reader, Contents]>([
  ['tuples', tuples, TUPLES],
  ['rules', rules, RULES],
  ['hot', new Reader(bytesOf('hot.relam'), bytesOf('hot.relam-wal')), HOT],
])('every tuple and object of "%s" is where the page says', (_, reader, { relations, objects }) => {
  for (const [name, relation] of Object.entries(relations)) {
    const { anchor, rows } = relationIn(reader, name);
    expect([rows, anchor.readUInt32LE(16)]).toEqual([relation.rows, rows.length]);
  }
  const listed = reader.records(7, []).map(({ fixed }) => [0, 8, 16].map((at) => fixed.readUInt32LE(at)));
  const sound = listed.filter(([oid, size, root]) => reader.object(root, size).equals(objects[oid]));
  expect(sound.map(([oid]) => `${oid}`)).toEqual(Object.keys(objects));
});

test('the free list has as many pages as the meta page counts', () => {
  expect([tuples.freePages().length, tuples.page(1, 1).readUInt32LE(48)]).toEqual([3, 3]);
});

describe('the keys of', () => {
  const treeOf = (name: string) => tuples.tree(relationIn(tuples, name).anchor.readUInt32LE(56));
  const keyOf = ({ id }: Row): Buffer => hex(((id as number) + 2 ** 31).toString(16));

  test('an indexed relation lead to its serials, in order', () => {
    const { records, rows } = relationIn(tuples, 'indexed');
    expect(treeOf('indexed').map(({ key, payload }) => [key, payload.readUIntLE(0, 6)])).toEqual(
      rows.map((row, index) => [keyOf(row), records[index].serial]),
    );
  });

  test.each(['hashed', 'unordered'])('a relation that is %s lead to its serials', (name) => {
    const { anchor, records, rows } = relationIn(tuples, name);
    expect(rows.map((row) => tuples.hashed(anchor, keyOf(row)))).toEqual(records.map(({ serial }) => [serial]));
  });

  test('every type, and of every length, are encoded as the page says', () => {
    const rest = '6320 01 7fffffffffffffff 000102';
    expect(treeOf('every key').map(({ key }) => key)).toEqual(
      ['00', '010100', '010200', '6100'].flatMap((first) =>
        ['403fffff', '80000000', 'c0000000'].map((real) => hex(first + real + rest)),
      ),
    );
    expect(treeOf('long keys').map(({ key }) => ({ path: `${key}` }))).toEqual(TUPLES.relations['long keys'].rows);
  });
});

describe('a directory', () => {
  const rootOf = (name: string): number => named(rules.records(6, [8, 16]), name).readUInt32LE(8);
  const { records } = relationIn(rules, 'parts');
  const serial = (id: number): string => records[id].serial.toString(16).padStart(12, '0');
  const hashOf = (parts: string): string => Buffer.from(Uint32Array.of(rules.hash(hex(parts))).buffer).toString('hex');
  const NAME = `01 ${Buffer.from('Écrou 1').toString('hex')} 00`;

  test.each([
    ['ordered', `8101 01 4003ffffffffffff ${NAME} ${serial(1)}`],
    ['cascade', `80 ${serial(0)}`],
    ['deferred', `00 ${serial(0)}`],
    ['partial', `7e38 ${serial(1)}`],
    ['partial', `7dfe70 ${serial(2)}`],
    ['hashed', `${hashOf('8101')} ${serial(1)}`],
    ['unique', `${hashOf(NAME)} ${NAME} ${serial(1)}`],
    ['words', `01 ${Buffer.from('écrou').toString('hex')} 00 ${serial(1)}`],
    ['function', `01 616c6c 00 ${serial(1)}`],
    ['function', `ff ${serial(1)} 616c6c`],
  ])('"%s" has the key %s', (name, key) => {
    expect(rules.tree(rootOf(name)).map((entry) => entry.key)).toContainEqual(hex(key));
  });

  test('that is counted has the summary of each child', () => {
    const children = rules.node(rootOf('counted'));
    expect(children.length).toBeGreaterThan(1);
    for (const { payload } of children) {
      const values = rules.tree(payload.readUInt32LE(0)).map((entry) => entry.payload);
      const bins = values.filter((value) => value[8] === 0).map((value) => value.readUInt32LE(0));
      const weights = values.map((value) => value.readDoubleLE(9));
      const total = (numbers: number[]): number => numbers.reduce((sum, number) => sum + number);
      const integers = [4, 12, 20, 28, 36].map((at) => Number(payload.readBigUInt64LE(at)));
      expect(integers).toEqual([values.length, bins.length, total(bins), 0, values.length]);
      expect([payload.readDoubleLE(44), payload.readDoubleLE(52), payload.length]).toEqual([total(weights), 0, 60]);
    }
  });
});

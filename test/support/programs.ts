// Builds programs for rules and queries, as docs/reference/programs.md lays them out.

import {
  AccessPath,
  type Am,
  Bound,
  DomainType,
  layOut,
  Operation,
  Operator,
  TupleCodec,
  type Value,
  ValueType,
} from 'relam/am';
import { ok } from './instances.js';
import type { Row, Table } from './table.js';

export type Words = number | readonly Words[];

function flatten(words: Words): number[] {
  return typeof words === 'number' ? [words] : words.flatMap(flatten);
}

export const assemble = (...words: Words[]): Uint32Array => Uint32Array.from(flatten(words));
export const list = (items: readonly Words[]): Words => [items.length, items];
export const wide = (value: number | bigint): Words => [...new Uint32Array(BigInt64Array.of(BigInt(value)).buffer)];

export function bytes(value: string): Words {
  const encoded = Buffer.from(value);
  const padded = new Uint32Array(Math.ceil(encoded.length / 4));
  new Uint8Array(padded.buffer).set(encoded);
  return [encoded.length, [...padded]];
}

export const column = (index: number): Words => [Operation.Column, index];
export const integer = (value: number | bigint): Words => [Operation.Constant, ValueType.Integer, 0, wide(value)];
export const text = (value: string): Words => [Operation.Constant, ValueType.String, 0, bytes(value)];
export const condition = (test?: Words): Words => (test === undefined ? 0 : [1, test]);

export function real(value: number): Words {
  return [Operation.Constant, ValueType.Real, 0, [...new Uint32Array(Float64Array.of(value).buffer)]];
}

export interface RuleParts {
  dids?: number[];
  where?: Words;
  keys?: Words[];
  sums?: Words[];
  functionName?: string;
}

export function ruleProgram({ dids = [], where, keys = [], sums = [], functionName = '' }: RuleParts): Uint32Array {
  return assemble(list(dids), condition(where), list(keys), list(sums), bytes(functionName));
}

export interface RangeParts {
  equal?: Words[];
  /** Inclusive. */
  from?: Words;
  /** Exclusive. */
  below?: Words;
  descending?: boolean;
}

/** `directory` is empty for the primary key. */
export function keyRange(directory: string, { equal = [], from, below, descending }: RangeParts = {}): Words {
  return [
    bytes(directory),
    Number(descending ?? false),
    equal.length,
    0,
    from === undefined ? Bound.None : Bound.Inclusive,
    below === undefined ? Bound.None : Bound.Exclusive,
    list([...equal, from, below].filter((value) => value !== undefined)),
  ];
}

export const reader = (rid: number, dids: number[], where?: Words): Words => [
  [rid, list(dids)],
  [condition(where), dids.length],
];

export const storedScan = (rid: number, dids: number[], where?: Words): Words => [
  [Operator.Scan, reader(rid, dids, where)],
  [1024, AccessPath.Stored],
];

/** The tuples that are in all the ranges, in the order of the last. */
export function rangeScan(rid: number, dids: number[], ranges: Words[], skipped = 0, sumCount = 0): Words {
  const path = [AccessPath.Ranges, list(ranges.slice(0, -1)), ranges.slice(-1), wide(skipped), sumCount];
  return [Operator.Scan, reader(rid, dids), 1, path];
}

export type Results = Parameters<typeof layOut>[0];

export function queryProgram(operator: Words, results: Results, parameters: Words[] = []): Uint32Array {
  const layout = layOut(results).domains.map(({ type, length, nullable }) => [type, length, Number(nullable ?? false)]);
  return assemble(list(parameters), operator, list(layout));
}

const batch = new Uint8Array(1 << 16);

export function runQuery(am: Am, operator: Words, results: Results): Row[] {
  const { domains, tupleLength } = layOut(results);
  const codec = new TupleCodec(domains, tupleLength);
  const out = new Float64Array(2);
  ok(am, am.OPENQUERY(queryProgram(operator, results), out));
  const query = out[0];
  const batches: Row[][] = [];
  do {
    ok(am, am.FETCH(query, batch, out));
    batches.push(codec.decodeBatch(batch, out[0]));
  } while (out[1] !== 0);
  am.CLOSEQUERY(query);
  return batches.flat();
}

export function unionScan(rid: number, dids: number[], ranges: Words[], where?: Words): Words {
  return [Operator.Scan, reader(rid, dids, where), 1, AccessPath.Union, list(ranges)];
}

type OperatorProfile = { rows: number; pages: number };

/** A query that is fetched a little at a time. Its rows are lists of values, in which safe integers are numbers. */
export class OpenQuery {
  private readonly codec: TupleCodec;
  private readonly handle: number;
  private readonly out = new Float64Array(2);
  private hasMore = true;

  /** Each result is a nullable domain of its type. */
  constructor(
    private readonly am: Am,
    operator: Words,
    types: DomainType[],
    parameters: Words[] = [],
  ) {
    const results = types.map((type, index) => ({ name: `c${index}`, type, nullable: true }));
    const { domains, tupleLength } = layOut(results);
    this.codec = new TupleCodec(domains, tupleLength);
    ok(am, am.OPENQUERY(queryProgram(operator, results, parameters), this.out));
    this.handle = this.out[0];
  }

  fetch(size = batch.length): Value[][] {
    ok(this.am, this.am.FETCH(this.handle, batch.subarray(0, size), this.out));
    this.hasMore = this.out[1] !== 0;
    const plain = (value: Value): Value =>
      typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
    return this.codec.decodeBatch(batch, this.out[0]).map((row) => Object.values(row).map(plain));
  }

  /** The rows that are left, and the profile after them. Closes the query. */
  finish(): { rows: Value[][]; profile: OperatorProfile[] } {
    const batches: Value[][][] = [];
    while (this.hasMore) batches.push(this.fetch());
    const profile = this.profile();
    this.close();
    return { rows: batches.flat(), profile };
  }

  close(): void {
    this.am.CLOSEQUERY(this.handle);
  }

  profile(): OperatorProfile[] {
    const profile: OperatorProfile[] = [];
    ok(this.am, this.am.PROFILE(this.handle, profile));
    return profile;
  }
}

export const ID: Results = [{ name: 'id', type: DomainType.Integer, length: 4 }];

/** The first domain, an integer, of the tuples that are in all the ranges. */
export function idsIn({ am, rid }: Table, ...ranges: Words[]): number[] {
  return runQuery(am, rangeScan(rid, [1], ranges), ID).map(({ id }) => id as number);
}

/** What `SETKEYS` takes: a list of keys for each tuple. */
export function keyLists(lists: readonly (readonly string[])[]): Uint8Array {
  const counted = (content: Uint8Array): Buffer =>
    Buffer.concat([new Uint8Array(Uint32Array.of(content.length).buffer), content]);
  return Buffer.concat(lists.map((keys) => counted(Buffer.concat(keys.map((key) => counted(Buffer.from(key)))))));
}

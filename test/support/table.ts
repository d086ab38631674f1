import {
  type Am,
  Compare,
  type DomainDefinition,
  type DomainInfo,
  DomainType,
  layOut,
  type RelationInfo,
  TupleCodec,
  type Value,
} from 'relam/am';
import { ok } from './instances.js';

export type Row = Record<string, Value>;
export type Specification = Parameters<typeof layOut>[0];

export interface Scan {
  first: number;
  last: number;
  code: number;
}

export interface Found {
  tid: number;
  row: Row;
}

/** An integer key and a text. */
export const NOTES: Specification = [
  { name: 'id', type: DomainType.Integer, length: 4, key: -1 },
  { name: 'note', type: DomainType.Text },
];

export function note(id: number, text = `note ${id}`): Row {
  return { id, note: text };
}

/** A relation, by rows. The methods whose names begin with `try` return the status; the others throw unless it is 0. */
export class Table {
  readonly codec: TupleCodec;
  readonly out = new Float64Array(3);
  private buffer = new Uint8Array(1 << 16);

  constructor(
    readonly am: Am,
    readonly rid: number,
    readonly domains: readonly DomainDefinition[],
    tupleLength: number,
  ) {
    this.codec = new TupleCodec(domains, tupleLength);
  }

  static create(am: Am, structure: number, specification: Specification = NOTES, name = 'notes'): Table {
    const { domains, tupleLength } = layOut(specification);
    const out = new Float64Array(1);
    ok(am, am.CREATE(name, tupleLength, domains, 0, structure, out));
    return new Table(am, out[0], domains, tupleLength);
  }

  /** From what the database says of the relation. */
  static open(am: Am, rid: number): Table {
    const info = {} as RelationInfo;
    const domains: DomainInfo[] = [];
    ok(am, am.RTRV_REL_INFO(rid, info));
    ok(am, am.RTRV_DOM_INFO(rid, domains));
    return new Table(am, rid, domains, info.tupleLength);
  }

  info(): RelationInfo {
    const info = {} as RelationInfo;
    ok(this.am, this.am.RTRV_REL_INFO(this.rid, info));
    return info;
  }

  tryInsert(row: Row): number {
    return this.am.INSERT(this.rid, this.codec.encode(row), this.out);
  }

  insert(row: Row): number {
    ok(this.am, this.tryInsert(row));
    return this.out[0];
  }

  /** One by one, in one transaction. */
  insertAll(rows: readonly Row[]): number[] {
    ok(this.am, this.am.TXBEGIN());
    const tids = rows.map((row) => this.insert(row));
    ok(this.am, this.am.TXCOMMIT());
    return tids;
  }

  tryLoad(rows: readonly Row[]): number {
    return this.am.COPYIN(this.rid, this.codec.encodeBatch(rows), rows.length);
  }

  load(rows: readonly Row[]): void {
    ok(this.am, this.tryLoad(rows));
  }

  tryReplace(tid: number, row: Row): number {
    return this.am.REPLACE(this.rid, tid, this.codec.encode(row));
  }

  replace(tid: number, row: Row): void {
    ok(this.am, this.tryReplace(tid, row));
  }

  delete(tid: number): void {
    ok(this.am, this.am.DELETE(this.rid, tid));
  }

  tryGet(tid: number): number {
    return this.withRoom(() => this.am.GET(this.rid, tid, this.buffer));
  }

  get(tid: number): Row {
    ok(this.am, this.tryGet(tid));
    return this.codec.decode(this.buffer);
  }

  tryFind(key: Row): number {
    return this.am.FINDTID(this.rid, this.codec.encodeKey(key), this.out);
  }

  find(key: Row): number {
    ok(this.am, this.tryFind(key));
    return this.out[0];
  }

  setScan(compare = Compare.All, did1 = 0, value: Row | null = null, did2 = 0): Scan {
    ok(this.am, this.am.SETSCAN(this.rid, compare, did1, did2, value && this.codec.encodeValue(value), this.out));
    return { first: this.out[0], last: this.out[1], code: this.out[2] };
  }

  getNext(tid: number, code: number): { row: Row; next: number; code: number } {
    ok(
      this.am,
      this.withRoom(() => this.am.GETNEXT(this.rid, tid, code, this.buffer, this.out)),
    );
    return { row: this.codec.decode(this.buffer), next: this.out[0], code: this.out[1] };
  }

  /** By `GETNEXT`, from the first candidate to the last. */
  candidates({ first, last, code }: Scan = this.setScan()): Found[] {
    const found: Found[] = [];
    for (let tid = first; tid !== 0; ) {
      const step = this.getNext(tid, code);
      found.push({ tid, row: step.row });
      if (tid === last) return found;
      ({ next: tid, code } = step);
    }
    if (last !== 0) throw new Error('the scan ended before its last TID');
    return found;
  }

  /** By `COPYOUT`. */
  rows({ first, last, code }: Scan = this.setScan()): Row[] {
    const batches: Row[][] = [];
    for (let tid = first; tid !== 0; [, tid, code] = this.out) {
      ok(
        this.am,
        this.withRoom(() => this.am.COPYOUT(this.rid, tid, last, code, this.buffer, this.out)),
      );
      batches.push(this.codec.decodeBatch(this.buffer, this.out[0]));
    }
    return batches.flat();
  }

  private withRoom(call: () => number): number {
    const status = call();
    if (status % 1000 !== 200) return status;
    this.buffer = new Uint8Array(this.am.lastFailure().neededBytes);
    return call();
  }
}

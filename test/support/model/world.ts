// A database, and beside it what it should hold, in plain maps.

import assert from 'node:assert/strict';
import { type Am, MasterRid, Structure } from 'relam/am';
import { assertSound, type FileDatabase, ok } from '../instances.js';
import { readObject } from '../objects.js';
import { compareRows, isSameRow, keyDomains } from '../order.js';
import type { Random } from '../random.js';
import { type Found, type Row, Table } from '../table.js';
import type { Shape } from './shapes.js';

/** A transaction's snapshot copies `tuples` and shares the rest, so change any other field by assigning it. */
export interface Relation {
  name: string;
  shape: Shape;
  table: Table;
  structure: Structure;
  /** By the number of the key. */
  tuples: Map<number, Found>;
  /** Each uses one domain. */
  directories: readonly { name: string; did: number }[];
}

export type Phase = 'growing' | 'churning' | 'shrinking';

/** Throws unless the database agrees with the model about the relation. */
export type Invariant = (relation: Relation, world: World) => void;

export function assertRow(actual: Row, expected: Row): void {
  if (!isSameRow(actual, expected)) assert.deepEqual(actual, expected);
}

export const scanGivesEveryTuple: Invariant = ({ table, structure, tuples }) => {
  const key = keyDomains(table.domains);
  const expected = [...tuples.values()].sort((left, right) =>
    structure === Structure.Indexed ? compareRows(key, left.row, right.row) : left.tid - right.tid,
  );
  const rows = table.rows();
  assert.equal(rows.length, expected.length);
  for (const [index, row] of rows.entries()) assertRow(row, expected[index].row);
  const info = table.info();
  assert.deepEqual([info.structure, info.tupleCount], [structure, tuples.size]);
};

export const keysGiveTheirTids: Invariant = ({ table, tuples }) => {
  for (const { tid, row } of tuples.values()) assert.equal(table.find(row), tid);
};

export class World {
  relations: Relation[] = [];
  /** By OID. A content is never changed in place. */
  objects = new Map<number, Buffer>();
  phase: Phase = 'growing';
  /** What there was at each open `TXBEGIN`. */
  readonly snapshots: Pick<World, 'relations' | 'objects'>[] = [];
  private nameCount = 0;
  /** By RID, every TID given out since `BEGIN`. */
  private readonly issued = new Map<number, Set<number>>();

  constructor(
    readonly am: Am,
    /** Absent for a database in memory. */
    readonly file: FileDatabase | undefined,
    readonly random: Random,
    readonly scale: number,
    private readonly invariants: readonly Invariant[],
  ) {}

  begin(): void {
    ok(this.am, this.am.TXBEGIN());
    const relations = this.relations.map((relation) => ({ ...relation, tuples: new Map(relation.tuples) }));
    this.snapshots.push({ relations, objects: new Map(this.objects) });
  }

  commit(): void {
    ok(this.am, this.am.TXCOMMIT());
    this.snapshots.pop();
  }

  rollback(): void {
    ok(this.am, this.am.TXROLLBACK());
    Object.assign(this, this.snapshots.pop() ?? assert.fail('no transaction is open'));
  }

  reopen(file: FileDatabase): void {
    file.reopen();
    Object.assign(this, this.snapshots.splice(0)[0]);
    this.issued.clear();
    this.learnTids();
  }

  newName(stem: string): string {
    return `${stem} ${++this.nameCount}`;
  }

  /** After a call that may change every TID. */
  learnTids(): void {
    for (const relation of this.relations)
      for (const [number, { row }] of relation.tuples) this.add(relation, number, relation.table.find(row), row);
  }

  add(relation: Relation, number: number, tid: number, row: Row): void {
    const issued = this.issuedTids(relation);
    assert.ok(Number.isSafeInteger(tid) && tid > 0 && !issued.has(tid), `TID ${tid} is not a new one`);
    issued.add(tid);
    relation.tuples.set(number, { tid, row });
  }

  issuedTids({ table }: Relation): Set<number> {
    const issued = this.issued.get(table.rid) ?? new Set();
    this.issued.set(table.rid, issued);
    return issued;
  }

  verify(): void {
    const listed: { name: string; rid: number }[] = [];
    ok(this.am, this.am.RTRV_REL(listed));
    assert.deepEqual(
      listed,
      this.relations.map(({ name, table }) => ({ name, rid: table.rid })),
    );
    for (const relation of this.relations) for (const invariant of this.invariants) invariant(relation, this);
    const oids = Table.open(this.am, MasterRid.Objects)
      .rows()
      .map(({ oid }) => Number(oid));
    assert.deepEqual(oids, [...this.objects.keys()]);
    for (const [oid, content] of this.objects)
      assert.ok(readObject(this.am, oid).equals(content), `object ${oid} differs`);
    assertSound(this.am);
  }
}

// The model of a database is a flat map of facts: 'parts' to its structure, 'parts/P1' to that row's value, 'parts:by
// name' to that rule's kind and flags, 'parts@colour' to that attribute, and '#1' to that large object's bytes.

import assert from 'node:assert/strict';
import { type Am, Compare, type DomainInfo, MasterRid, type RelationInfo } from 'relam/am';
import { ok } from '../../support/instances.js';
import { readObject } from '../../support/objects.js';
import { Table } from '../../support/table.js';
import { codec, type Row } from './rows.js';

export type Facts = Map<string, string>;
/** Adds facts of any other kind, such as the rows of a relation that has not the usual shape. */
export type Observer = (am: Am, facts: Facts) => void;

const batch = new Uint8Array(1 << 21);
const out = new Float64Array(3);

/** In the order of the relation's scans. */
export function readRows(am: Am, rid: number): Row[] {
  const rows: Row[] = [];
  ok(am, am.SETSCAN(rid, Compare.All, 0, 0, null, out));
  for (let [tid, , code] = out; tid !== 0; [, tid, code] = out) {
    ok(am, am.COPYOUT(rid, tid, 0, code, batch, out));
    for (const row of codec.decodeBatch(batch, out[0])) rows.push(row);
  }
  return rows;
}

function hasUsualShape(am: Am, rid: number): boolean {
  const domains: DomainInfo[] = [];
  ok(am, am.RTRV_DOM_INFO(rid, domains));
  return domains.map(({ name }) => name).join() === 'key,value';
}

/** Most databases here have none, and are read thousands of times. */
function masterRows(am: Am, rid: MasterRid): ReturnType<Table['rows']> {
  ok(am, am.SETSCAN(rid, Compare.All, 0, 0, null, out));
  return out[0] === 0 ? [] : Table.open(am, rid).rows();
}

function addMasterFacts(am: Am, names: Map<unknown, string>, facts: Facts): void {
  for (const { rid, name, kind, flags } of masterRows(am, MasterRid.Rules))
    facts.set(`${names.get(rid)}:${name}`, `${kind} ${flags}`);
  for (const { rid, name, value } of masterRows(am, MasterRid.Attributes))
    if (name !== 'filler') facts.set(`${names.get(rid)}@${name}`, Buffer.from(value as Uint8Array).toString('latin1'));
  for (const { oid } of masterRows(am, MasterRid.Objects))
    facts.set(`#${oid}`, readObject(am, Number(oid)).toString('latin1'));
}

export function readFacts(am: Am, observe?: Observer): Facts {
  const facts: Facts = new Map();
  const relations: { name: string; rid: number }[] = [];
  ok(am, am.RTRV_REL(relations));
  for (const { name, rid } of relations) {
    const info = {} as RelationInfo;
    ok(am, am.RTRV_REL_INFO(rid, info));
    const sizeBefore = facts.set(name, `structure ${info.structure}`).size;
    if (!hasUsualShape(am, rid)) continue;
    const rows = readRows(am, rid);
    for (const { key, value } of rows) facts.set(`${name}/${key}`, value);
    assert.equal(facts.size - sizeBefore, rows.length, `${name} repeats a key`);
    assert.equal(rows.length, info.tupleCount, `${name} miscounts its tuples`);
  }
  addMasterFacts(am, new Map(relations.map(({ rid, name }) => [rid, name])), facts);
  observe?.(am, facts);
  return facts;
}

/** `undefined` stands for a database that does not exist. */
function difference(found: Facts | undefined, expected: Facts | undefined): string | undefined {
  if (!found || !expected) return found === expected ? undefined : `the file ${found ? 'exists' : 'is missing'}`;
  if (found.size !== expected.size) return `there are ${found.size} facts, not ${expected.size}`;
  for (const [name, value] of expected) if (found.get(name) !== value) return `${name.slice(0, 40)} differs`;
  return undefined;
}

export function assertAmong(found: Facts | undefined, allowed: readonly (Facts | undefined)[]): void {
  if (allowed.some((expected) => difference(found, expected) === undefined)) return;
  assert.fail(`The contents are wrong: ${allowed.map((expected) => difference(found, expected)).join('; or ')}`);
}

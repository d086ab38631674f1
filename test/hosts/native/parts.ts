// What the examples do, from Node.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Am, Compare, DomainType, loadAm, Structure, TupleCodec } from 'relam/am';
import { expect, onTestFinished } from 'vitest';
import { temporaryDirectory } from '../../support/directory.js';

const TUPLE_LENGTH = 24;
const DOMAINS = [
  { name: 'number', type: DomainType.Integer, key: -1, offset: 0, length: 4 },
  { name: 'name', type: DomainType.Chars, key: 0, offset: 4, length: 12 },
  { name: 'weight', type: DomainType.Real, key: 0, offset: 16, length: 8 },
];
const codec = new TupleCodec(DOMAINS, TUPLE_LENGTH);
const out = new Float64Array(3);

export function databasePath(): string {
  return join(temporaryDirectory(), 'pièces détachées.relam');
}

export function range(first: number, count: number): number[] {
  return Array.from({ length: count }, (_, index) => first + index);
}

/** These parts, as the examples read and write them. */
export function lines(numbers: number[]): string {
  return numbers.map((number) => `${number} part${number} ${(number / 4).toFixed(2)}\n`).join('');
}

export async function newAm(): Promise<Am> {
  const am = await loadAm();
  onTestFinished(() => void am.END());
  return am;
}

export async function openParts(path: string): Promise<Am> {
  const am = await newAm();
  if (!existsSync(path)) expect(am.INIT(path)).toBe(0);
  expect(am.BEGIN(path)).toBe(0);
  if (am.FINDRID('parts', out) !== 0)
    expect(am.CREATE('parts', TUPLE_LENGTH, DOMAINS, 0, Structure.Indexed, out)).toBe(0);
  return am;
}

export function addParts(am: Am, numbers: number[]): void {
  const rows = numbers.map((number) => ({ number, name: `part${number}`, weight: number / 4 }));
  expect(am.FINDRID('parts', out)).toBe(0);
  expect(am.COPYIN(out[0], codec.encodeBatch(rows), rows.length)).toBe(0);
}

/** Also checks the whole database, and that the relation has the definition that Node would give it. */
export async function listParts(path: string): Promise<string> {
  const am = await openParts(path);
  const [rid, tuple, domains] = [out[0], new Uint8Array(TUPLE_LENGTH), []];
  expect([am.CHECK([]), am.RTRV_DOM_INFO(rid, domains), am.SETSCAN(rid, Compare.All, 0, 0, null, out)]).toEqual([
    0, 0, 0,
  ]);
  expect(domains).toMatchObject(DOMAINS);
  let text = '';
  for (let [tid, , code] = out; tid !== 0; [tid, code] = out) {
    expect(am.GETNEXT(rid, tid, code, tuple, out)).toBe(0);
    const { number, name, weight } = codec.decode(tuple);
    text += `${number} ${name} ${Number(weight).toFixed(2)}\n`;
  }
  expect(am.END()).toBe(0);
  return text;
}

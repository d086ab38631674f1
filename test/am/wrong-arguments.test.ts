// Each argument of each routine in turn, and then several at once, is given every kind of wrong value.

import assert from 'node:assert/strict';
import { types } from 'node:util';
import { runInNewContext } from 'node:vm';
import { DomainType, Routine, statusText } from 'relam/am';
import { describe, expect, test } from 'vitest';
import { contentsOf } from '../support/contents.js';
import { assertSound, newAm, ok, STRUCTURES } from '../support/instances.js';
import { createObject } from '../support/objects.js';
import { ID, keyLists, queryProgram, ruleProgram, storedScan } from '../support/programs.js';
import { Random, range } from '../support/random.js';
import { openRaw } from '../support/raw.js';
import { addDirectory } from '../support/rules.js';
import { note, Table } from '../support/table.js';

function detached<View extends ArrayBufferView<ArrayBuffer>>(view: View): View {
  structuredClone(view.buffer, { transfer: [view.buffer] });
  return view;
}

function unreadable(): never {
  throw new Error('this cannot be read');
}

const revoked = Proxy.revocable([], {});
revoked.revoke();

/** None of these is right for an argument of any kind. */
const NEVER_RIGHT: unknown[] = [
  ...[
    undefined,
    null,
    true,
    Number.NaN,
    -Infinity,
    -2.5,
    -(2 ** 31),
    -(2 ** 53),
    1n,
    Symbol('wrong'),
    '',
    '\ud800',
    unreadable,
  ],
  revoked.proxy,
  new Proxy([1], { get: unreadable, set: unreadable }),
  Object.freeze([null]),
  Object.freeze({ valueOf: unreadable, length: 64 }),
];
const WRONG_NUMBERS = [Infinity, 0.5, 2 ** 53, 2 ** 64, '1', [1], Object(1)];
const WRONG_BUFFERS = [
  ...[[], new Array(64).fill(1), new ArrayBuffer(64), new DataView(new ArrayBuffer(64)), new Int32Array(64)],
  ...[new Uint8Array(0), new Float64Array(0), detached(new Uint8Array(64)), detached(new Float64Array(3))],
  ...[Object.create(Uint8Array.prototype), new Proxy(new Uint8Array(64), {}), new Proxy(new Float64Array(3), {})],
];

function wrongValuesFor(right: unknown): unknown[] {
  if (typeof right === 'number') return [...NEVER_RIGHT, ...WRONG_NUMBERS];
  if (right instanceof Uint8Array) return [...NEVER_RIGHT, ...WRONG_BUFFERS, new Float64Array(64)];
  if (right instanceof Float64Array) return [...NEVER_RIGHT, ...WRONG_BUFFERS, new Uint8Array(64)];
  if (right instanceof Uint32Array) return [...NEVER_RIGHT, ...WRONG_BUFFERS, [...right]];
  return [...NEVER_RIGHT, 5];
}

/** These give no bytes a meaning. */
const TAKE_NO_BYTES = ['SETATTRIBUTE', 'SETKEYS', 'LOREAD', 'LOWRITE'];
const hasNoBytes = (value: unknown): boolean => types.isUint8Array(value) && value.length === 0;

/** Arguments with which each routine succeeds. */
function rightCalls(table: Table): Record<string, unknown[]> {
  const { am, rid, codec, domains } = table;
  const oid = createObject(am, Uint8Array.of(1));
  const query = queryProgram(storedScan(rid, [1]), ID);
  addDirectory(table, 'old', { dids: [1] });
  ok(am, am.OPENQUERY(query, table.out));
  const [handle] = table.out;
  const { first, last, code } = table.setScan();
  const out = new Float64Array(3);
  const buffer = new Uint8Array(64);
  return {
    CREATE: ['other', codec.tupleLength, domains, 10, 2, out],
    INSERT: [rid, codec.encode(note(-1)), out],
    REPLACE: [rid, first, codec.encode(note(0, 'new'))],
    GET: [rid, first, buffer],
    SETSCAN: [rid, 1, 1, 0, codec.encodeValue({ id: 1 }), out],
    GETNEXT: [rid, first, code, buffer, out],
    FINDTID: [rid, codec.encodeKey({ id: 1 }), out],
    COPYIN: [rid, codec.encodeBatch([note(-2)]), 1],
    COPYOUT: [rid, first, last, code, buffer, out],
    RTRV_REL_INFO: [rid, {}],
    RTRV_DOM_INFO: [rid, []],
    RTRV_REL: [[]],
    RTRV_STATS: [{}],
    FINDRID: ['notes', out],
    CHECK: [[]],
    DELETE: [rid, last],
    OPENQUERY: [query, out],
    FETCH: [handle, buffer, out],
    PROFILE: [handle, []],
    ADDDOMAIN: [rid, { name: 'flag', type: DomainType.Boolean, length: 1 }, Uint8Array.of(1)],
    DROPDOMAIN: [rid, 2],
    RENAME: [rid, 0, 'renamed'],
    SETATTRIBUTE: [rid, 0, 'colour', buffer],
    ADDRULE: [rid, 'new', 0, 0, 0, ruleProgram({ dids: [1] })],
    DROPRULE: [rid, 'old'],
    REGISTER: ['tags'],
    SETKEYS: [keyLists([['tag']])],
    LOCREATE: [out],
    LOREAD: [oid, 0, buffer, out],
    LOWRITE: [oid, 0, buffer],
    LOTRUNCATE: [oid, 0],
    LODESTROY: [oid],
    RESTRUCTURE: [rid, 1],
    DESTROY: [rid],
  };
}

describe.each(STRUCTURES)('with a relation that is $name', ({ structure }) => {
  test.each([0, 1])('a wrong argument at depth %i gets a status of its routine and changes nothing', (depth) => {
    const { am } = openRaw();
    const table = Table.create(am, structure);
    if (depth > 0) ok(am, am.TXBEGIN());
    table.load(range(50).map((id) => note(id)));
    const call = (name: string, args: unknown[]): number => Reflect.apply(Reflect.get(am, name), am, args);
    const assertRefused = (name: string, args: unknown[], which: string): void => {
      const status = call(name, args);
      assert.ok(statusText(status).startsWith(`${name} failed`), `${name} gave ${status} for ${which}`);
      assert.notEqual(am.lastFailure().cause, '');
    };
    const random = new Random(structure);
    const calls = Object.entries(rightCalls(table));
    const before = contentsOf(am);
    for (const [name, args] of calls) {
      const wrongsFor = (right: unknown): unknown[] =>
        wrongValuesFor(right).filter(
          (wrong) => !(TAKE_NO_BYTES.includes(name) && right instanceof Uint8Array && hasNoBytes(wrong)),
        );
      for (const [position, right] of args.entries())
        for (const [index, wrong] of wrongsFor(right).entries())
          assertRefused(name, args.with(position, wrong), `wrong value ${index} in position ${position}`);
      for (const round of range(100)) {
        const spoiled = args.map((right, at) =>
          at === round % args.length || random.chance(0.3) ? random.pick(wrongsFor(right)) : right,
        );
        assertRefused(name, spoiled, `round ${round}`);
      }
    }
    for (const field of ['name', 'type', 'key', 'offset', 'length'] as const) {
      for (const [index, wrong] of wrongValuesFor(table.domains[0][field]).entries()) {
        const domains = [{ ...table.domains[0], [field]: wrong }];
        assertRefused('CREATE', ['other', 64, domains, 0, 0, table.out], `wrong ${field} ${index}`);
      }
    }
    for (const name of ['INIT', 'BACKUP'])
      for (const [index, path] of [...NEVER_RIGHT, 'a\0b', ':memory:'].entries())
        assertRefused(name, [path], `path ${index}`);
    expect(contentsOf(am)).toEqual(before);
    assertSound(am);
    expect(calls.filter(([name, args]) => call(name, args) !== 0)).toEqual([]);
  });
});

test('BEGIN refuses a wrong path or option, and opens nothing', () => {
  const am = newAm();
  const options = [
    ...[null, 5, 'relaxed', revoked.proxy, new Proxy({}, { get: unreadable })],
    ...[-1, Number.NaN, Infinity, '1', 1n].map((cacheBytes) => ({ cacheBytes })),
    ...[{ readOnly: 1 }, { durability: 'none' }, { timeout: -1 }, { timeout: Number.NaN }],
  ];
  for (const path of [...NEVER_RIGHT, 'a\0b']) expect(am.BEGIN(path as string)).toBe(201);
  for (const wrong of options) expect(am.BEGIN(':memory:', wrong as object)).toBe(201);
  expect(am.END()).toBe(Routine.END * 1000);
});

test('arrays of another realm, of shared memory, or that have been resized are right', () => {
  const table = Table.create(openRaw().am, 2);
  const { am, rid, codec } = table;
  const [foreign, out] = runInNewContext('[new Uint8Array(2000), new Float64Array(3)]');
  const resizable = new ArrayBuffer(4000, { maxByteLength: 4000 });
  const tracking = new Uint8Array(resizable);
  for (const [id, tuple] of [
    foreign,
    new Uint8Array(new SharedArrayBuffer(2000)),
    tracking,
    tracking,
    tracking,
  ].entries()) {
    resizable.resize(id === 3 ? 100 : 2000);
    tuple.set(codec.encode(note(id)));
    expect([am.INSERT(rid, tuple, out), am.GET(rid, out[0], tuple.fill(0)), codec.decode(tuple)]).toEqual([
      0,
      0,
      note(id),
    ]);
  }
});

// The module's own exports, called as a host in another language calls them.

import assert from 'node:assert/strict';
import { DomainType, statusText } from 'relam/am';
import { describe, expect, test } from 'vitest';
import type { CoreExports } from '../../bindings/exports.js';
import { domainCodec } from '../../host/am/master-tuples.js';
import { contentsOf } from '../support/contents.js';
import { assertSound, BUILDS, type Build, ok, STRUCTURES } from '../support/instances.js';
import { createObject } from '../support/objects.js';
import { ID, keyLists, queryProgram, ruleProgram, storedScan } from '../support/programs.js';
import { Random, range } from '../support/random.js';
import { openRaw } from '../support/raw.js';
import { addDirectory } from '../support/rules.js';
import { NOTES, note, Table } from '../support/table.js';

/** A block of the module's memory, as a pointer argument. */
interface Block {
  start: number;
  bytes: Uint8Array;
}
type Argument = number | bigint | Block;

const isBlock = (argument: Argument): argument is Block => typeof argument === 'object';

function allocate(core: CoreExports, bytes: Uint8Array): Block {
  return { start: core.ALLOCATE(bytes.length), bytes };
}

/** Fills the blocks, and calls the routine with their addresses. */
function call(core: CoreExports, name: string, args: Argument[]): number {
  for (const { start, bytes } of args.filter(isBlock)) new Uint8Array(core.memory.buffer).set(bytes, start);
  return Reflect.apply(
    Reflect.get(core, name),
    core,
    args.map((argument) => (isBlock(argument) ? argument.start : argument)),
  );
}

/** For each structure, arguments with which each routine succeeds. */
function setUp(build: Build) {
  const { core, am } = openRaw(build);
  const sized = (bytes: Uint8Array): Argument[] => [allocate(core, bytes), bytes.length];
  const text = (words: string): Argument[] => sized(new TextEncoder().encode(words));
  const slots = (count: number): Block => allocate(core, new Uint8Array(8 * count));
  const calls = STRUCTURES.flatMap(({ name, structure }) => {
    const table = Table.create(am, structure, NOTES, name);
    table.load(range(40).map((id) => note(id)));
    const { rid, codec } = table;
    addDirectory(table, 'older', { dids: [1] });
    const oid = BigInt(createObject(am, Uint8Array.of(1)));
    const words = (program: Uint32Array): Argument[] => sized(new Uint8Array(program.buffer));
    const added = domainCodec.encode({ ...table.domains[0], name: 'added', did: 0, nullable: false });
    const [first, last, code] = Object.values(table.setScan()).map(BigInt);
    const domains = domainCodec.encodeBatch(table.domains.map((domain) => ({ ...domain, did: 0, nullable: false })));
    const buffer = sized(new Uint8Array(300));
    return Object.entries<Argument[]>({
      CREATE: [...text(`new ${name}`), codec.tupleLength, ...sized(domains), 2, 0n, structure, slots(1)],
      FINDRID: [...text(name), slots(1)],
      RTRV_REL_INFO: [rid, ...buffer, slots(3)],
      RTRV_DOM_INFO: [rid, ...buffer, slots(1)],
      RTRV_REL: [...sized(new Uint8Array(1000)), slots(1)],
      RTRV_STATS: [slots(10), 10],
      CHECK: [...buffer, slots(1)],
      INSERT: [rid, ...sized(codec.encode(note(-1))), slots(1)],
      REPLACE: [rid, first, ...sized(codec.encode(note(0, 'new')))],
      GET: [rid, first, ...buffer],
      FINDTID: [rid, ...sized(codec.encode(note(1))), slots(1)],
      SETSCAN: [rid, 2, 2, 0, ...sized(codec.encodeValue({ note: 'some' })), slots(3)],
      GETNEXT: [rid, first, code, ...buffer, slots(2)],
      COPYIN: [rid, ...sized(codec.encodeBatch([note(-2), note(-3)])), 2],
      COPYOUT: [rid, first, last, code, ...buffer, slots(3)],
      DELETE: [rid, last],
      OPENQUERY: [...words(queryProgram(storedScan(rid, [1]), ID)), slots(1)],
      ADDDOMAIN: [rid, ...sized(added), ...sized(new Uint8Array(4))],
      DROPDOMAIN: [rid, 2],
      RENAME: [rid, 0, ...text(`renamed ${name}`)],
      SETATTRIBUTE: [rid, 0, ...text('colour'), ...buffer],
      ADDRULE: [rid, ...text('fresh'), 0, 0, 0, ...words(ruleProgram({ dids: [1] }))],
      DROPRULE: [rid, ...text('older')],
      REGISTER: text('tags'),
      SETKEYS: sized(keyLists([['tag']])),
      LOCREATE: [slots(1)],
      LOREAD: [oid, 0n, ...buffer, slots(2)],
      LOWRITE: [oid, 0n, ...buffer],
      LOTRUNCATE: [oid, 0n],
      LODESTROY: [oid],
      RESTRUCTURE: [rid, 2],
      DESTROY: [rid],
    });
  });
  return { core, am, calls };
}

describe.each(BUILDS)('the %s module', (build) => {
  test("refuses a pointer outside memory, into its own memory, to a released block or past a block's end", () => {
    const { core, am, calls } = setUp(build);
    const released = core.ALLOCATE(4096);
    core.RELEASE(released);
    const size = core.memory.buffer.byteLength;
    const before = contentsOf(am);
    const own = [0, 8, 1024, core.REPORT(), 40_000, released, size - 4096];
    for (const pointer of own) core.RELEASE(pointer);
    for (const [name, args] of calls) {
      for (const [position, block] of args.entries()) {
        if (!isBlock(block)) continue;
        core.RELEASE(block.start + 1);
        for (const pointer of [...own, size - 1, size, 2 ** 31, -1, -8, block.start + 1])
          assert.equal(
            call(core, name, args.with(position, pointer)) % 1000,
            201,
            `${name}, argument ${position} at ${pointer}`,
          );
        if (args[position + 1] !== block.bytes.length) continue;
        for (const length of [block.bytes.length + 1, size, -1, -block.start])
          assert.equal(call(core, name, args.with(position + 1, length)) % 1000, 201, `${name}, length ${length}`);
      }
    }
    for (const pointer of [...own, size, -1])
      expect([core.BACKUP(3, pointer, 8), core.ALLOCATE(-1)]).toEqual([21201, 0]);
    expect(contentsOf(am)).toEqual(before);
    assertSound(am);
    expect(calls.filter(([name, args]) => call(core, name, args) !== 0)).toEqual([]);
    ok(am, am.END());
    for (const pointer of [...own, size, -1])
      expect([core.INIT(3, pointer, 8), core.BEGIN(3, pointer, 8, 0, 0)]).toEqual([15201, 201]);
  });

  test('takes any numbers and any bytes: a call that fails changes nothing, and one that succeeds breaks nothing', () => {
    const { core, am, calls } = setUp(build);
    const random = new Random(build.length);
    const someWord = (near: number): number =>
      random.pick([
        0,
        1,
        -1,
        2 ** 31 - 1,
        -(2 ** 31),
        near + random.between(-9, 9),
        random.below(40),
        random.below(2 ** 32),
      ]);
    const spoil = (argument: Argument): Argument => {
      if (typeof argument === 'number') return someWord(argument);
      if (typeof argument === 'bigint') return BigInt(someWord(Number(argument))) << BigInt(random.pick([0, 0, 8, 32]));
      const bytes = Buffer.from(argument.bytes);
      const at = 4 * random.below(bytes.length >> 2);
      bytes.writeInt32LE(someWord(bytes.readInt32LE(at)) | 0, at);
      return { start: argument.start, bytes };
    };
    const before = contentsOf(am);
    const errors = new Set<number>();
    for (const round of range(10_000)) {
      const [name, right] = random.pick(calls);
      const args = right.map((argument, at) =>
        at === round % right.length || random.chance(0.1) ? spoil(argument) : argument,
      );
      ok(am, am.TXBEGIN());
      const status = call(core, name, args);
      assert.ok(status === 0 || statusText(status).startsWith(`${name} failed`), `${name} gave ${status}`);
      errors.add(status % 1000);
      if (status === 0) assertSound(am);
      ok(am, status === 0 ? am.TXROLLBACK() : am.TXCOMMIT());
    }
    expect(contentsOf(am)).toEqual(before);
    expect([...errors]).toEqual(expect.arrayContaining([0, 1, 2, 100, 101, 106, 109, 200, 201, 217, 219, 220]));
    expect([...errors]).not.toContain(203);
  });

  test('does not trap on a block that ends where memory did', () => {
    const { core, am } = openRaw(build);
    const { rid, codec, domains } = Table.create(am, 2, [{ name: 'id', type: DomainType.Integer, length: 1, key: -1 }]);
    const definition = domainCodec
      .encodeBatch([
        { ...domains[0], did: 0, nullable: false },
        { ...domains[0], did: 0, nullable: false, name: 'it', key: 0, offset: 1 },
      ])
      .subarray(0, -6);
    const [name, out] = [allocate(core, Uint8Array.of(65)), allocate(core, new Uint8Array(24))];
    let end = 0;
    for (const size = core.memory.buffer.byteLength; end < size; ) end = core.ALLOCATE(128) + 128;
    const atEnd = (bytes: Uint8Array): Argument[] => [{ start: end - bytes.length, bytes }, bytes.length];
    expect(call(core, 'FINDTID', [rid, ...atEnd(codec.encode({ id: 1 })), out])).toBe(14101);
    expect(call(core, 'CREATE', [name, 1, 2, ...atEnd(definition), 2, 0n, 0, out])).toBe(0);
  });
});

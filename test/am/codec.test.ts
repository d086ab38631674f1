import { runInNewContext } from 'node:vm';
import type * as Relam from 'relam/am';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { AWKWARD_ROWS, EVERY_TYPE } from '../support/samples.js';
import type { Row, Specification } from '../support/table.js';

const UNFIT: Record<string, unknown[]> = {
  id: [2 ** 31, 1.5, '1', 1n, Number.NaN, null, undefined],
  chars: ['seven c', 'éééé', '\ud800', 5],
  real4: [0.1, 1e39, '1'],
  real8: [1n, '1'],
  int8: [128, -129],
  int16: [32_768, -32_769],
  int32: [-(2 ** 31) - 1, 2 ** 32, Infinity],
  int64: [2n ** 63n, -(2n ** 63n) - 1n, 2 ** 53, 0.5],
  text: ['\udc00', `${'x'.repeat(100)}\ud83d`, 1, Symbol('text')],
  bytes: ['text', [1], new Uint16Array(1)],
  boolean: [0, 'true'],
  time: [0, new Date(Number.NaN), '2020-01-01'],
};

describe.each(['allowed', 'forbidden'])('TupleCodec, with code generation %s,', (generation) => {
  let relam: typeof Relam;
  let refusals = 0;

  beforeAll(async () => {
    vi.resetModules();
    relam = await import('relam/am');
    if (generation === 'allowed') return;
    const construct = (): never => {
      refusals++;
      throw new EvalError('code generation is forbidden');
    };
    vi.stubGlobal('Function', new Proxy(Function, { construct }));
  });

  afterAll(() => {
    vi.unstubAllGlobals();
    expect(refusals).toBe(generation === 'allowed' ? 0 : 1);
  });

  function codecFor(specification: Specification): Relam.TupleCodec {
    const { domains, tupleLength } = relam.layOut(specification);
    return new relam.TupleCodec(domains, tupleLength);
  }

  const failure = (code: string, words = '') =>
    expect.objectContaining({ name: 'RelamError', code, message: expect.stringContaining(words) });

  test('gives every value back: by tuple, by domain and by batch', () => {
    const codec = codecFor(EVERY_TYPE);
    for (const row of AWKWARD_ROWS) {
      const tuple = Uint8Array.of(9, ...codec.encode(row)).subarray(1);
      expect(codec.decode(tuple)).toStrictEqual(row);
      expect(Object.keys(row).map((name) => codec.get(tuple, name))).toEqual(Object.values(row));
    }
    expect(codec.decodeBatch(codec.encodeBatch(AWKWARD_ROWS.values()), AWKWARD_ROWS.length)).toEqual(AWKWARD_ROWS);
  });

  test('lays out tuples, keys, values and batches as documented', () => {
    const codec = codecFor([
      { name: 'n', type: relam.DomainType.Integer, length: 2, key: 2 },
      { name: 'c', type: relam.DomainType.Chars, length: 2, nullable: true },
      { name: 't', type: relam.DomainType.Text, key: 1 },
    ]);
    const row = { n: 258, c: 'A', t: 'é' };
    const tuple = [2, 1, 65, 32, 0, 13, 0, 0, 0, 2, 0, 0, 0, 0xc3, 0xa9];
    expect([...codec.encode(row)]).toEqual(tuple);
    expect([...codec.encodeBatch([row, row])]).toEqual([...tuple, 0, ...tuple, 0]);
    expect([...codec.encodeKey(row)]).toEqual(tuple.toSpliced(2, 2, 0, 0));
    expect([...codec.encodeValue({ n: 258, t: 'é' })]).toEqual([10, 0, 0, 0, 2, 0, 0, 0, 2, 1, 0xc3, 0xa9]);
    expect([...codec.encodeValue({ c: null })]).toEqual([0, 0, 1]);
  });

  test('takes an absent nullable domain as null, and a safe integer as an int64', () => {
    const codec = codecFor(EVERY_TYPE);
    for (const int64 of [-1, Number.MAX_SAFE_INTEGER, Number.MIN_SAFE_INTEGER])
      expect(codec.decode(codec.encode({ id: 1, int64 }))).toMatchObject({ int64: BigInt(int64), text: null });
  });

  test('takes bytes and dates from another realm', () => {
    const codec = codecFor(EVERY_TYPE);
    const row = runInNewContext('({ id: 1, bytes: Uint8Array.of(1, 2), time: new Date(5) })');
    expect(codec.decode(codec.encode(row))).toMatchObject({ bytes: Uint8Array.of(1, 2), time: new Date(5) });
  });

  test('refuses by name what it cannot store exactly', () => {
    const codec = codecFor(EVERY_TYPE);
    for (const [name, values] of Object.entries(UNFIT))
      for (const value of values)
        expect(() => codec.encode({ id: 1, [name]: value } as Row)).toThrow(failure('INVALID_VALUE', `"${name}"`));
    expect(() => codec.get(codec.encode({ id: 1 }), 'absent')).toThrow(failure('INVALID_NAME', '"absent"'));
  });

  test('refuses to read a tuple or a batch that is cut short', () => {
    const codec = codecFor(EVERY_TYPE);
    const tuple = codec.encode({ id: 1, text: 'some text' });
    for (const short of [tuple.subarray(0, 5), tuple.subarray(0, -1)]) {
      expect(() => codec.decode(short)).toThrow(failure('BUFFER_TOO_SMALL'));
      expect(() => codec.get(short, 'text')).toThrow(failure('BUFFER_TOO_SMALL'));
      expect(() => codec.decodeBatch(short, 1)).toThrow(failure('BUFFER_TOO_SMALL'));
    }
    expect(() => codec.decode(codec.encode({ id: 1, bytes: Uint8Array.of(1) }).subarray(0, -1))).toThrow(
      failure('BUFFER_TOO_SMALL'),
    );
    expect(() => codec.decodeBatch(codec.encodeBatch([{ id: 1 }]), 2)).toThrow(failure('BUFFER_TOO_SMALL'));
  });

  test('refuses a timestamp that no Date can hold', () => {
    const codec = codecFor([{ name: 'when', type: relam.DomainType.Timestamp }]);
    const tuple = new Uint8Array(BigInt64Array.of(8_640_000_000_000_001n).buffer);
    expect(() => codec.decode(tuple)).toThrow(failure('INVALID_VALUE', '"when"'));
  });

  test('copies the bytes that it gives, even out of a Buffer', () => {
    const codec = codecFor(EVERY_TYPE);
    const tuple = Buffer.from(codec.encode({ id: 1, bytes: Uint8Array.of(1, 2) }));
    const { bytes } = codec.decode(tuple);
    tuple.fill(0);
    expect(bytes).toEqual(Uint8Array.of(1, 2));
  });

  test('treats any name as data', () => {
    const names = ['__proto__', 'constructor', 'toString', '"); throw 1; ("', 'a\nb\u2028', '\\', '0', 'key'];
    const codec = codecFor(names.map((name) => ({ name, type: relam.DomainType.Text, nullable: true })));
    const row = codec.decode(codec.encode(Object.fromEntries(names.map((name) => [name, name]))));
    expect(Object.getPrototypeOf(row)).toBe(Object.prototype);
    expect(new Map(Object.entries(row))).toEqual(new Map(names.map((name) => [name, name])));
    expect(Object.values(codec.decode(codec.encode({})))).toEqual(names.map(() => null));
  });
});

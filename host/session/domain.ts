// The typed layer's domains, and how each type of them lies in a tuple.

import { DomainType } from '../../assembly/abi.js';
import type { DomainDefinition } from '../am/types.js';
import { layOut } from '../codec/lay-out.js';
import { TupleBuffer } from '../codec/tuple-buffer.js';
import { TupleFormat } from '../codec/tuple-format.js';
import { type Reader, readerFor, type Value, type Writer, writerFor } from '../codec/values.js';
import { RelamError, show } from '../error.js';

/** In the order in which a stored domain is recognised: 8 bytes are an `int64` unless an attribute says otherwise. */
const STORAGE = {
  text: [DomainType.Text, 8],
  chars: [DomainType.Chars, 0],
  bytes: [DomainType.Bytes, 8],
  int8: [DomainType.Integer, 1],
  int16: [DomainType.Integer, 2],
  int32: [DomainType.Integer, 4],
  int64: [DomainType.Integer, 8],
  integer: [DomainType.Integer, 8],
  float32: [DomainType.Real, 4],
  float64: [DomainType.Real, 8],
  boolean: [DomainType.Boolean, 1],
  timestamp: [DomainType.Timestamp, 8],
} as const;

export type TypeName = keyof typeof STORAGE;

export interface Domain {
  readonly name: string;
  readonly type: TypeName;
  readonly nullable: boolean;
  /** The bytes of a `chars`. */
  readonly length?: number;
  readonly default?: Value;
  readonly autoNumber?: boolean;
}

/** A domain's place in a tuple. */
export interface Slot extends DomainDefinition {
  readonly domain: Domain;
}

export function isTypeName(name: unknown): name is TypeName {
  return typeof name === 'string' && Object.hasOwn(STORAGE, name);
}

export function storageTypeOf(type: TypeName): DomainType {
  return STORAGE[type][0];
}

export function typeNameOf({ type, length }: DomainDefinition): TypeName {
  if (type === DomainType.Chars) return 'chars';
  const names = Object.keys(STORAGE) as TypeName[];
  return names.find((name) => STORAGE[name][0] === type && STORAGE[name][1] === length) as TypeName;
}

/** As a definition would write it. */
export function describeType(domain: Domain): string {
  const base = domain.type === 'chars' ? `chars(${domain.length})` : domain.type;
  const fallback = domain.default === undefined ? '' : `, default ${show(domain.default)}`;
  return `${base}${domain.nullable ? ', nullable' : ''}${fallback}${domain.autoNumber ? ', auto-numbered' : ''}`;
}

/** Places domains one after another. */
export function placeDomains(domains: readonly Domain[]): { slots: Slot[]; tupleLength: number } {
  const placed = layOut(
    domains.map(({ name, type, length, nullable }) => ({
      name,
      type: STORAGE[type][0],
      length: type === 'chars' ? length : STORAGE[type][1],
      nullable,
    })),
  );
  const slots = placed.domains.map((definition, index) => ({ ...definition, domain: domains[index] }));
  return { slots, tupleLength: placed.tupleLength };
}

export function slotReader(slot: Slot): Reader {
  if (slot.domain.type !== 'integer') return readerFor(slot);
  const { name, offset, nullable } = slot;
  return ({ view, bytes }, tuple) => {
    if (nullable && bytes[tuple + offset + 8] !== 0) return null;
    const low = view.getInt32(tuple + offset, true);
    const high = view.getInt32(tuple + offset + 4, true);
    if (high === low >> 31) return low;
    const value = high * 2 ** 32 + (low >>> 0);
    if (Number.isSafeInteger(value)) return value;
    const exact = view.getBigInt64(tuple + offset, true);
    throw new RelamError('Overflow', `domain ${show(name)} is ${exact}, which no number holds exactly`);
  };
}

/** `context` begins each error's message. */
export function slotWriter(slot: Slot, context: string): Writer {
  const write = writerFor(slot, context);
  if (slot.domain.type !== 'integer') return write;
  return (buffer, tuple, value) => {
    if (value !== null && value !== undefined && !Number.isSafeInteger(value)) {
      const problem = `domain ${show(slot.name)} cannot hold ${show(value)}: it takes a safe integer`;
      throw new RelamError('InvalidValue', context + problem);
    }
    write(buffer, tuple, value);
  };
}

/** A value on its own, as the flat routines take one. */
export function encodeValue(domain: Domain, value: unknown, context: string): Uint8Array {
  const { slots, tupleLength } = placeDomains([domain]);
  const buffer = new TupleBuffer();
  buffer.reserve(tupleLength);
  buffer.end = tupleLength;
  slotWriter(slots[0], context)(buffer, 0, value);
  return buffer.bytes.slice(0, buffer.end);
}

export function decodeValue(domain: Domain, bytes: Uint8Array): Value {
  return slotReader(placeDomains([domain]).slots[0])(new TupleBuffer(bytes), 0);
}

export function slotFormat(
  slots: readonly Slot[],
  tupleLength: number,
  makeWriter: (slot: Slot) => Writer = (slot) => slotWriter(slot, ''),
): TupleFormat<Slot> {
  return new TupleFormat(slots, tupleLength, makeWriter, slotReader);
}

// How each type of domain is read and written. A value that cannot be stored exactly is refused, never rounded or cut.

import { DomainType } from '../../assembly/abi.js';
import { RelamError, show } from '../error.js';
import { isBytes, isDate } from '../kinds.js';
import type { DomainDefinition } from './domain-definition.js';
import { appendText, readText } from './text.js';
import type { TupleBuffer } from './tuple-buffer.js';

export type Value = string | number | bigint | boolean | Date | Uint8Array | null;

/** `tuple` is where the tuple starts in the buffer. */
export type Reader = (buffer: TupleBuffer, tuple: number) => Value;
/** The tuple's fixed part is zeroed, and its varying values go at the buffer's end. */
export type Writer = (buffer: TupleBuffer, tuple: number, value: unknown) => void;

const BLANK = 0x20;
const LONE_SURROGATE = 'text with no lone surrogate';
const MAX_TIME = 8.64e15;

/** Where the varying value that `descriptor` describes ends, which must be within the buffer. */
function valueEnd({ bytes, view }: TupleBuffer, start: number, descriptor: number): number {
  const end = start + view.getUint32(descriptor + 4, true);
  if (end > bytes.length && end > start) throw cutShort(end, bytes.length);
  return end;
}

export function cutShort(needed: number, given: number): RelamError {
  return new RelamError('BufferTooSmall', `the buffer has ${given} bytes and ${needed} are needed`);
}

function plainReader({ name, type, offset, length }: DomainDefinition): Reader {
  switch (type) {
    case DomainType.Chars:
      return ({ bytes }, tuple) => {
        let used = length;
        while (used > 0 && bytes[tuple + offset + used - 1] === BLANK) used--;
        return readText(bytes, tuple + offset, used);
      };
    case DomainType.Real:
      if (length === 4) return ({ view }, tuple) => view.getFloat32(tuple + offset, true);
      return ({ view }, tuple) => view.getFloat64(tuple + offset, true);
    case DomainType.Integer:
      if (length === 1) return ({ view }, tuple) => view.getInt8(tuple + offset);
      if (length === 2) return ({ view }, tuple) => view.getInt16(tuple + offset, true);
      if (length === 4) return ({ view }, tuple) => view.getInt32(tuple + offset, true);
      return ({ view }, tuple) => view.getBigInt64(tuple + offset, true);
    case DomainType.Text:
      return (buffer, tuple) => {
        const start = tuple + buffer.view.getUint32(tuple + offset, true);
        return readText(buffer.bytes, start, valueEnd(buffer, start, tuple + offset) - start);
      };
    case DomainType.Bytes:
      return (buffer, tuple) => {
        const start = tuple + buffer.view.getUint32(tuple + offset, true);
        return new Uint8Array(buffer.bytes.subarray(start, valueEnd(buffer, start, tuple + offset)));
      };
    case DomainType.Boolean:
      return ({ bytes }, tuple) => bytes[tuple + offset] !== 0;
    case DomainType.Timestamp:
      return ({ view }, tuple) => {
        const time = view.getInt32(tuple + offset + 4, true) * 2 ** 32 + view.getUint32(tuple + offset, true);
        if (Math.abs(time) <= MAX_TIME) return new Date(time);
        throw new RelamError('InvalidValue', `domain ${show(name)} has a time that no Date can hold`);
      };
    default:
      throw new RelamError('InvalidDomainType', `there is no domain type ${show(type)}`);
  }
}

export function readerFor(domain: DomainDefinition): Reader {
  const read = plainReader(domain);
  const flag = domain.offset + domain.length;
  return domain.nullable ? (buffer, tuple) => (buffer.bytes[tuple + flag] === 0 ? read(buffer, tuple) : null) : read;
}

function setSafeInteger(view: DataView, at: number, value: number): void {
  view.setInt32(at, value, true);
  view.setInt32(at + 4, Math.floor(value / 2 ** 32), true);
}

function integerWriter({ offset, length }: DomainDefinition, refuse: Refusal): Writer {
  if (length === 8) {
    return ({ view }, tuple, value) => {
      if (typeof value === 'bigint' && BigInt.asIntN(64, value) === value)
        view.setBigInt64(tuple + offset, value, true);
      else if (Number.isSafeInteger(value)) setSafeInteger(view, tuple + offset, value as number);
      else refuse(value, 'a bigint of 64 bits, or a safe integer');
    };
  }
  const unusedBits = 32 - 8 * length;
  const limit = 2 ** (8 * length - 1);
  return ({ view }, tuple, value) => {
    if (typeof value !== 'number' || (value << unusedBits) >> unusedBits !== value)
      refuse(value, `an integer from ${-limit} to ${limit - 1}`);
    else if (length === 4) view.setInt32(tuple + offset, value, true);
    else if (length === 2) view.setInt16(tuple + offset, value, true);
    else view.setInt8(tuple + offset, value);
  };
}

function describeVarying(buffer: TupleBuffer, tuple: number, offset: number, start: number): void {
  buffer.view.setInt32(tuple + offset, start - tuple, true);
  buffer.view.setInt32(tuple + offset + 4, buffer.end - start, true);
}

type Refusal = (value: unknown, wanted: string) => never;

function plainWriter(domain: DomainDefinition, refuse: Refusal): Writer {
  const { type, offset, length } = domain;
  switch (type) {
    case DomainType.Chars:
      return (buffer, tuple, value) => {
        const start = buffer.end;
        if (typeof value !== 'string') refuse(value, 'text');
        if (!appendText(buffer, value)) refuse(value, LONE_SURROGATE);
        const used = buffer.end - start;
        if (used > length) refuse(value, `text of at most ${length} bytes`);
        buffer.bytes
          .copyWithin(tuple + offset, start, buffer.end)
          .fill(BLANK, tuple + offset + used, tuple + offset + length);
        buffer.end = start;
      };
    case DomainType.Real:
      return ({ view }, tuple, value) => {
        if (typeof value !== 'number') refuse(value, 'a number');
        if (length === 8) view.setFloat64(tuple + offset, value, true);
        else if (Object.is(Math.fround(value), value)) view.setFloat32(tuple + offset, value, true);
        else refuse(value, 'a number that 32 bits hold exactly; see Math.fround');
      };
    case DomainType.Integer:
      return integerWriter(domain, refuse);
    case DomainType.Text:
      return (buffer, tuple, value) => {
        const start = buffer.end;
        if (typeof value !== 'string') refuse(value, 'text');
        if (!appendText(buffer, value)) refuse(value, LONE_SURROGATE);
        describeVarying(buffer, tuple, offset, start);
      };
    case DomainType.Bytes:
      return (buffer, tuple, value) => {
        if (!isBytes(value)) refuse(value, 'a Uint8Array');
        const start = buffer.end;
        buffer.reserve(value.length);
        buffer.bytes.set(value, start);
        buffer.end += value.length;
        describeVarying(buffer, tuple, offset, start);
      };
    case DomainType.Boolean:
      return ({ bytes }, tuple, value) => {
        if (typeof value !== 'boolean') refuse(value, 'true or false');
        bytes[tuple + offset] = value ? 1 : 0;
      };
    default:
      return ({ view }, tuple, value) => {
        if (!isDate(value)) refuse(value, 'a valid Date');
        setSafeInteger(view, tuple + offset, value.getTime());
      };
  }
}

/** `context` begins each error's message. */
export function writerFor(domain: DomainDefinition, context: string): Writer {
  const write = plainWriter(domain, (value, wanted) => {
    const problem = value === undefined ? 'has no value' : `cannot hold ${show(value)}`;
    throw new RelamError('InvalidValue', `${context}domain ${show(domain.name)} ${problem}: it takes ${wanted}`);
  });
  if (!domain.nullable) return write;
  const flag = domain.offset + domain.length;
  return (buffer, tuple, value) => {
    if (value === null || value === undefined) buffer.bytes[tuple + flag] = 1;
    else write(buffer, tuple, value);
  };
}

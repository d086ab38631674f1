// Most text in a database is short and ASCII, and for that a call to `TextDecoder` or `TextEncoder` costs several
// times the work itself.

import type { TupleBuffer } from './tuple-buffer.js';

const FEW = 8;
const SHORT_READ = 48;
const SHORT_WRITE = 64;

// A leading U+FEFF is part of the value.
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const encoder = new TextEncoder();
const fromCodes = String.fromCharCode;

/** For each length, a list of that many character codes. */
const codeLists = Array.from({ length: SHORT_READ + 1 }, (_, length) => Array.from({ length }, () => 0));

/** A call with its arguments written out is faster than `apply`. */
function readFewAscii(b: Uint8Array, at: number, length: number): string {
  switch (length) {
    case 0:
      return '';
    case 1:
      return fromCodes(b[at]);
    case 2:
      return fromCodes(b[at], b[at + 1]);
    case 3:
      return fromCodes(b[at], b[at + 1], b[at + 2]);
    case 4:
      return fromCodes(b[at], b[at + 1], b[at + 2], b[at + 3]);
    case 5:
      return fromCodes(b[at], b[at + 1], b[at + 2], b[at + 3], b[at + 4]);
    case 6:
      return fromCodes(b[at], b[at + 1], b[at + 2], b[at + 3], b[at + 4], b[at + 5]);
    case 7:
      return fromCodes(b[at], b[at + 1], b[at + 2], b[at + 3], b[at + 4], b[at + 5], b[at + 6]);
    default:
      return fromCodes(b[at], b[at + 1], b[at + 2], b[at + 3], b[at + 4], b[at + 5], b[at + 6], b[at + 7]);
  }
}

export function readText(bytes: Uint8Array, start: number, length: number): string {
  let bits = 0;
  if (length <= FEW) {
    for (let at = start; at < start + length; at++) bits |= bytes[at];
    if (bits < 0x80) return readFewAscii(bytes, start, length);
  } else if (length <= SHORT_READ) {
    const codes = codeLists[length];
    for (let index = 0; index < length; index++) {
      const code = bytes[start + index];
      bits |= code;
      codes[index] = code;
    }
    if (bits < 0x80) return fromCodes.apply(null, codes);
  }
  return decoder.decode(bytes.subarray(start, start + length));
}

export function encodeText(text: string): Uint8Array {
  if (text.length > SHORT_WRITE) return encoder.encode(text);
  const bytes = new Uint8Array(text.length);
  let bits = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    bits |= code;
    bytes[index] = code;
  }
  return bits < 0x80 ? bytes : encoder.encode(text);
}

/** Appends the text as UTF-8. Returns false if it has a lone surrogate, which UTF-8 cannot hold. */
export function appendText(buffer: TupleBuffer, text: string): boolean {
  const { length } = text;
  buffer.reserve(length);
  if (length <= SHORT_WRITE) {
    const { bytes, end } = buffer;
    let bits = 0;
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index);
      bits |= code;
      bytes[end + index] = code;
    }
    if (bits < 0x80) {
      buffer.end += length;
      return true;
    }
  }
  if (!text.isWellFormed()) return false;
  for (let rest = text; ; buffer.reserve(rest.length + 3)) {
    const { read, written } = encoder.encodeInto(rest, buffer.bytes.subarray(buffer.end));
    buffer.end += written;
    if (read === rest.length) return true;
    rest = rest.slice(read);
  }
}

// Most text in a database is short and ASCII, and for that a call to `TextDecoder` or `TextEncoder` costs several
// times the work itself.

import type { TupleBuffer } from './tuple-buffer.js';

/** Past this length, the strings that `readShortAscii` joins would be kept as ropes. */
const SHORT_READ = 12;
const SHORT_WRITE = 64;

// A leading U+FEFF is part of the value.
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const encoder = new TextEncoder();
const fromCodes = String.fromCharCode;

function readShortAscii(b: Uint8Array, at: number, length: number): string {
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
    default:
      return (
        fromCodes(b[at], b[at + 1], b[at + 2], b[at + 3], b[at + 4], b[at + 5]) + readShortAscii(b, at + 6, length - 6)
      );
  }
}

export function readText(bytes: Uint8Array, start: number, length: number): string {
  if (length <= SHORT_READ) {
    let bits = 0;
    for (let at = start; at < start + length; at++) bits |= bytes[at];
    if (bits < 0x80) return readShortAscii(bytes, start, length);
  }
  return decoder.decode(bytes.subarray(start, start + length));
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

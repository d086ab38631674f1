import type { Am } from 'relam/am';
import { ok } from './instances.js';

const out = new Float64Array(2);

export function createObject(am: Am, content: Uint8Array = new Uint8Array(0)): number {
  ok(am, am.LOCREATE(out));
  ok(am, am.LOWRITE(out[0], 0, content));
  return out[0];
}

export function sizeOfObject(am: Am, oid: number): number {
  ok(am, am.LOREAD(oid, 0, new Uint8Array(0), out));
  return out[1];
}

/** The buffer is filled beforehand, so that bytes which were not written show. */
export function readObject(am: Am, oid: number, offset = 0, length = sizeOfObject(am, oid)): Buffer {
  const content = Buffer.alloc(length, 0xee);
  ok(am, am.LOREAD(oid, offset, content, out));
  return content.subarray(0, out[0]);
}

/** What `LOTRUNCATE` makes of the content. */
export function resized(content: Buffer, size: number): Buffer {
  return Buffer.concat([content], size);
}

/** What `LOWRITE` makes of the content. */
export function overwritten(content: Buffer, offset: number, bytes: Uint8Array): Buffer {
  if (bytes.length === 0) return content;
  const result = resized(content, Math.max(content.length, offset + bytes.length));
  result.set(bytes, offset);
  return result;
}

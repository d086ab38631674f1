// A file or standard input as bytes that can be read more than once.

import { randomUUID } from 'node:crypto';
import { closeSync, fstatSync, openSync, readSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isatty } from 'node:tty';
import type { ByteSource } from '../import/index.js';
import { patiently } from '../platform/node/system.js';
import { EXIT, Failure } from './failure.js';
import { readSome, writeAll } from './terminal.js';

export const STANDARD_INPUT = '-';
const READ_BYTES = 256 * 1024;

export interface Input extends ByteSource {
  close(): void;
}

/** It ends where it ended when it was opened, so that every reading sees the same rows though the file grows. */
function inputOf(descriptor: number): Input {
  const { size } = fstatSync(descriptor);
  return {
    size,
    *chunks() {
      const buffer = new Uint8Array(READ_BYTES);
      for (let position = 0; position < size; ) {
        const count = readSync(descriptor, buffer, 0, Math.min(READ_BYTES, size - position), position);
        if (count === 0) throw new Failure('the file was cut short while it was being read');
        yield buffer.subarray(0, count);
        position += count;
      }
    },
    close: () => closeSync(descriptor),
  };
}

/** Copies a pipe to a temporary file, which loses its name at once and so cannot outlive the process. */
function spool(pipe: number): Input {
  // It has no folder of its own: Windows may keep the name of an open file, and then refuses to remove the folder.
  const path = join(tmpdir(), `relam-${randomUUID()}`);
  const descriptor = openSync(path, 'wx+', 0o600);
  patiently(() => unlinkSync(path));
  const buffer = new Uint8Array(READ_BYTES);
  for (let count = readSome(pipe, buffer); count > 0; count = readSome(pipe, buffer))
    writeAll(descriptor, buffer.subarray(0, count));
  return inputOf(descriptor);
}

export function openInput(path: string, standardInput: number): Input {
  if (path === STANDARD_INPUT) {
    if (isatty(standardInput)) throw new Failure('"-" reads standard input, and nothing is piped in', EXIT.usage);
    return spool(standardInput);
  }
  const descriptor = openSync(path, 'r');
  const status = fstatSync(descriptor);
  if (status.isFile()) return inputOf(descriptor);
  try {
    if (status.isDirectory()) throw new Failure(`${path} is a directory`);
    return spool(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

// The command's only way to its standard streams. Writes are synchronous, like the database, so that a result of any
// size streams in bounded memory and a closed pipe stops it at once.

import { readSync, writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { errorCode, sleep } from '../platform/node/system.js';

export interface Stream {
  write(text: string): void;
  /** The width, if the stream is a terminal. */
  readonly columns: number | undefined;
  readonly hasColor: boolean;
}

export interface Terminal {
  /** A file descriptor. */
  readonly input: number;
  readonly out: Stream;
  readonly error: Stream;
}

/** Whoever was reading has all that they want. */
export class PipeClosed extends Error {}

const RETRY_MILLISECONDS = 2;
const DEFAULT_COLUMNS = 80;

/** An inherited descriptor may be non-blocking. */
function whenReady(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error;
      sleep(RETRY_MILLISECONDS);
    }
  }
}

export function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length; ) done += whenReady(() => writeSync(descriptor, bytes, done));
}

/** Gives 0 at the end, which a pipe on Windows reports as an error. */
export function readSome(descriptor: number, bytes: Uint8Array): number {
  try {
    return whenReady(() => readSync(descriptor, bytes));
  } catch (error) {
    if (errorCode(error) === 'EOF') return 0;
    throw error;
  }
}

function standardStream(descriptor: 1 | 2): Stream {
  if (isatty(descriptor)) {
    // Node's own stream is synchronous on a terminal, and knows the Windows console's encoding.
    const stream = descriptor === 1 ? process.stdout : process.stderr;
    const hasColor = !process.env.NO_COLOR && process.env.TERM !== 'dumb';
    return { write: (text) => stream.write(text), columns: stream.columns || DEFAULT_COLUMNS, hasColor };
  }
  const write = (text: string): void => {
    try {
      writeAll(descriptor, Buffer.from(text));
    } catch (error) {
      if (errorCode(error) !== 'EPIPE' && errorCode(error) !== 'ECONNRESET') throw error;
      // Work goes on without its messages, but not without its results.
      if (descriptor === 1) throw new PipeClosed();
    }
  };
  return { write, columns: undefined, hasColor: false };
}

export function processTerminal(): Terminal {
  return { input: 0, out: standardStream(1), error: standardStream(2) };
}

const STYLES = { bold: '1', dim: '2', red: '31' } as const;

export function styled(stream: Stream, style: keyof typeof STYLES, text: string): string {
  return stream.hasColor ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

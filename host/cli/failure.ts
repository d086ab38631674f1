import { getSystemErrorMap } from 'node:util';
import { RelamError } from '../error.js';
import { QueryError } from '../language/error.js';
import { pointAt } from './output/caret.js';
import { escapeControls } from './output/text.js';
import { type Stream, styled } from './terminal.js';

export const EXIT = { success: 0, failure: 1, usage: 2 } as const;

/** A failure of the command's own, as against the database's. */
export class Failure extends Error {
  readonly exitStatus: number;

  constructor(message: string, exitStatus: number = EXIT.failure) {
    super(message);
    this.exitStatus = exitStatus;
  }
}

/** Undefined unless the operating system raised it. */
function systemMessage(error: unknown): string | undefined {
  const { errno, path } = error as NodeJS.ErrnoException;
  const cause = errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
  return cause && (path === undefined ? cause : `${path}: ${cause}`);
}

/** Messages quote data, so none is written raw. */
export function tell(stream: Stream, message: string): void {
  stream.write(`${escapeControls(message)}\n`);
}

/** Says what went wrong and gives the exit status. A bug is thrown on, to show its stack. */
export function report(stream: Stream, error: unknown, query?: string): number {
  const message = error instanceof RelamError || error instanceof Failure ? error.message : systemMessage(error);
  if (message === undefined) throw error;
  stream.write(`${styled(stream, 'red', 'error:')} ${message.split('\n').map(escapeControls).join('\n  ')}\n`);
  if (error instanceof QueryError && query !== undefined) {
    const [line, carets] = pointAt(query, error, stream.columns && Math.max(20, stream.columns - 2));
    stream.write(`  ${line}\n  ${styled(stream, 'red', carets)}\n`);
  }
  return error instanceof Failure ? error.exitStatus : EXIT.failure;
}

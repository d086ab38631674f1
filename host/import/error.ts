import { type ErrorName, RelamError } from '../error.js';

/** A file that cannot be imported as it stands. The database is as it was. */
export class ImportError extends RelamError {
  override readonly name: string = 'ImportError';
  /** The line of the file, from 1, if one is to blame. */
  readonly line: number | undefined;

  constructor(message: string, line?: number, error: ErrorName = 'InvalidValue') {
    super(error, line === undefined ? message : `line ${line}: ${message}`);
    this.line = line;
  }
}

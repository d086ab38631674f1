import { type ErrorName, RelamError } from '../error.js';

/** A file that cannot be imported as it stands. The database is as it was. */
export class ImportError extends RelamError {
  override readonly name: string = 'ImportError';
  /** The line of the file, from 1, if one is to blame. */
  readonly line: number | undefined;

  /** If the database refused a row, its error gives the code and the status. */
  constructor(message: string, line?: number, cause: ErrorName | RelamError = 'InvalidValue') {
    super(
      typeof cause === 'string' ? cause : 'InvalidValue',
      line === undefined ? message : `line ${line}: ${message}`,
    );
    this.line = line;
    if (typeof cause !== 'string') Object.assign(this, { code: cause.code, status: cause.status });
  }
}

import { platform } from '#platform';
import { ErrorCode } from '../../assembly/abi.js';
import { type ErrorName, RelamError, show } from '../error.js';
import { settingsOf } from './database-routines.js';
import { isPath, MEMORY_PATH, PATH_RULE, type Refusal, refusalOf } from './ownership.js';
import { errorText } from './status.js';
import type { OpenOptions } from './types.js';

export interface Attachment {
  /** Lets other tabs and workers have the files, as soon as no database is open on them. */
  detach(): void;
}

/**
 * In a browser, gets the files of the database at `path`, which need not exist, so that synchronous calls can name it.
 * Elsewhere it does nothing. With `readOnly`, it makes nothing for a database that is absent.
 */
export async function attach(path: string, options?: Pick<OpenOptions, 'readOnly' | 'timeout'>): Promise<Attachment> {
  if (!platform.attach || path === MEMORY_PATH) return { detach() {} };
  const failure = ({ error, cause }: Refusal): RelamError => {
    const name = ErrorCode[error] as ErrorName;
    return new RelamError(name, `${isPath(path) ? path : show(path)}: ${errorText(name)}: ${cause}`);
  };
  const settings = isPath(path) ? settingsOf(options) : PATH_RULE;
  if (typeof settings === 'string') throw failure({ error: ErrorCode.InvalidArgument, cause: settings });
  const lock = await platform
    .attach(path, { readOnly: settings.readOnly, timeout: options?.timeout })
    .catch((error) => {
      throw failure(refusalOf(error));
    });
  if (!lock.held) throw failure({ error: ErrorCode.Locked, cause: `it is held by ${lock.holder}` });
  return { detach: lock.release };
}

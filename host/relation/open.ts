import { requireBytes } from '../algebra/runnable.js';
import { loadEngine } from '../am/load.js';
import { errorNameOf } from '../am/status.js';
import type { OpenOptions } from '../am/types.js';
import { Session } from '../session/session.js';
import { Database } from './database.js';
import { requireOptions } from './definition.js';

export interface DatabaseOptions extends OpenOptions {
  /** With false, a database that does not exist is an error. */
  create?: boolean;
  /** The memory that one query's sorts, joins and groups share before they spill. The default is 64 MiB. */
  memoryBytes?: number;
}

const DEFAULT_MEMORY_BYTES = 64 * 1024 * 1024;

/** Opens the database at a path, creating it if there is none; `':memory:'` opens a new one in memory. */
export async function open(path: string, options: DatabaseOptions = {}): Promise<Database> {
  requireOptions('open', options, 'cacheBytes', 'readOnly', 'durability', 'timeout', 'create', 'memoryBytes');
  const { create = true, memoryBytes = DEFAULT_MEMORY_BYTES, ...settings } = options;
  requireBytes('memoryBytes', memoryBytes);
  const session = new Session(await loadEngine(), memoryBytes);
  const { am } = session;
  let status = am.BEGIN(path, settings);
  if (errorNameOf(status) === 'FileNotFound' && create && !settings.readOnly) {
    status = am.INIT(path);
    // Another process may be creating it too.
    if (status === 0 || errorNameOf(status) === 'FileExists' || errorNameOf(status) === 'Locked')
      status = am.BEGIN(path, settings);
  }
  session.require(status, 'open');
  return new Database(session);
}

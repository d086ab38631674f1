import { attach } from '../am/attach.js';
import { loadEngine } from '../am/load.js';
import { errorNameOf } from '../am/status.js';
import type { Am, OpenOptions, Status } from '../am/types.js';
import { RelamError, show } from '../error.js';
import { isBytes, isBytesView, isDetached } from '../kinds.js';
import { requireBytes, requireFlags, requireOptions } from '../options.js';
import { Session } from '../session/session.js';
import { printOnce, type Warning } from '../session/warnings.js';
import { Database } from './database.js';

export interface DatabaseOptions extends OpenOptions {
  /** With false, a database that does not exist is an error. */
  create?: boolean;
  /** The memory that one query's sorts, joins and groups share before they spill. The default is 64 MiB. */
  memoryBytes?: number;
  /** Hears of what is legal and almost surely a mistake. If it throws, the call has no effect. By default each is printed once. */
  onWarning?: (warning: Warning) => void;
}

const DEFAULT_MEMORY_BYTES = 64 * 1024 * 1024;

function beginOrCreate(am: Am, path: string, create: boolean, settings: OpenOptions): Status {
  const found = am.BEGIN(path, settings);
  if (errorNameOf(found) !== 'FileNotFound' || !create || settings.readOnly) return found;
  const made = am.INIT(path);
  // Another process may be creating it too.
  const exists = made === 0 || errorNameOf(made) === 'FileExists' || errorNameOf(made) === 'Locked';
  return exists ? am.BEGIN(path, settings) : made;
}

/**
 * Opens the database at a path, creating it if there is none; `':memory:'` opens a new one in memory. Given the bytes
 * of a database file, it opens a copy of them in memory.
 */
export async function open(source: string | Uint8Array, options: DatabaseOptions = {}): Promise<Database> {
  requireOptions(
    'open',
    options,
    'cacheBytes',
    'readOnly',
    'durability',
    'timeout',
    'create',
    'memoryBytes',
    'onWarning',
  );
  const { create = true, memoryBytes = DEFAULT_MEMORY_BYTES, onWarning = printOnce } = options;
  const { cacheBytes, readOnly, durability, timeout } = options;
  const settings = { cacheBytes, readOnly, durability, timeout };
  if (typeof onWarning !== 'function')
    throw new RelamError('InvalidArgument', `open: onWarning must be a function, not ${show(onWarning)}`);
  if (isBytesView(source) && isDetached(source))
    throw new RelamError('InvalidArgument', `open cannot read ${show(source)}`);
  requireFlags('open', { create });
  requireBytes('memoryBytes', memoryBytes);
  const session = new Session(await loadEngine(), memoryBytes, onWarning);
  if (isBytes(source)) {
    session.require(session.am.beginFromBytes(source, settings), 'open');
  } else {
    const attachment = await attach(source, { readOnly: settings.readOnly || !create, timeout: settings.timeout });
    const status = beginOrCreate(session.am, source, create, settings);
    // An open database keeps its files until it is closed.
    attachment.detach();
    session.require(status, 'open');
  }
  return new Database(session);
}

import { ErrorCode, Limit, OpenFlag, Routine, StatsSlot } from '../../assembly/abi.js';
import { RelamError } from '../error.js';
import { isBytes } from '../kinds.js';
import type { MemoryFiles } from '../platform/memory-files.js';
import type { Platform } from '../platform/platform.js';
import { MEMORY_DESCRIPTOR, ROOT_DESCRIPTOR } from '../platform/wasi.js';
import type { Bridge } from './bridge.js';
import { guarded, isObject, refill } from './guard.js';
import { isPath, MEMORY_PATH, type Ownership, own, PATH_RULE } from './ownership.js';
import { statusOf } from './status.js';
import type { DatabaseRoutines, OpenOptions, Stats, Status } from './types.js';
import { watchOpenFile } from './unclosed.js';

/** The names, among the memory files, of a database opened from bytes and of one on its way to bytes. */
const OPENED_NAME = 'opened';
const COPY_NAME = 'copy';
const NO_ROOM = 'the database does not fit in memory';

export interface Settings {
  cacheBytes: number;
  flags: number;
  readOnly: boolean;
  timeout: number;
}

/** Returns what is wrong with the options, if anything is. */
export function settingsOf(options: OpenOptions | undefined): Settings | string {
  try {
    if (options !== undefined && !isObject(options)) return 'the options must be an object';
    const { cacheBytes, readOnly = false, durability = 'full', timeout = 0 } = options ?? {};
    if (
      cacheBytes !== undefined &&
      !(typeof cacheBytes === 'number' && cacheBytes >= 0 && cacheBytes <= Limit.CacheBytes)
    ) {
      return `cacheBytes must be a number from 0 to ${Limit.CacheBytes}`;
    }
    if (typeof readOnly !== 'boolean') return 'readOnly must be true or false';
    if (durability !== 'full' && durability !== 'relaxed') return "durability must be 'full' or 'relaxed'";
    if (!(typeof timeout === 'number' && timeout >= 0)) return 'timeout must be a number of milliseconds';
    const flags = (readOnly ? OpenFlag.ReadOnly : 0) | (durability === 'relaxed' ? OpenFlag.RelaxedDurability : 0);
    return { cacheBytes: cacheBytes === undefined ? 0 : Math.max(1, Math.floor(cacheBytes)), flags, readOnly, timeout };
  } catch {
    return 'the options could not be read';
  }
}

/** `spareBridge` makes another instance, for creating a database while this one has another open. */
export function databaseRoutines(
  bridge: Bridge,
  platform: Platform,
  memoryFiles: MemoryFiles,
  spareBridge: () => Bridge,
): DatabaseRoutines {
  const { core } = bridge;
  let releaseLock = (): void => {};

  /** Runs a routine that makes a new file, under that file's lock. */
  function makeFile(routine: Routine.INIT | Routine.BACKUP, path: string, maker: Bridge): Status {
    if (!isPath(path)) return bridge.refuse(routine, ErrorCode.InvalidArgument, PATH_RULE);
    if (path === MEMORY_PATH) return bridge.refuse(routine, ErrorCode.InvalidArgument, 'the path must name a file');
    if (!bridge.isOpen) bridge.file = path;
    const explain = (cause: string): string => (bridge.isOpen ? `while making ${path}, ${cause}` : cause);
    const ownership = own(platform, path, false, { readOnly: false, timeout: 0 });
    if ('error' in ownership) return bridge.refuse(routine, ownership.error, explain(ownership.cause));
    maker.put(ownership.path);
    const status = maker.core[routine === Routine.INIT ? 'INIT' : 'BACKUP'](
      ROOT_DESCRIPTOR,
      maker.data,
      ownership.path.length,
    );
    ownership.release();
    return status === 0 ? 0 : bridge.refuse(routine, status % 1000, explain(maker.lastFailure().cause));
  }

  function begin(
    directory: number,
    file: string | undefined,
    options: OpenOptions | undefined,
    acquire: (settings: Settings) => Ownership,
  ): Status {
    if (bridge.isOpen) return bridge.refuse(Routine.BEGIN, ErrorCode.AlreadyOpen, 'this instance has a database open');
    bridge.file = file;
    const settings = settingsOf(options);
    if (typeof settings === 'string') return bridge.refuse(Routine.BEGIN, ErrorCode.InvalidArgument, settings);
    const ownership = acquire(settings);
    if ('error' in ownership) return bridge.refuse(Routine.BEGIN, ownership.error, ownership.cause);
    bridge.put(ownership.path);
    const status = core.BEGIN(directory, bridge.data, ownership.path.length, settings.cacheBytes, settings.flags);
    bridge.isOpen = status === 0;
    const isFile = file !== undefined && file !== MEMORY_PATH;
    if (!bridge.isOpen) ownership.release();
    else releaseLock = isFile ? watchOpenFile(bridge, platform, ownership.release) : ownership.release;
    return status;
  }

  return {
    INIT(path) {
      try {
        return makeFile(Routine.INIT, path, bridge.isOpen ? spareBridge() : bridge);
      } catch (error) {
        if (!(error instanceof RelamError)) throw error;
        return bridge.refuse(Routine.INIT, error.status, error.message);
      }
    },

    BEGIN(path, options) {
      return begin(ROOT_DESCRIPTOR, isPath(path) ? path : undefined, options, (settings) => {
        if (!isPath(path)) return { error: ErrorCode.InvalidArgument, cause: PATH_RULE };
        if (path === MEMORY_PATH) return { path: new TextEncoder().encode(path), release() {} };
        return own(platform, path, true, settings);
      });
    },

    beginFromBytes(bytes, options) {
      return begin(MEMORY_DESCRIPTOR, undefined, options, () => {
        if (!isBytes(bytes)) return { error: ErrorCode.InvalidArgument, cause: 'the bytes must be a Uint8Array' };
        if (!memoryFiles.put(OPENED_NAME, bytes)) return { error: ErrorCode.OutOfMemory, cause: NO_ROOM };
        return { path: new TextEncoder().encode(OPENED_NAME), release: () => memoryFiles.clear() };
      });
    },

    backupToBytes: (result) =>
      guarded(bridge, Routine.BACKUP, () => {
        if (!isObject(result)) return bridge.refuseArgument(Routine.BACKUP, 'the result needs an object to fill');
        bridge.put(new TextEncoder().encode(COPY_NAME));
        const status = core.BACKUP(MEMORY_DESCRIPTOR, bridge.data, COPY_NAME.length);
        if (status !== 0) return status;
        const bytes = memoryFiles.take(COPY_NAME);
        if (!bytes) return bridge.refuse(Routine.BACKUP, ErrorCode.OutOfMemory, NO_ROOM);
        result.bytes = bytes;
        return 0;
      }),

    END() {
      const status = core.END();
      if (bridge.isOpen) releaseLock();
      bridge.isOpen = false;
      return status;
    },

    TXBEGIN: () => core.TXBEGIN(),
    TXCOMMIT: () => core.TXCOMMIT(),
    TXROLLBACK: () => core.TXROLLBACK(),
    COMPACT: () => core.COMPACT(),

    BACKUP: (path) => (bridge.isOpen ? makeFile(Routine.BACKUP, path, bridge) : core.BACKUP(ROOT_DESCRIPTOR, 0, 0)),

    CHECK: (problems) =>
      guarded(bridge, Routine.CHECK, () => {
        if (!Array.isArray(problems)) return bridge.refuseArgument(Routine.CHECK, 'the result needs an array to fill');
        const status = core.CHECK(bridge.data, bridge.capacity, bridge.out);
        if (status === 0 || status === statusOf(Routine.CHECK, ErrorCode.Corrupt)) {
          refill(problems, new TextDecoder().decode(bridge.view(bridge.reportedSize)).split('\n').slice(0, -1));
        }
        return status;
      }),

    RTRV_STATS: (stats) =>
      guarded(bridge, Routine.RTRV_STATS, () => {
        if (!isObject(stats)) return bridge.refuseArgument(Routine.RTRV_STATS, 'the result needs an object to fill');
        const status = core.RTRV_STATS(bridge.out, StatsSlot.Count);
        for (let slot = 0; status === 0 && slot < StatsSlot.Count; slot++) {
          const name = StatsSlot[slot];
          stats[(name[0].toLowerCase() + name.slice(1)) as keyof Stats] = bridge.slot(slot);
        }
        return status;
      }),
  };
}

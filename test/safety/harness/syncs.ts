import { PAGE_SIZE } from './format.js';
import type { Operation, SimulatedDisk } from './simulated-disk.js';

/** Every reason that the core has for a sync. */
export type SyncPurpose =
  | 'new file'
  | 'name of a new file'
  | 'removal of an orphan log'
  | 'header of a new log'
  | 'name of the log'
  | 'commits in the log'
  | 'removal of a failed commit'
  | 'pages written past the log'
  | 'checkpoint'
  | 'header of a restarted log';

/** Tells it from the file, and from what is waiting to be synced. */
export function purposeOf({ path, file }: Operation, disk: SimulatedDisk): SyncPurpose {
  if (!file) {
    const entry = disk.unsyncedEntries.at(-1);
    if (entry?.from?.endsWith('-wal')) return 'removal of an orphan log';
    return entry?.from && entry.to ? 'name of a new file' : 'name of the log';
  }
  if (path.includes('-tmp-')) return 'new file';
  if (!path.endsWith('-wal')) {
    const hasMetaPage = file.unsynced.some((change) => change.kind === 'write' && change.position === PAGE_SIZE);
    return hasMetaPage ? 'checkpoint' : 'pages written past the log';
  }
  const last = file.unsynced.at(-1);
  if (last?.kind === 'truncate') return 'removal of a failed commit';
  if (last?.position !== 0) return 'commits in the log';
  return file.storedSize === 0 ? 'header of a new log' : 'header of a restarted log';
}

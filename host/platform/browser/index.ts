// Files in a browser. A path can be used only while it is attached, and its handles stay until it is both detached
// and closed.

import { type Platform, type PlatformFile, systemError } from '../platform.js';
import { DatabaseFiles } from './files.js';
import { acquireHandles, closeHandles, type Handle, requireFiles } from './handles.js';

/** The worker of a page that was just reloaded or closed may live on for two seconds. */
const DEFAULT_TIMEOUT_MILLISECONDS = 3000;

interface Mount {
  handles: Handle[];
  files: DatabaseFiles;
  isAttached: boolean;
  isLocked: boolean;
}

const mounts = new Map<string, Mount>();

/** No entry changes while a database is attached, so there is nothing to sync. */
const DIRECTORY: PlatformFile = {
  read: () => 0,
  write: () => 0,
  size: () => 0,
  sync() {},
  truncate() {},
  close() {},
};

function normalize(path: string): string {
  const parts: string[] = [];
  for (const part of path.split('/')) {
    if (part === '..') parts.pop();
    else if (part !== '' && part !== '.') parts.push(part);
  }
  return parts.join('/');
}

function mountAt(path: string): Mount {
  const mount = mounts.get(path);
  if (mount) return mount;
  requireFiles();
  throw systemError('ENOTSUP', 'in a browser, a path must first be given to attach()');
}

function locate(path: string): { files: DatabaseFiles; suffix: string } {
  const database = mounts.has(path) ? path : path.replace(/-(wal|tmp-\d+)$/, '');
  return { files: mountAt(database).files, suffix: path.slice(database.length) };
}

function letGo(path: string, mount: Mount, hold: 'isAttached' | 'isLocked'): void {
  if (!mount[hold]) return;
  mount[hold] = false;
  if (mount.isAttached || mount.isLocked) return;
  mounts.delete(path);
  closeHandles(mount.handles);
}

export const platform: Platform = {
  async attach(name, { readOnly, timeout = DEFAULT_TIMEOUT_MILLISECONDS }) {
    const path = normalize(name);
    const handles = await acquireHandles(path, !readOnly, timeout);
    if (!handles) return { held: false, holder: mounts.has(path) ? 'this worker' : 'another tab or worker' };
    try {
      const mount = { handles, files: new DatabaseFiles(handles), isAttached: true, isLocked: false };
      mounts.set(path, mount);
      return { held: true, release: () => letGo(path, mount, 'isAttached') };
    } catch (error) {
      closeHandles(handles);
      throw error;
    }
  },

  resolve(name) {
    const path = normalize(name);
    return { path, exists: mountAt(path).files.exists };
  },

  /** Only this thread can be the holder, so there is nothing to wait for. */
  lock(path) {
    const mount = mountAt(path);
    if (mount.isLocked) return { held: false, holder: 'this worker' };
    mount.isLocked = true;
    return { held: true, release: () => letGo(path, mount, 'isLocked') };
  },

  open(path, mode) {
    if (mode === 'directory') return DIRECTORY;
    const { files, suffix } = locate(path);
    return files.open(suffix, mode);
  },

  remove(path) {
    const { files, suffix } = locate(path);
    files.remove(suffix);
  },

  rename: (_draft, path) => mountAt(path).files.publishDraft(),

  fillRandom: (target) => void crypto.getRandomValues(target as Uint8Array<ArrayBuffer>),
};

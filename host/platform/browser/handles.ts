// Gets synchronous handles to a database's files in the origin private file system (OPFS). The browser gives a file
// one handle at a time and takes it back when its worker ends, so the handle of the main file is the lock.

import { systemError } from '../platform.js';

/** `FileSystemSyncAccessHandle`, which TypeScript declares only for code that is all in workers. */
export interface Handle {
  read(target: Uint8Array, options: { at: number }): number;
  write(source: Uint8Array, options: { at: number }): number;
  flush(): void;
  getSize(): number;
  truncate(size: number): void;
  close(): void;
}

type WorkerFileHandle = FileSystemFileHandle & { createSyncAccessHandle(): Promise<Handle> };

/** The main file comes first. The core has at most two temporary files: a transaction's spill, and that of queries. */
const SUFFIXES = ['', '-wal', '-tmp-1', '-tmp-2'];
/** For a file that has a handle: the standard's name, and Safari's. */
const BUSY = new Set(['NoModificationAllowedError', 'InvalidStateError']);
const POSIX_NAMES: Record<string, string> = {
  NotFoundError: 'ENOENT',
  QuotaExceededError: 'ENOSPC',
  NotAllowedError: 'EACCES',
  SecurityError: 'EACCES',
};
const POLL_MILLISECONDS = 25;
const MEMORY_WORKS = "':memory:' works anywhere";

export function asSystemError(error: unknown): Error {
  const { name, message } = error as Error;
  return systemError(POSIX_NAMES[name] ?? 'EIO', message);
}

function whyNoFiles(): string {
  if (globalThis.process?.versions?.node)
    return 'this is the build for browsers, which a bundler chose by its target or the export condition "browser"';
  if ('DedicatedWorkerGlobalScope' in globalThis && isSecureContext)
    return 'this browser has no origin private file system, or has it turned off';
  return 'a browser has files only in a dedicated worker of a page on HTTPS or localhost';
}

export function requireFiles(): void {
  if (typeof FileSystemFileHandle === 'function' && 'createSyncAccessHandle' in FileSystemFileHandle.prototype) return;
  throw systemError('ENOTSUP', `${whyNoFiles()}; ${MEMORY_WORKS}`);
}

/** No browser says why it refuses, so that a site cannot tell a private window, and each names the error its own way. */
async function rootFolder(): Promise<FileSystemDirectoryHandle> {
  try {
    return await navigator.storage.getDirectory();
  } catch (error) {
    const { name, message } = error as Error;
    if (name === 'QuotaExceededError') throw asSystemError(error);
    const cause = 'the browser gives this site no storage, as in a private window or where site data is blocked';
    throw systemError('EACCES', `${cause} (${name}: ${message}); ${MEMORY_WORKS}`);
  }
}

async function tryHandles(path: string, create: boolean): Promise<Handle[] | undefined> {
  const folders = path.split('/');
  const name = folders.pop();
  const handles: Handle[] = [];
  let folder = await rootFolder();
  try {
    for (const part of folders) folder = await folder.getDirectoryHandle(part, { create });
    for (const suffix of SUFFIXES) {
      const file = await folder.getFileHandle(name + suffix, { create: create || suffix !== '' });
      handles.push(await (file as WorkerFileHandle).createSyncAccessHandle());
    }
    return handles;
  } catch (error) {
    closeHandles(handles);
    if (BUSY.has((error as Error).name)) return undefined;
    throw asSystemError(error);
  }
}

/** In the order of `SUFFIXES`, or undefined if another owner still has them after `timeout` milliseconds. */
export async function acquireHandles(path: string, create: boolean, timeout: number): Promise<Handle[] | undefined> {
  requireFiles();
  const deadline = performance.now() + timeout;
  for (;;) {
    const handles = await tryHandles(path, create);
    if (handles || performance.now() >= deadline) return handles;
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
  }
}

/** The main file goes last, so that whoever gets it next finds the rest free. */
export function closeHandles(handles: readonly Handle[]): void {
  for (const handle of handles.toReversed()) handle.close();
}

// Closes the database files that a program leaves open: when nothing can reach one any more, and when the thread exits.
// What is kept here must not refer to a database's bridge, or it would never be collected.

import type { CoreExports } from '../../bindings/exports.js';
import type { Platform } from '../platform/platform.js';
import type { Bridge } from './bridge.js';

interface OpenFile {
  bridge: WeakRef<Bridge>;
  core: CoreExports;
  releaseLock(): void;
}

const openFiles = new Set<OpenFile>();
let registry: FinalizationRegistry<OpenFile> | undefined;

function forget(file: OpenFile): void {
  if (!openFiles.delete(file)) return;
  registry?.unregister(file);
  file.releaseLock();
}

/** There is no one to tell of a failure. The log then stays, and nothing is lost. */
function close(file: OpenFile): void {
  const bridge = file.bridge.deref();
  if (bridge) bridge.isOpen = false;
  file.core.END();
  forget(file);
}

function closeAll(): void {
  for (const file of openFiles) close(file);
}

/** Code that has yet to run may use the databases, so they are then only made whole, and closed if there is a chance. */
function atExit(isLast: boolean): void {
  if (isLast) closeAll();
  else for (const { core } of openFiles) core.SETTLE();
}

/** Watches the file that `bridge` has just opened. Call the result after `END`: it releases the lock. */
export function watchOpenFile(bridge: Bridge, platform: Platform, releaseLock: () => void): () => void {
  const file = { bridge: new WeakRef(bridge), core: bridge.core, releaseLock };
  openFiles.add(file);
  registry ??= new FinalizationRegistry(close);
  registry.register(bridge, file, file);
  platform.onExit?.(atExit);
  return () => forget(file);
}

import * as fs from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import type { FileStatus, OpenMode, PlatformFile } from '../platform.js';
import { copyPermissions, modeForAnyGroup } from './permissions.js';
import { errorCode } from './system.js';

const { O_RDONLY, O_RDWR, O_CREAT, O_EXCL, O_NONBLOCK = 0 } = fs.constants;
/** Without O_NONBLOCK, opening a named pipe would wait for ever. It has no effect on a regular file. */
const FLAGS: Record<OpenMode, number> = {
  read: O_RDONLY | O_NONBLOCK,
  write: O_RDWR | O_NONBLOCK,
  create: O_RDWR | O_CREAT | O_EXCL,
  directory: O_RDONLY,
};

/** Windows and overlay file systems have numbers that a double cannot hold. */
function isExact({ dev, ino }: fs.Stats): boolean {
  return Number.isSafeInteger(dev) && Number.isSafeInteger(ino);
}

function withNumbers(status: fs.Stats, { dev, ino }: fs.BigIntStats): FileStatus {
  return { ...status, dev, ino };
}

export function pathStatus(path: string): FileStatus {
  const status = fs.statSync(path);
  return isExact(status) ? status : withNumbers(status, fs.statSync(path, { bigint: true }));
}

class NodeFile implements PlatformFile {
  constructor(
    readonly path: string,
    readonly descriptor: number,
    private readonly isDirectory: boolean,
  ) {}

  read(target: Uint8Array, start: number, length: number, position: number): number {
    return fs.readSync(this.descriptor, target, start, length, position);
  }

  write(source: Uint8Array, start: number, length: number, position: number): number {
    return fs.writeSync(this.descriptor, source, start, length, position);
  }

  sync(): void {
    if (!this.isDirectory) fs.fdatasyncSync(this.descriptor);
    // Windows cannot sync a directory; NTFS journals its entries.
    else if (process.platform !== 'win32') fs.fsyncSync(this.descriptor);
  }

  size(): number {
    return fs.fstatSync(this.descriptor).size;
  }

  status(): FileStatus {
    const status = fs.fstatSync(this.descriptor);
    return isExact(status) ? status : withNumbers(status, fs.fstatSync(this.descriptor, { bigint: true }));
  }

  truncate(size: number): void {
    fs.ftruncateSync(this.descriptor, size);
  }

  close(): void {
    fs.closeSync(this.descriptor);
  }
}

/** Without a regular expression: this runs within a commit, and Node 20 aborts if it compiles one when the stack is full. */
function isSideFile(path: string, database: string): boolean {
  const stem = `${database}-tmp-`;
  return path === `${database}-wal` || (path.startsWith(stem) && Number.isInteger(Number(path.slice(stem.length))));
}

/** A log or temporary file is as its database. A backup is its maker's, and no more open than the original. */
function createFor(database: NodeFile, path: string): number {
  const original = fs.fstatSync(database.descriptor);
  const descriptor = fs.openSync(path, FLAGS.create, modeForAnyGroup(original.mode));
  if (isSideFile(path, database.path)) copyPermissions(descriptor, original);
  return descriptor;
}

export function openFile(path: string, mode: OpenMode, database?: PlatformFile): PlatformFile {
  const descriptor =
    mode === 'create' && database instanceof NodeFile ? createFor(database, path) : fs.openSync(path, FLAGS[mode]);
  return new NodeFile(path, descriptor, mode === 'directory');
}

function followLinks(path: string): { path: string; exists: boolean } {
  try {
    return { path: fs.realpathSync.native(path), exists: true };
  } catch (error) {
    if (errorCode(error) !== 'ENOENT') throw error;
  }
  const absent = join(fs.realpathSync.native(dirname(path)), basename(path));
  const isDanglingLink = fs.lstatSync(absent, { throwIfNoEntry: false })?.isSymbolicLink();
  return isDanglingLink
    ? followLinks(resolve(dirname(absent), fs.readlinkSync(absent)))
    : { path: absent, exists: false };
}

export function resolvePath(path: string): { path: string; exists: boolean } {
  const found = followLinks(path);
  return { ...found, path: found.path.replaceAll(sep, '/') };
}

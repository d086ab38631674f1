import * as fs from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import type { OpenMode, PlatformFile } from '../platform.js';
import { errorCode } from './system.js';

const { O_RDONLY, O_RDWR, O_CREAT, O_EXCL, O_NONBLOCK = 0 } = fs.constants;
/** Without O_NONBLOCK, opening a named pipe would wait for ever. It has no effect on a regular file. */
const FLAGS: Record<OpenMode, number> = {
  read: O_RDONLY | O_NONBLOCK,
  write: O_RDWR | O_NONBLOCK,
  create: O_RDWR | O_CREAT | O_EXCL,
  directory: O_RDONLY,
};

class NodeFile implements PlatformFile {
  constructor(
    private readonly descriptor: number,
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

  truncate(size: number): void {
    fs.ftruncateSync(this.descriptor, size);
  }

  close(): void {
    fs.closeSync(this.descriptor);
  }
}

/** A log or temporary file holds a database's data, so no one may read it who may not read the database. */
function permissionsFor(path: string): number {
  const database = fs.statSync(path.replace(/-(wal|tmp-\d+)$/, ''), { throwIfNoEntry: false });
  return database ? database.mode & 0o666 : 0o666;
}

export function openFile(path: string, mode: OpenMode): PlatformFile {
  return new NodeFile(
    fs.openSync(path, FLAGS[mode], mode === 'create' ? permissionsFor(path) : undefined),
    mode === 'directory',
  );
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

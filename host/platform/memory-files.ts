// Files in the host's memory, through which a database is opened from bytes and copied to them.

import { type FileSystem, type OpenMode, type PlatformFile, systemError } from './platform.js';

const EXTENT_SIZE = 64 * 1024;

/** Bytes past the size are zeros. A transfer stops at the end of an extent. */
class MemoryFile implements PlatformFile {
  private readonly extents: Uint8Array[] = [];
  private length = 0;

  read(target: Uint8Array, start: number, length: number, position: number): number {
    if (position >= this.length) return 0;
    const part = this.part(position, Math.min(length, this.length - position));
    target.set(part, start);
    return part.length;
  }

  write(source: Uint8Array, start: number, length: number, position: number): number {
    const part = this.part(position, length);
    part.set(source.subarray(start, start + part.length));
    this.length = Math.max(this.length, position + part.length);
    return part.length;
  }

  size(): number {
    return this.length;
  }

  truncate(size: number): void {
    this.extents.length = Math.ceil(size / EXTENT_SIZE);
    this.extents[Math.floor(size / EXTENT_SIZE)]?.fill(0, size % EXTENT_SIZE);
    this.length = size;
  }

  sync(): void {}

  close(): void {}

  private part(position: number, length: number): Uint8Array {
    const [index, within] = [Math.floor(position / EXTENT_SIZE), position % EXTENT_SIZE];
    this.extents[index] ??= new Uint8Array(EXTENT_SIZE);
    return this.extents[index].subarray(within, within + length);
  }
}

export class MemoryFiles implements FileSystem {
  private readonly files = new Map<string, MemoryFile>();

  open(path: string, mode: OpenMode): PlatformFile {
    if (mode === 'directory') return new MemoryFile();
    if (mode === 'create') {
      if (this.files.has(path)) throw systemError('EEXIST', `${path} exists`);
      this.files.set(path, new MemoryFile());
    }
    return this.find(path);
  }

  remove(path: string): void {
    this.files.delete(path);
  }

  rename(from: string, to: string): void {
    this.files.set(to, this.find(from));
    this.files.delete(from);
  }

  /** Makes a file of a copy of `bytes`. Returns false if there is no room. */
  put(path: string, bytes: Uint8Array): boolean {
    const file = new MemoryFile();
    try {
      for (let done = 0; done < bytes.length; ) done += file.write(bytes, done, bytes.length - done, done);
    } catch {
      return false;
    }
    this.files.set(path, file);
    return true;
  }

  /** Removes a file and gives its bytes, or undefined if one array cannot hold them. */
  take(path: string): Uint8Array<ArrayBuffer> | undefined {
    const file = this.find(path);
    this.files.delete(path);
    try {
      const bytes = new Uint8Array(file.size());
      for (let done = 0; done < bytes.length; ) done += file.read(bytes, done, bytes.length - done, done);
      return bytes;
    } catch {
      return undefined;
    }
  }

  clear(): void {
    this.files.clear();
  }

  private find(path: string): MemoryFile {
    const file = this.files.get(path);
    if (!file) throw systemError('ENOENT', `there is no ${path}`);
    return file;
  }
}

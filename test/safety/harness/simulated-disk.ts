// A deterministic disk with one directory. It promises no more than docs/reference/durability.md assumes: a file's changes are
// safe once the file is synced, its name once the directory is, and a sector is written whole or not at all.

import type { FileStatus, LockOutcome, OpenMode, Platform, PlatformFile } from '../../../host/platform/platform.js';
import type { Random } from './random.js';
import { SimulatedFile } from './simulated-file.js';

export type OperationKind = 'open' | 'create' | 'read' | 'write' | 'sync' | 'size' | 'truncate' | 'remove' | 'rename';

export interface Operation {
  kind: OperationKind;
  path: string;
  /** Absent for the directory, and for a file that is not open yet. */
  file?: SimulatedFile;
  /** Of a read or a write. */
  length?: number;
}

/** An error to fail with, a count of bytes to stop short at, or a sync that only claims to have happened. */
export type Interference = { error: string } | { count: number } | 'skip' | undefined;

interface EntryChange {
  file: SimulatedFile;
  from?: string;
  to?: string;
}

type Directory = Map<string, SimulatedFile>;

function systemError(code: string): Error {
  return Object.assign(new Error(code), { code });
}

function applyTo(directory: Directory, { file, from, to }: EntryChange): void {
  if (from !== undefined && directory.get(from) === file) directory.delete(from);
  if (to !== undefined) directory.set(to, file);
}

export class SimulatedDisk implements Platform {
  /** Called before each operation. */
  intercept: (operation: Operation) => Interference = () => undefined;
  /** The most bytes that the files may have together. */
  capacity = Number.POSITIVE_INFINITY;
  unsyncedEntries: EntryChange[] = [];
  readonly openFiles = new Set<SimulatedFile>();
  private entries: Directory = new Map();
  private storedEntries: Directory = new Map();

  constructor(private readonly random: Random) {}

  get paths(): string[] {
    return [...this.entries.keys()].sort();
  }

  get usedBytes(): number {
    return [...new Set([...this.entries.values(), ...this.openFiles])].reduce((sum, file) => sum + file.size, 0);
  }

  resolve(path: string): { path: string; exists: boolean } {
    return { path, exists: this.entries.has(path) };
  }

  lock(): LockOutcome {
    return { held: true, release() {} };
  }

  fillRandom(target: Uint8Array): void {
    target.set(this.random.bytes(target.length));
  }

  open(path: string, mode: OpenMode): PlatformFile {
    this.announce({ kind: mode === 'create' ? 'create' : 'open', path });
    if (mode === 'directory') return this.handle(path, undefined, false);
    if (mode === 'create') {
      if (this.entries.has(path)) throw systemError('EEXIST');
      this.changeEntry({ file: new SimulatedFile(), to: path });
    }
    return this.handle(path, this.find(path), mode !== 'read');
  }

  status(path: string): FileStatus {
    this.announce({ kind: 'size', path });
    return this.statusOf(this.find(path));
  }

  remove(path: string): void {
    this.announce({ kind: 'remove', path });
    this.changeEntry({ file: this.find(path), from: path });
  }

  rename(from: string, to: string): void {
    this.announce({ kind: 'rename', path: from });
    this.changeEntry({ file: this.find(from), from, to });
  }

  bytesOf(path: string): Buffer {
    const bytes = Buffer.alloc(this.find(path).size);
    this.find(path).read(bytes, 0);
    return bytes;
  }

  /** Makes or replaces a file, durably. */
  put(path: string, bytes: Uint8Array): void {
    const file = new SimulatedFile();
    file.write(bytes, 0);
    file.sync();
    this.entries.set(path, file);
    this.storedEntries.set(path, file);
  }

  /** What the next process finds if this one is killed now: everything, but no safer than it was. */
  afterKill(random: Random): SimulatedDisk {
    const copies = new Map<SimulatedFile, SimulatedFile>();
    const copyOf = (file: SimulatedFile): SimulatedFile => {
      const copy = copies.get(file) ?? file.copy();
      copies.set(file, copy);
      return copy;
    };
    const disk = new SimulatedDisk(random.fork());
    for (const [path, file] of this.entries) disk.entries.set(path, copyOf(file));
    for (const [path, file] of this.storedEntries) disk.storedEntries.set(path, copyOf(file));
    disk.unsyncedEntries = this.unsyncedEntries.map((change) => ({ ...change, file: copyOf(change.file) }));
    return disk;
  }

  /** One of the disks that a power cut could leave now. */
  afterPowerCut(random: Random): SimulatedDisk {
    const survivors = new Map(this.storedEntries);
    for (const change of this.unsyncedEntries) if (random.chance(0.5)) applyTo(survivors, change);
    const disk = new SimulatedDisk(random.fork());
    for (const [path, file] of survivors) disk.entries.set(path, file.afterPowerCut(random));
    disk.storedEntries = new Map(disk.entries);
    return disk;
  }

  private find(path: string): SimulatedFile {
    const file = this.entries.get(path);
    if (!file) throw systemError('ENOENT');
    return file;
  }

  private statusOf(file: SimulatedFile): FileStatus {
    const nlink = Number([...this.entries.values()].includes(file));
    return { dev: 1, ino: file.inode, nlink, size: file.size, mtimeMs: file.changeCount };
  }

  private changeEntry(change: EntryChange): void {
    applyTo(this.entries, change);
    this.unsyncedEntries.push(change);
  }

  /** Returns how many bytes to transfer, or 'skip'. */
  private announce(operation: Operation): number | 'skip' {
    const interference = this.intercept(operation);
    if (interference === undefined || interference === 'skip') return interference ?? operation.length ?? 0;
    if ('count' in interference) return interference.count;
    if (operation.kind === 'sync') operation.file?.failSync(this.random);
    throw systemError(interference.error);
  }

  private syncEntries(): void {
    this.storedEntries = new Map(this.entries);
    this.unsyncedEntries = [];
  }

  private handle(path: string, file: SimulatedFile | undefined, isWritable: boolean): PlatformFile {
    const announce = (kind: OperationKind, length?: number) => this.announce({ kind, path, file, length });
    const use = (isAllowed = true): SimulatedFile => {
      if (!file || !isAllowed) throw systemError('EBADF');
      return file;
    };
    if (file) this.openFiles.add(file);
    return {
      read: (target, start, length, position) =>
        use().read(target.subarray(start, start + Number(announce('read', length))), position),
      write: (source, start, length, position) => {
        const wanted = Number(announce('write', length));
        const room = Number.isFinite(this.capacity) ? Math.max(0, this.capacity - this.usedBytes) : this.capacity;
        const count = Math.min(wanted, use().size + room - position);
        if (count <= 0 && wanted > 0) throw systemError('ENOSPC');
        if (count > 0 && count <= length) use(isWritable).write(source.subarray(start, start + count), position);
        return count;
      },
      sync: () => {
        if (announce('sync') === 'skip') return;
        if (file) file.sync();
        else this.syncEntries();
      },
      size: () => {
        announce('size');
        return use().size;
      },
      status: () => {
        announce('size');
        return this.statusOf(use());
      },
      truncate: (size) => {
        announce('truncate');
        use(isWritable).truncate(size);
      },
      close: () => void (file && this.openFiles.delete(file)),
    };
  }
}

// One database's files, on handles that were got beforehand. A handle cannot make, remove or rename its file, so:
//
// - An empty file counts as absent, and a file is removed by emptying it.
// - Temporary files take turns on the spare handles.
// - The draft of a new database is written in the main file, which begins with DRAFT_MARK and so counts as absent.
//   The rename, after the draft has been synced, replaces the mark with the real bytes: one write within a sector.

import { type OpenMode, type PlatformFile, systemError } from '../platform.js';
import { asSystemError, type Handle } from './handles.js';

const DRAFT_MARK = Uint8Array.from('relam draft only', (character) => character.charCodeAt(0));

function translated<Result>(step: () => Result): Result {
  try {
    return step();
  } catch (error) {
    throw asSystemError(error);
  }
}

class HandleFile implements PlatformFile {
  constructor(
    private readonly handle: Handle,
    readonly close: () => void = () => {},
  ) {}

  read(target: Uint8Array, start: number, length: number, at: number): number {
    return translated(() => this.handle.read(target.subarray(start, start + length), { at }));
  }

  write(source: Uint8Array, start: number, length: number, at: number): number {
    const count = translated(() => this.handle.write(source.subarray(start, start + length), { at }));
    // At the quota, Chromium may give an error's number as the count.
    if (!(count > 0 && count <= length)) throw systemError('ENOSPC', 'the storage quota is used up');
    return count;
  }

  sync(): void {
    translated(() => this.handle.flush());
  }

  size(): number {
    return translated(() => this.handle.getSize());
  }

  truncate(size: number): void {
    translated(() => this.handle.truncate(size));
  }
}

/** Keeps back the bytes that belong where the mark is. The core never reads a draft. */
class Draft extends HandleFile {
  readonly head = new Uint8Array(DRAFT_MARK.length);

  override write(source: Uint8Array, start: number, length: number, at: number): number {
    if (at >= this.head.length) return super.write(source, start, length, at);
    const count = Math.min(length, this.head.length - at);
    this.head.set(source.subarray(start, start + count), at);
    return count;
  }
}

function empty(file: PlatformFile): void {
  file.truncate(0);
  file.sync();
}

function writeHead(file: PlatformFile, head: Uint8Array): void {
  for (let done = 0; done < head.length; ) done += file.write(head, done, head.length - done, done);
  file.sync();
}

/** A file is named by what follows the database's path: nothing, `-wal` or `-tmp-<number>`. */
export class DatabaseFiles {
  private readonly main: HandleFile;
  private readonly log: HandleFile;
  private readonly spares: Handle[];
  private draft: Draft | undefined;

  constructor(private readonly handles: readonly Handle[]) {
    this.main = new HandleFile(handles[0]);
    this.log = new HandleFile(handles[1]);
    this.spares = handles.slice(2);
    // What a killed owner left half done takes up quota.
    for (const spare of this.spares) new HandleFile(spare).truncate(0);
    if (!this.exists) this.main.truncate(0);
  }

  get exists(): boolean {
    const head = new Uint8Array(DRAFT_MARK.length);
    const count = this.main.read(head, 0, head.length, 0);
    return count > 0 && !DRAFT_MARK.every((byte, index) => byte === head[index]);
  }

  open(suffix: string, mode: OpenMode): PlatformFile {
    if (suffix.startsWith('-tmp-')) return this.exists ? this.borrowSpare() : this.startDraft();
    const [file, exists] = suffix === '' ? [this.main, this.exists] : [this.log, this.log.size() > 0];
    if (mode === 'create' && exists) throw systemError('EEXIST', 'the file exists');
    if (mode !== 'create' && !exists) throw systemError('ENOENT', 'there is no such file');
    return file;
  }

  /** A temporary file needs no removal: it is emptied when it is closed. */
  remove(suffix: string): void {
    if (suffix === '-wal') empty(this.log);
    else if (suffix === '' || this.draft) {
      this.draft = undefined;
      empty(this.main);
    }
  }

  publishDraft(): void {
    if (!this.draft) throw systemError('ENOENT', 'there is no draft');
    writeHead(this.main, this.draft.head);
    this.draft = undefined;
  }

  private startDraft(): PlatformFile {
    this.main.truncate(0);
    writeHead(this.main, DRAFT_MARK);
    this.draft = new Draft(this.handles[0]);
    return this.draft;
  }

  private borrowSpare(): PlatformFile {
    const spare = this.spares.pop();
    if (!spare) throw systemError('EMFILE', 'every temporary file is in use');
    const file: HandleFile = new HandleFile(spare, () => {
      this.spares.push(spare);
      file.truncate(0);
    });
    return file;
  }
}

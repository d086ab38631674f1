// All that relam needs of a JavaScript runtime. A failure is a thrown error whose `code` is a POSIX name, such as
// 'ENOSPC'. Reads and writes may be short.

export type OpenMode = 'read' | 'write' | 'create' | 'directory';

export interface PlatformFile {
  read(target: Uint8Array, start: number, length: number, position: number): number;
  write(source: Uint8Array, start: number, length: number, position: number): number;
  /** Returns when all earlier writes, or a directory's entries, will survive a power cut. */
  sync(): void;
  size(): number;
  truncate(size: number): void;
  close(): void;
}

export interface LockRequest {
  readOnly: boolean;
  /** Milliseconds to wait; 0 refuses at once. */
  timeout: number;
}

/** `holder` is words for a person, such as "process 412 on build-7". */
export type LockOutcome = { held: true; release(): void } | { held: false; holder: string };

export interface FileSystem {
  /** 'create' makes a new file for reading and writing, and fails if there is one. */
  open(path: string, mode: OpenMode): PlatformFile;
  remove(path: string): void;
  rename(from: string, to: string): void;
}

export interface Platform extends FileSystem {
  /** The one name, with `/` between its parts, that every way of naming the file leads to, and whether it exists. */
  resolve(path: string): { path: string; exists: boolean };
  lock(path: string, request: LockRequest): LockOutcome;
  fillRandom(target: Uint8Array): void;
  /** Where files are reached only asynchronously, gets a database's files, and keeps others from them until `release`. */
  attach?(path: string, request: { readOnly: boolean; timeout: number | undefined }): Promise<LockOutcome>;
}

export function systemError(code: string, message: string): Error {
  return Object.assign(new Error(message), { code });
}

// All that relam needs of a JavaScript runtime. A failure is a thrown error whose `code` is a POSIX name, such as
// 'ENOSPC'. Reads and writes may be short.

export type OpenMode = 'read' | 'write' | 'create' | 'directory';

/** With the names of Node's `Stats`. `dev` and `ino` tell a file from every other that exists. */
export interface FileStatus {
  dev: number | bigint;
  ino: number | bigint;
  nlink: number;
  size: number;
  mtimeMs: number;
}

export interface PlatformFile {
  read(target: Uint8Array, start: number, length: number, position: number): number;
  write(source: Uint8Array, start: number, length: number, position: number): number;
  /** Returns when all earlier writes, or a directory's entries, will survive a power cut. */
  sync(): void;
  size(): number;
  /** Absent, as is that of the file system, where nothing can move an open file. */
  status?(): FileStatus;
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
  /** 'create' makes a new file for reading and writing, and fails if there is one. It is for the data of `database`. */
  open(path: string, mode: OpenMode, database?: PlatformFile): PlatformFile;
  status?(path: string): FileStatus;
  remove(path: string): void;
  rename(from: string, to: string): void;
}

export interface Platform extends FileSystem {
  /** The one name, with `/` between its parts, that every way of naming the file leads to, and whether it exists. */
  resolve(path: string): { path: string; exists: boolean };
  lock(path: string, request: LockRequest): LockOutcome;
  fillRandom(target: Uint8Array): void;
  /** Sets what is called when the thread exits. Until it has been called with true, more of the program may run. */
  onExit?(handler: (isLast: boolean) => void): void;
  /** Where files are reached only asynchronously, gets a database's files, and keeps others from them until `release`. */
  attach?(path: string, request: { readOnly: boolean; timeout: number | undefined }): Promise<LockOutcome>;
}

/** Node has no name for a quota's error, and gives its number: that of Linux, or of macOS and the BSDs. */
const QUOTA_ERRNOS = [-122, -69];

/** The POSIX name of what a platform threw, or ''. A refusal by Node's or Deno's permissions is 'ENOTCAPABLE'. */
export function posixNameOf(error: unknown): string {
  const { code, errno = 0, name } = (error ?? {}) as { code?: unknown; errno?: number; name?: unknown };
  if (code === 'ERR_ACCESS_DENIED' || name === 'NotCapable') return 'ENOTCAPABLE';
  if (QUOTA_ERRNOS.includes(errno)) return 'EDQUOT';
  return typeof code === 'string' && /^E[A-Z\d]+$/.test(code) ? code : '';
}

export function systemError(code: string, message: string): Error {
  return Object.assign(new Error(message), { code });
}

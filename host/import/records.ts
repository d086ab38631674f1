// What the readers of CSV and JSON have in common.

import { Limit } from '../../assembly/abi.js';
import { ImportError } from './error.js';

/** A JSON value other than a string or null, as it was written, so that no digit is lost. */
export interface JsonLiteral {
  readonly json: string;
}

export type Cell = string | JsonLiteral | null | undefined;

export interface FileRecord {
  /** Where it starts, from 1. */
  readonly line: number;
  /** As it stands in the file, without the line break. */
  readonly text: string;
  readonly cells: Cell[];
  /** Why it is not a row, if it is not. */
  readonly problem?: string;
}

/** A file as a table. */
export interface Table {
  readonly format: 'csv' | 'json' | 'jsonl';
  /** For JSON this grows as the records are read. */
  readonly names: readonly string[];
  /** From this index on, columns have no heading, and are dropped if they have no values either. */
  readonly namedCount: number;
  readonly delimiter?: string;
  readonly header?: FileRecord;
  /** What the reader has passed over or changed. Complete once the records have been read. */
  notes(): string[];
  /** Reads from the start, each time. */
  records(): Iterable<FileRecord[]>;
}

const MAX_RECORD_CHARACTERS: number = 16 * 1024 * 1024;

export function checkColumnCount(count: number, line: number): void {
  if (count > Limit.Domains)
    throw new ImportError(
      `the file has more than ${Limit.Domains.toLocaleString('en')} columns`,
      line,
      'TooManyDomains',
    );
}

export function countOf(character: string, text: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at !== -1; at = text.indexOf(character, at + 1)) count++;
  return count;
}

/** Finds whole records at the start of some text. */
export interface Splitter {
  /** The line on which the text not yet used starts. */
  readonly line: number;
  /** Adds to `records`, and returns how many characters it has used: all of them if `isLast`. */
  split(text: string, isLast: boolean, records: FileRecord[]): number;
}

export function* splitRecords(texts: Iterable<string>, splitter: Splitter): Generator<FileRecord[]> {
  let pending = '';
  // An unfinished record is tried again only when its text has doubled, which keeps the work linear.
  let retryLength = 0;
  for (const text of texts) {
    pending += text;
    if (pending.length < retryLength) continue;
    const records: FileRecord[] = [];
    pending = pending.slice(splitter.split(pending, false, records));
    yield records;
    if (pending.length > MAX_RECORD_CHARACTERS) {
      const limit = MAX_RECORD_CHARACTERS.toLocaleString('en');
      throw new ImportError(`the row is longer than ${limit} characters; is a quote left open?`, splitter.line);
    }
    retryLength = Math.min(2 * pending.length, MAX_RECORD_CHARACTERS + 1);
  }
  const records: FileRecord[] = [];
  splitter.split(pending, true, records);
  yield records;
}

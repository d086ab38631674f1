// The second reading of the rows. A batch goes in whole if it can, and otherwise row by row, to find who is to blame.

import type { Value } from '../codec/values.js';
import { type RelamError, show } from '../error.js';
import { isFaultOfRow, type Relation } from '../relation/relation.js';
import type { Domain } from '../session/domain.js';
import type { Converter } from './convert.js';
import { ImportError } from './error.js';
import type { ImportOptions } from './options.js';
import type { FileRecord, Table } from './records.js';
import { isRequired } from './target.js';

export interface Counts {
  /** Rows that were added. */
  rows: number;
  /** Rows whose key was taken. */
  skipped: number;
  replaced: number;
  /** Rows that went to `onReject`. */
  rejected: number;
}

export interface Feed {
  readonly domain: Domain;
  readonly convert: Converter;
}

type Row = Record<string, Value | undefined>;

/** Of the file's text. A batch is kept as objects until it is in, so it must be small enough to die young. */
const BATCH_CHARACTERS = 128 * 1024;

export class Loader {
  readonly #relation: Relation;
  readonly #feeds: readonly Feed[];
  readonly #options: ImportOptions;
  /** Copies of it own every name, `__proto__` included. */
  readonly #blankRow: Row;
  readonly #counts: Counts = { rows: 0, skipped: 0, replaced: 0, rejected: 0 };
  #rows: Row[] = [];
  #records: FileRecord[] = [];
  #faults: { record: FileRecord; reason: string; cause?: RelamError }[] = [];

  constructor(relation: Relation, feeds: readonly Feed[], options: ImportOptions) {
    this.#relation = relation;
    this.#feeds = feeds;
    this.#options = options;
    this.#blankRow = Object.fromEntries(feeds.map(({ domain }) => [domain.name, null]));
  }

  load(table: Table): Counts {
    let characters = 0;
    for (const records of table.records()) {
      for (const record of records) {
        const row = record.problem ?? this.#rowOf(record);
        characters += record.text.length + this.#feeds.length;
        if (typeof row === 'string') this.#faults.push({ record, reason: row });
        else {
          this.#rows.push(row);
          this.#records.push(record);
        }
        if (characters < BATCH_CHARACTERS) continue;
        this.#flush(table);
        characters = 0;
      }
    }
    this.#flush(table);
    return this.#counts;
  }

  /** The row, or what is wrong with the record. */
  #rowOf({ cells }: FileRecord): Row | string {
    const row = { ...this.#blankRow };
    for (let index = 0; index < this.#feeds.length; index++) {
      const { domain, convert } = this.#feeds[index];
      const cell = cells[index];
      const value = convert(cell);
      if (value === undefined)
        return `column ${show(domain.name)} is ${domain.type}, and cannot hold ${show(typeof cell === 'string' ? cell : cell?.json)}`;
      if (value === null && isRequired(domain)) return `column ${show(domain.name)} is empty, and must have a value`;
      row[domain.name] = value === null && (!domain.nullable || cell === undefined) ? undefined : value;
    }
    return row;
  }

  #flush({ header }: Table): void {
    try {
      this.#counts.rows += this.#relation.insertMany(this.#rows);
    } catch (error) {
      if (!isFaultOfRow(error)) throw error;
      this.#insertEach();
    }
    const { onReject } = this.#options;
    for (const { record, reason, cause } of this.#faults.sort((one, other) => one.record.line - other.record.line)) {
      if (!onReject) throw new ImportError(reason, record.line, cause);
      onReject({ line: record.line, reason, text: record.text, header: header?.text });
      this.#counts.rejected++;
    }
    [this.#rows, this.#records, this.#faults] = [[], [], []];
  }

  #insertEach(): void {
    const { duplicates = 'fail' } = this.#options;
    for (const [index, row] of this.#rows.entries()) {
      let cause = attempt(() => this.#relation.insert(row));
      if (cause === undefined) this.#counts.rows++;
      else if (cause.code === 'DUPLICATE_KEY' && duplicates !== 'fail') {
        cause = duplicates === 'replace' ? attempt(() => this.#relation.replace(row)) : undefined;
        if (cause === undefined) this.#counts[duplicates === 'replace' ? 'replaced' : 'skipped']++;
      }
      if (cause === undefined) continue;
      const advice = cause.code === 'DUPLICATE_KEY' ? '; --duplicates skip or replace allows that' : '';
      this.#faults.push({ record: this.#records[index], reason: cause.message + advice, cause });
    }
  }
}

function attempt(write: () => void): RelamError | undefined {
  try {
    write();
    return undefined;
  } catch (error) {
    if (isFaultOfRow(error)) return error;
    throw error;
  }
}

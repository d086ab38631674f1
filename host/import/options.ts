import { show } from '../error.js';
import type { DateOrder } from './dates.js';
import { ImportError } from './error.js';
import type { DecimalMark } from './numbers.js';

export const FILE_FORMATS = ['csv', 'tsv', 'json', 'jsonl'] as const;
export const COLUMN_TYPES = ['text', 'integer', 'int64', 'float64', 'boolean', 'timestamp', 'bytes'] as const;
export const DATE_ORDERS = ['dmy', 'mdy'] as const;
export const DECIMAL_MARKS = ['.', ','] as const;
export const DUPLICATE_POLICIES = ['fail', 'skip', 'replace'] as const;

export type ColumnType = (typeof COLUMN_TYPES)[number];

/** A row that was not imported. */
export interface Rejection {
  readonly line: number;
  readonly reason: string;
  /** The row as it stands in the file. */
  readonly text: string;
  /** The file's header as it stands, if it has one. */
  readonly header: string | undefined;
}

export interface Progress {
  /** The file is read for its encoding, then for its types, and then it is loaded. */
  readonly phase: 'encoding' | 'types' | 'loading';
  readonly bytes: number;
  readonly size: number | undefined;
}

/** What is left out is found from the file. */
export interface ImportOptions {
  /** The relation to create or add to. The default is the file's name without its extension. */
  readonly as?: string;
  /** The default is a File's own. */
  readonly fileName?: string;
  /** The default is a new domain `_row`, which counts from 1. */
  readonly key?: readonly string[];
  readonly format?: (typeof FILE_FORMATS)[number];
  /** Any label that TextDecoder knows. */
  readonly encoding?: string;
  readonly delimiter?: string;
  /** If false, the first row is data, and the columns are `column1`, `column2`, …. */
  readonly header?: boolean;
  /** The count of lines above the header. */
  readonly skip?: number;
  readonly decimal?: DecimalMark;
  /** How to read dates such as 01/02/2024. */
  readonly dates?: DateOrder;
  /** Spellings of null, besides the empty cell. */
  readonly nulls?: readonly string[];
  readonly types?: Readonly<Record<string, ColumnType>>;
  /** What to do with a row whose key is taken. The default is to fail. */
  readonly duplicates?: (typeof DUPLICATE_POLICIES)[number];
  /** If given, a bad row goes here, and the rest are imported. If it throws, nothing is imported. */
  readonly onReject?: (rejection: Rejection) => void;
  readonly onProgress?: (progress: Progress) => void;
}

export function invalidOption(message: string): ImportError {
  return new ImportError(message, undefined, 'InvalidArgument');
}

function checkChoice(name: string, value: string | undefined, choices: readonly string[]): void {
  if (value !== undefined && !choices.includes(value))
    throw invalidOption(`${name} cannot be ${show(value)}: it is one of ${choices.map(show).join(', ')}`);
}

export function checkOptions(options: ImportOptions): void {
  const { delimiter, skip, key } = options;
  checkChoice('format', options.format, FILE_FORMATS);
  checkChoice('decimal', options.decimal, DECIMAL_MARKS);
  checkChoice('dates', options.dates, DATE_ORDERS);
  checkChoice('duplicates', options.duplicates, DUPLICATE_POLICIES);
  for (const [name, type] of Object.entries(options.types ?? {}))
    checkChoice(`the type of ${show(name)}`, type, COLUMN_TYPES);
  if (delimiter !== undefined && !/^[^"\r\n\ufeff]$/.test(delimiter))
    throw invalidOption(`the delimiter must be one character, not a quote or a line break; ${show(delimiter)} is not`);
  if (skip !== undefined && !(Number.isSafeInteger(skip) && skip >= 0))
    throw invalidOption(`skip must be a count of lines, and ${show(skip)} is not`);
  if (key !== undefined && !(Array.isArray(key) && key.length > 0))
    throw invalidOption('key must be an array of one or more names');
}

// Splits delimited text into records. Papa Parse reads what is well-formed; a record with a stray quote is read
// again here, since a parser that takes it for an opening quote swallows the rows that follow.

import Papa from 'papaparse';
import { ImportError } from './error.js';
import { countOf, type FileRecord, type Splitter } from './records.js';

export interface Dialect {
  readonly delimiter: string;
  /** A carriage return before a line feed is part of the break. */
  readonly newline: '\n' | '\r';
}

export interface CsvRecord extends FileRecord {
  readonly cells: string[];
  readonly hasStrayQuote: boolean;
}

function withoutBreak(text: string): string {
  let end = text.endsWith('\n') ? text.length - 1 : text.length;
  while (text[end - 1] === '\r') end--;
  return text.slice(0, end);
}

/** The first quote from `start` that is not doubled, or -1. */
function loneQuote(text: string, start: number): number {
  let at = text.indexOf('"', start);
  while (at !== -1 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

export class CsvSplitter implements Splitter {
  line = 1;
  readonly #dialect: Dialect;

  constructor(dialect: Dialect) {
    this.#dialect = dialect;
  }

  split(text: string, isLast: boolean, records: FileRecord[]): number {
    const { newline } = this.#dialect;
    const lines = isLast && text !== '' ? text + newline : text.slice(0, text.lastIndexOf(newline) + 1);
    let used = 0;
    while (used < lines.length) {
      used += this.#readWellFormed(lines.slice(used), records);
      if (used === lines.length) break;
      const length = this.#readLeniently(lines.slice(used), records);
      if (length === 0 && isLast) throw new ImportError('a quote is opened and never closed', this.line);
      if (length === 0) break;
      used += length;
    }
    // The break that was added to end the last line must not make a blank row of its own.
    if (isLast && text.endsWith(newline)) records.pop();
    return used;
  }

  #add(records: FileRecord[], text: string, cells: string[], hasStrayQuote: boolean): void {
    const record: CsvRecord = { line: this.line, text: withoutBreak(text), cells, hasStrayQuote };
    records.push(record);
    this.line += countOf(this.#dialect.newline, text);
  }

  /** Stops before the first record that is unfinished or has a stray quote. */
  #readWellFormed(lines: string, records: FileRecord[]): number {
    let used = 0;
    const parser = new Papa.Parser({
      ...this.#dialect,
      fastMode: false,
      step: ({ data, errors, meta }: Papa.ParseStepResult<string[][]>) => {
        if (errors.length > 0) return parser.abort();
        const [cells] = data;
        const text = lines.slice(used, meta.cursor);
        const last = cells[cells.length - 1];
        if (last.endsWith('\r') && !withoutBreak(text).endsWith('\r"')) cells[cells.length - 1] = withoutBreak(last);
        this.#add(records, text, cells, false);
        used = meta.cursor;
      },
    });
    parser.parse(lines, 0, true);
    return used;
  }

  /** Reads one record, and returns its length, or 0 if a quoted field goes on beyond these lines. */
  #readLeniently(lines: string, records: FileRecord[]): number {
    const cells: string[] = [];
    for (let start = 0; ; ) {
      let end = this.#fieldEnd(lines, start);
      let cell = withoutBreak(lines.slice(start, end));
      if (lines[start] === '"') {
        const first = loneQuote(lines, start + 1);
        if (first === -1) return 0;
        const closing = this.#closingQuote(lines, first);
        if (closing !== -1) {
          cell = lines.slice(start + 1, closing).replaceAll('""', '"');
          end = this.#fieldEnd(lines, closing);
        }
      }
      cells.push(cell);
      start = end + 1;
      if (lines[end] !== this.#dialect.newline) continue;
      this.#add(records, lines.slice(0, start), cells, true);
      return start;
    }
  }

  #fieldEnd(lines: string, start: number): number {
    const { delimiter, newline } = this.#dialect;
    let end = start;
    while (lines[end] !== delimiter && lines[end] !== newline) end++;
    return end;
  }

  /**
   * Where a field that opens with a quote closes, or -1 if that quote is just text, as in `"Big" Joe`.
   * Stray quotes inside it come in pairs, as in `"say "hi", then go"`, or have no delimiter after them.
   */
  #closingQuote(lines: string, first: number): number {
    const endsField = (quote: number): boolean => lines.slice(quote + 1, this.#fieldEnd(lines, quote)).trim() === '';
    if (endsField(first)) return first;
    const lineEnd = lines.indexOf(this.#dialect.newline, first);
    let unpaired = -1;
    let count = 0;
    for (let at = lines.indexOf('"', first + 1); at !== -1 && at < lineEnd; at = lines.indexOf('"', at + 1)) {
      if (lines[at - 1] === this.#dialect.delimiter && !endsField(at)) break;
      count++;
      if (lines[at + 1] === '"' || !endsField(at)) continue;
      if (count % 2 === 0) return at;
      if (count === 1 && at < this.#fieldEnd(lines, first)) unpaired = at;
    }
    return unpaired;
  }
}

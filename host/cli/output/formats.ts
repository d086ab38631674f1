import { counted } from '../../text/words.js';
import type { Stream, Terminal } from '../terminal.js';
import { tableLines } from './table.js';
import { escapeControls } from './text.js';
import { type Column, jsonPrinter, jsonString, type Row, textPrinter } from './values.js';

export const DATA_FORMATS = ['csv', 'json', 'jsonl'] as const;
export const FORMATS = ['table', ...DATA_FORMATS] as const;

export interface OutputOptions {
  readonly format: (typeof FORMATS)[number];
  /** Leaves text that a spreadsheet would run as it is. */
  readonly exact?: boolean;
}

const WRITE_CHARACTERS = 32 * 1024;
const FORMULA = /^(?:[\t\r]|\s*[-=+@＝＋－＠])/;
/** A spreadsheet reads these as numbers. */
const SIGNED_NUMBER = /^[-+]\d+(?:\.\d+)?$/;
/** Semicolons, tabs and bars too, since a reader may split on them. */
const NEEDS_QUOTES = /[",;|\t\r\n]|^\s|\s$|^$/;

function* csvLines(
  columns: readonly Column[],
  rows: Iterable<Row>,
  guard: (text: string) => string,
): Generator<string> {
  const field = (text: string): string => (NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const printers = columns.map(textPrinter);
  yield `${columns.map(({ name }) => field(guard(name))).join(',')}\n`;
  for (const row of rows) {
    const fields = columns.map(({ name }, index) => {
      const value = row[name];
      return value === null ? '' : field(typeof value === 'string' ? guard(value) : printers[index](value));
    });
    // An empty line would be passed over as blank.
    yield `${fields.join(',') || '""'}\n`;
  }
}

function* jsonLines(columns: readonly Column[], rows: Iterable<Row>, isArray: boolean): Generator<string> {
  const members = columns.map((column) => ({ ...column, label: jsonString(column.name), print: jsonPrinter(column) }));
  let lead = '[\n';
  for (const row of rows) {
    const texts = members.map(({ name, label, print }) => `${label}:${row[name] === null ? 'null' : print(row[name])}`);
    yield isArray ? `${lead}{${texts.join(',')}}` : `{${texts.join(',')}}\n`;
    lead = ',\n';
  }
  if (isArray) yield lead === ',\n' ? '\n]\n' : '[]\n';
}

function writeLines(stream: Stream, lines: Iterable<string>): void {
  let pending = '';
  for (const line of lines) {
    pending += line;
    if (pending.length < WRITE_CHARACTERS) continue;
    stream.write(pending);
    pending = '';
  }
  stream.write(pending);
}

export function writeRows(
  { out, error }: Terminal,
  columns: readonly Column[],
  rows: Iterable<Row>,
  { format, exact }: OutputOptions,
): void {
  let formulas = 0;
  const guard = (text: string): string => {
    const isFormula = !exact && FORMULA.test(text) && !SIGNED_NUMBER.test(text);
    if (isFormula) formulas++;
    const guarded = isFormula ? `'${text}` : text;
    return out.columns === undefined ? guarded : escapeControls(guarded);
  };
  if (format === 'table') writeLines(out, tableLines(columns, rows, out));
  else writeLines(out, format === 'csv' ? csvLines(columns, rows, guard) : jsonLines(columns, rows, format === 'json'));
  if (formulas > 0) {
    const values = counted(formulas, 'value');
    error.write(`put ' before ${values} that a spreadsheet would run as a formula; --exact leaves text as it is\n`);
  }
}

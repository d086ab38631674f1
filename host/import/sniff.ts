// Guesses the layout of delimited text from its start. A wrong guess about the delimiter shows as a ragged row,
// and every line that is taken for a title is reported.

import { type CsvRecord, CsvSplitter, type Dialect } from './csv.js';

/** On a tie the earlier wins: a comma is the likeliest to be part of the values. */
const DELIMITERS = ['\t', ';', '|', ','];
const SAMPLE_RECORDS = 500;
const MAX_TITLE_RECORDS = 30;
const SEPARATOR_LINE = /^"?sep=(.)"?[\t;,|]*(?:\r|\n|$)/i;
const FIGURE = /^\s*[-+]?[.,]?\d[\d.,:/ -]*(?:T[\d:.]+Z?)?\s*$/;
const YEAR = /^\s*(?:19|20)\d\d\s*$/;

export interface Sample {
  readonly text: string;
  readonly isWhole: boolean;
}

export const isBlank = (cell: string): boolean => cell === '' || cell.trim() === '';
export const isFigure = (cell: string): boolean => FIGURE.test(cell);
const filledCount = ({ cells }: CsvRecord): number => cells.filter((cell) => !isBlank(cell)).length;

/** Excel's `sep=` line names the delimiter. */
export function declaredDelimiter({ text }: Sample): string | undefined {
  return SEPARATOR_LINE.exec(text)?.[1];
}

export function sampleRecords(sample: Sample, dialect: Dialect): CsvRecord[] {
  const records: CsvRecord[] = [];
  const text = sample.isWhole && !sample.text.endsWith(dialect.newline) ? sample.text + dialect.newline : sample.text;
  new CsvSplitter(dialect).split(text, false, records);
  return records.slice(0, SAMPLE_RECORDS);
}

/** The commonest count of cells; on a tie, the one seen first. */
export function usualWidth(records: readonly CsvRecord[]): number {
  const counts = new Map<number, number>();
  for (const record of records)
    if (filledCount(record) > 0) counts.set(record.cells.length, (counts.get(record.cells.length) ?? 0) + 1);
  return [...counts].sort(([, one], [, other]) => other - one)[0]?.[0] ?? 1;
}

export function sniffNewline({ text }: Sample): Dialect['newline'] {
  const breaks = text.replace(/(?<=^|[\t;,|\r\n"])"[^"]*"/g, '');
  return breaks.includes('\r') && !breaks.includes('\n') ? '\r' : '\n';
}

/** A heading straight above values such as `1,5` or `Smith, John` is one column, not a title over two. */
function isOneColumnWithCommas({ text }: Sample): boolean {
  const [heading, ...lines] = text.trim().split(/\r\n?|\n/, SAMPLE_RECORDS);
  const isDecimal = (line: string): boolean => /^-?[\d.]*(?:,\d*)?$/.test(line);
  const isPhrase = (line: string): boolean => !/,(?! \D)|^\d+,|;/.test(line);
  const hasCommas = !heading.includes(',') && lines.some((line) => line.includes(','));
  return hasCommas && lines[0] !== '' && (lines.every(isDecimal) || lines.every(isPhrase));
}

/** `expected` is what the file's extension suggests. */
export function sniffDelimiter(sample: Sample, newline: Dialect['newline'], expected: string): string {
  let best = { delimiter: expected, score: 0 };
  for (const delimiter of DELIMITERS) {
    const records = sampleRecords(sample, { delimiter, newline }).filter((record) => filledCount(record) > 0);
    if (records.length === 0) continue;
    const width = usualWidth(records);
    const regular = records.filter(({ cells }) => cells.length === width && width > 1);
    const strays = regular.filter((record) => record.hasStrayQuote).length;
    const splitsFirst = records[0].cells.length > 1;
    // With no usual width, a delimiter in the first line still beats none, so that ragged rows are reported.
    const score = (regular.length - strays / 2 + (splitsFirst ? 0.75 : 0)) / records.length;
    if (score > best.score) best = { delimiter, score };
  }
  if (best.delimiter === ',' && isOneColumnWithCommas(sample)) return ';';
  return best.delimiter;
}

/** Whether a record has only words over a column that has only figures. */
function headsFigures(records: readonly CsvRecord[], index: number): boolean {
  const { cells } = records[index];
  const below = records.slice(index + 1, index + 21).filter((record) => record.cells.length === cells.length);
  const hasOnlyFigures = (column: number): boolean => {
    const values = below.map((record) => record.cells[column]).filter((cell) => !isBlank(cell));
    return values.length > 0 && values.every(isFigure);
  };
  return !cells.some(isFigure) && cells.some((_, column) => hasOnlyFigures(column));
}

/** The index of the header among the records: the first that is not blank, unless it is evidently a title. */
export function findHeader(records: readonly CsvRecord[]): number {
  const first = records.findIndex((record) => filledCount(record) > 0);
  const width = usualWidth(records);
  for (let index = first + 1; first !== -1 && index < Math.min(records.length, MAX_TITLE_RECORDS); index++) {
    const candidate = records[index];
    const filled = filledCount(candidate);
    if (filled < Math.min(2, width) || candidate.cells.length !== width) continue;
    if (candidate.cells.some((cell) => isFigure(cell) && !YEAR.test(cell))) continue;
    const isSetOff = filledCount(records[index - 1]) === 0;
    const isEvident = headsFigures(records, index);
    const isTitle = (record: CsvRecord): boolean => {
      const count = filledCount(record);
      const [lead] = record.cells;
      if (count === 0) return true;
      if (width === 1) return isSetOff && isEvident;
      if (record.cells.length !== width) return count === 1 || lead.startsWith('#') || isSetOff || isEvident;
      if (count >= filled || isBlank(lead)) return false;
      if (count === 1) return isSetOff || isEvident || filled > 2 || lead.trim().includes(' ');
      return count === 2 && isSetOff && isEvident;
    };
    if (records.slice(first, index).every(isTitle)) return index;
  }
  return first;
}

import { show } from '../error.js';
import { counted } from '../text/words.js';
import { type CsvRecord, CsvSplitter, type Dialect } from './csv.js';
import { ImportError } from './error.js';
import { distinctNames } from './headings.js';
import type { ImportOptions } from './options.js';
import { checkColumnCount, type FileRecord, splitRecords, type Table } from './records.js';
import {
  declaredDelimiter,
  findHeader,
  isBlank,
  isFigure,
  type Sample,
  sampleRecords,
  sniffDelimiter,
  sniffNewline,
  usualWidth,
} from './sniff.js';

/** DOS programs end a file with this. */
const END_OF_FILE = '\x1a';
const TOTAL = /^\W*(?:grand )?(?:totals?|sum)\s*(?:[^\w\s]|\t)/i;

/** `""` on a line of its own is how a row of one null is written. */
function isBlankRow({ cells, text }: CsvRecord, width: number): boolean {
  return text === END_OF_FILE || (cells.every(isBlank) && !(width === 1 && text.startsWith('"')));
}

/** The text after its first `count` lines, which need not be well-formed. */
function* afterLines(texts: Iterable<string>, count: number, newline: string): Generator<string> {
  let left = count;
  for (let text of texts) {
    for (; left > 0 && text.includes(newline); left--) text = text.slice(text.indexOf(newline) + 1);
    if (left === 0) yield text;
  }
}

/** `sampleOf` gives the start of some text. `expectedDelimiter` is what the file's extension suggests. */
export function csvTable(
  texts: () => Iterable<string>,
  sampleOf: (texts: Iterable<string>) => Sample,
  expectedDelimiter: string,
  options: ImportOptions,
): Table {
  const start = sampleOf(texts());
  const newline = sniffNewline(start);
  const declared = declaredDelimiter(start);
  const skipped = Math.max(options.skip ?? 0, declared === undefined ? 0 : 1);
  const body = (): Iterable<string> => afterLines(texts(), skipped, newline);
  const sample = sampleOf(body());
  const delimiter = options.delimiter ?? declared ?? sniffDelimiter(sample, newline, expectedDelimiter);
  const dialect: Dialect = { delimiter, newline };
  const read = (): Iterable<CsvRecord[]> => {
    const splitter = new CsvSplitter(dialect);
    splitter.line += skipped;
    return splitRecords(body(), splitter) as Iterable<CsvRecord[]>;
  };

  const hasHeader = options.header ?? true;
  const sampled = sampleRecords(sample, dialect);
  const titleCount = hasHeader && options.skip === undefined ? Math.max(0, findHeader(sampled)) : 0;
  const first = firstFilled(read(), titleCount);
  const width = first.cells.length;
  const headings = hasHeader ? first.cells : first.cells.map(() => '');
  const namedCount = first.cells.findLastIndex((cell) => !isBlank(cell)) + 1;
  checkColumnCount(namedCount, first.line);
  // Empty cells beyond the header are padding only in a file that is padded throughout. Elsewhere they show that
  // an unquoted delimiter has shifted the row.
  const isPadded = namedCount < width || usualWidth(sampled.slice(titleCount + 1)) > width;
  const { names, notes } = distinctNames(headings, hasHeader ? namedCount : 0);

  const titles = sampled.slice(0, titleCount).filter((record) => !isBlankRow(record, 0));
  if (titles.length > 0) {
    const title = show(titles[0].cells.find((cell) => !isBlank(cell)));
    notes.unshift(`the header is on line ${first.line}, under the title ${title}; --skip N puts it after N lines`);
  }
  if (hasHeader && options.header === undefined && first.cells.filter(isFigure).length * 2 >= width)
    notes.push(`line ${first.line} is taken as the header; if it is data, use --no-header`);

  function checked(record: CsvRecord): FileRecord {
    const { cells } = record;
    if (cells.length >= namedCount && cells.length <= width) return record;
    if (cells.length > width && isPadded && cells.slice(width).every(isBlank)) return record;
    const detail =
      cells.length > width
        ? `${show(cells[width])} has no column`
        : `column ${show(names[cells.length])} is missing after ${show(cells[cells.length - 1])}`;
    const expected = `${hasHeader ? 'the header' : 'the first row'} has ${cells.length > width ? width : namedCount}`;
    return { ...record, problem: `the row has ${counted(cells.length, 'field')} and ${expected}: ${detail}` };
  }

  let blankCount = 0;
  let last: FileRecord | undefined;
  return {
    format: 'csv',
    names,
    namedCount,
    delimiter,
    header: hasHeader ? first : undefined,
    notes: () => [
      ...notes,
      ...(blankCount > 0 ? [`passed over ${counted(blankCount, 'blank row')}`] : []),
      ...(last && TOTAL.test(last.text) ? [`line ${last.line} looks like a total, and is a row like the rest`] : []),
    ],
    *records() {
      blankCount = 0;
      const firstLine = hasHeader ? first.line + 1 : first.line;
      for (const records of read()) {
        const rows: FileRecord[] = [];
        for (const record of records) {
          if (record.line < firstLine) continue;
          if (isBlankRow(record, width)) blankCount++;
          else rows.push(checked(record));
        }
        last = rows.at(-1) ?? last;
        yield rows;
      }
    },
  };
}

function firstFilled(batches: Iterable<CsvRecord[]>, titleCount: number): CsvRecord {
  let index = 0;
  for (const records of batches)
    for (const record of records) if (index++ >= titleCount && !isBlankRow(record, 0)) return record;
  throw new ImportError('the file is empty');
}

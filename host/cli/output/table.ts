// Rows as an aligned table. Text is cut only to fit a terminal, and a number is never cut.

import { counted } from '../../text/words.js';
import { type Stream, styled } from '../terminal.js';
import { escapeControls, truncate, widthOf } from './text.js';
import { type Column, type Row, textPrinter } from './values.js';

/** Widths are found for this many rows at a time, so that a long result streams. They never shrink. */
const PAGE_ROWS = 1000;
const GAP = '  ';
const LEAST_TEXT_WIDTH = 10;
/** One very long value does not pad every row of a table that is written to a file. */
const MOST_PADDING = 200;
const NULL = 'null';

interface Measure {
  /** Of the widest cell that is not a number. */
  text: number;
  canBeCut: boolean;
  /** Numbers line up on the point: these are the widths before it and from it. */
  whole: number;
  fraction: number;
}

type Cell = { readonly text: string; readonly point?: number } | null;

function* pagesOf<Item>(items: Iterable<Item>): Generator<Item[]> {
  let page: Item[] = [];
  for (const item of items) {
    if (page.length === PAGE_ROWS) {
      yield page;
      page = [];
    }
    page.push(item);
  }
  yield page;
}

/** The widths of as many columns as fit, with the widest text narrowed first. */
function fit(names: string[], measures: Measure[], room: number | undefined): number[] {
  const needed = measures.map(({ text, whole, fraction }) => Math.max(text, whole + fraction));
  const wanted = needed.map((width, index) => Math.max(width, widthOf(names[index])));
  if (room === undefined) return wanted.map((width) => Math.min(width, MOST_PADDING));
  const least = wanted.map((width, index) =>
    Math.max(Math.min(width, LEAST_TEXT_WIDTH), measures[index].canBeCut ? 0 : needed[index]),
  );
  const total = (widths: number[]): number => widths.reduce((sum, width) => sum + GAP.length + width, -GAP.length);
  while (least.length > 1 && total(least) > room) least.pop();
  const capped = (cap: number): number[] => least.map((width, index) => Math.max(width, Math.min(wanted[index], cap)));
  let cap = room;
  while (cap > 0 && total(capped(cap)) > room) cap--;
  return capped(cap);
}

/** `hasCount` ends the table with its count of rows. */
export function* tableLines(
  columns: readonly Column[],
  rows: Iterable<Row>,
  stream: Stream,
  hasCount = true,
): Generator<string> {
  const names = columns.map(({ name }) => escapeControls(name));
  const printers = columns.map(textPrinter);
  const measures: Measure[] = columns.map(() => ({ text: 0, canBeCut: false, whole: 0, fraction: 0 }));

  function measured(row: Row): Cell[] {
    return columns.map(({ name }, index) => {
      const value = row[name];
      const measure = measures[index];
      const text = value === null ? NULL : escapeControls(printers[index](value));
      if (typeof value !== 'number' && typeof value !== 'bigint') {
        measure.text = Math.max(measure.text, widthOf(text));
        measure.canBeCut ||= typeof value === 'string' || value instanceof Uint8Array;
        return value === null ? null : { text };
      }
      const point = text.search(/\.|e|$/);
      measure.whole = Math.max(measure.whole, point);
      measure.fraction = Math.max(measure.fraction, text.length - point);
      return { text, point };
    });
  }

  let widths: number[] = [];
  function line(cells: Cell[], style?: 'bold' | 'dim'): string {
    const parts = widths.map((width, index) => {
      const cell = cells[index];
      const { whole, fraction } = measures[index];
      let text = cell === null ? NULL : cell.text;
      if (cell?.point !== undefined) return text.padEnd(cell.point + fraction).padStart(width);
      if (stream.columns !== undefined) text = truncate(text, width);
      const padding = ' '.repeat(Math.max(0, width - widthOf(text)));
      if (style || cell === null) text = styled(stream, style ?? 'dim', text);
      return whole > 0 ? padding + text : text + padding;
    });
    return `${parts.join(GAP).trimEnd()}\n`;
  }

  let count = 0;
  for (const page of pagesOf(rows)) {
    const cells = page.map(measured);
    widths = fit(names, measures, stream.columns);
    if (count === 0) {
      yield line(
        names.map((text) => ({ text })),
        'bold',
      );
      yield line(
        widths.map((width) => ({ text: '─'.repeat(width) })),
        'dim',
      );
    }
    for (const row of cells) yield line(row);
    count += page.length;
  }
  if (stream.columns === undefined) return;
  const hidden = names.slice(widths.length);
  const notes = hasCount ? [counted(count, 'row')] : [];
  if (hidden.length > 0) notes.push(`no room for ${counted(hidden.length, 'more domain')}: ${hidden.join(', ')}`);
  if (notes.length > 0) yield `${styled(stream, 'dim', truncate(notes.join('; '), stream.columns))}\n`;
}

import type { Span } from '../../language/error.js';
import { escapeControls, truncate, widthOf } from './text.js';

const DEFAULT_WIDTH = 160;

/** The line of the query that has the mistake, and a line of carets under it. A long line is shown in part. */
export function pointAt(source: string, { start, end }: Span, width: number = DEFAULT_WIDTH): [string, string] {
  const visible = (text: string): string => escapeControls(text.replaceAll('\t', ' ').toWellFormed());
  const firstLine = (text: string): string => text.split(/\r?\n/, 1)[0];
  const lineStart = start === 0 ? 0 : source.lastIndexOf('\n', start - 1) + 1;
  let before = visible(source.slice(Math.max(lineStart, start - width), start));
  const rest = visible(firstLine(source.slice(start, start + 2 * width)));
  if (widthOf(before + rest) >= width && widthOf(before) > width / 2) {
    const characters = [...before];
    while (widthOf(characters.join('')) > width / 2) characters.shift();
    before = `…${characters.join('')}`;
  }
  const indent = widthOf(before);
  const marked = Math.min(widthOf(visible(firstLine(source.slice(start, end)))), width - indent);
  return [truncate(before + rest, width), ' '.repeat(indent) + '^'.repeat(Math.max(1, marked))];
}

// Text that is safe and well-measured on a terminal.

import stringWidth from 'string-width';

/** Controls, line separators, and the marks that reverse the direction of what follows. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const ESCAPES = new Map([
  ['\n', '\\n'],
  ['\r', '\\r'],
  ['\t', '\\t'],
]);
const PRINTABLE_ASCII = /^[ -~]*$/;

/** The escapes are JSON's, so JSON stays valid. */
export function escapeControls(text: string): string {
  return text.replace(UNSAFE, (mark) => ESCAPES.get(mark) ?? `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function widthOf(text: string): number {
  return PRINTABLE_ASCII.test(text) ? text.length : stringWidth(text);
}

/** Cuts between whole characters, and marks the cut. */
export function truncate(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  let kept = '';
  let used = 0;
  for (const { segment } of new Intl.Segmenter().segment(text)) {
    used += widthOf(segment);
    if (used >= width) break;
    kept += segment;
  }
  return `${kept}…`;
}

export function byteCount(bytes: number): string {
  const units = ['bytes', 'KiB', 'MiB', 'GiB', 'TiB'];
  const power = bytes < 1024 ? 0 : Math.floor(Math.log2(bytes) / 10);
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${units[power]}`;
}

/** Lines of two parts, with the second parts under one another. */
export function aligned(pairs: readonly (readonly [string, string])[]): string[] {
  const labels = pairs.map(([label]) => escapeControls(label));
  const width = Math.max(...labels.map(widthOf));
  return labels.map((label, index) => `  ${label}${' '.repeat(width - widthOf(label))}  ${pairs[index][1]}`);
}

// Bytes to text. No byte is ever replaced or dropped: what cannot be decoded is an error.

import { show } from '../error.js';
import { ImportError } from './error.js';
import { type ByteSource, firstBytes } from './source.js';

const SAMPLE_BYTES = 4096;
const WESTERN = 'windows-1252';

const MARKS: readonly (readonly [string, string])[] = [
  ['\xef\xbb\xbf', 'utf-8'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
];

const NOT_TEXT: readonly (readonly [string, string])[] = [
  ['PK\x03\x04', 'a spreadsheet or a zip archive; save or unpack it as CSV'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook; save it as CSV'],
  ['\x1f\x8b', 'compressed with gzip; unpack it first'],
  ['%PDF-', 'a PDF document'],
  ['PAR1\x15', 'in the Parquet format; convert it to CSV'],
  ['relam db\r\n\x1a\n', 'a relam database; "relam export" gives a relation of it as CSV'],
  ['SQLite format 3\0', 'an SQLite database; export it as CSV'],
  ['\xff\xfe\0\0', 'UTF-32; save it as UTF-8'],
  ['\0\0\xfe\xff', 'UTF-32; save it as UTF-8'],
];

/** Bytes 0x80 to 0x9f. Some releases of Node decode Windows-1252 as Latin-1, which has controls there. */
const WESTERN_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** The standard name of an encoding that this runtime can decode. */
function standardName(label: string): string {
  try {
    return new TextDecoder(label.replace(/^utf-?16-?([lb]e)$/i, 'utf-16$1').replace(/^latin-1$/i, 'latin1')).encoding;
  } catch {
    throw new ImportError(`there is no encoding called ${show(label)}`, undefined, 'InvalidArgument');
  }
}

/** Without a mark, UTF-16 shows in the zero halves of its separators, digits and Latin letters. */
function unmarkedUtf16(head: Uint8Array): string | undefined {
  const zeros = [0, 0];
  for (const [index, byte] of head.entries()) if (byte === 0) zeros[index % 2]++;
  const [even, odd] = zeros;
  if (Math.max(even, odd) < Math.max(2, head.length / 8, 4 * Math.min(even, odd))) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

function isUtf8(source: ByteSource): boolean {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  try {
    for (const chunk of source.chunks()) decoder.decode(chunk, { stream: true });
    decoder.decode();
    return true;
  } catch (error) {
    if (error instanceof TypeError) return false;
    throw error;
  }
}

/** Accented Western text forms a UTF-8 sequence only by rare chance, so many of them mean damaged or mixed UTF-8. */
function isPartlyUtf8(source: ByteSource): boolean {
  const decoder = new TextDecoder();
  let sound = 0;
  let broken = 0;
  for (const chunk of source.chunks()) {
    for (const character of decoder.decode(chunk, { stream: true }).match(/[\u0080-\uffff]/g) ?? []) {
      if (character === '\ufffd') broken++;
      else sound++;
    }
  }
  return sound > 0 && sound * 4 >= broken;
}

/** Reads the whole source, unless its start or `label` settles the matter. */
export function detectEncoding(source: ByteSource, label?: string): string {
  const head = firstBytes(source, SAMPLE_BYTES);
  const start = String.fromCharCode(...head.subarray(0, 16));
  const foreign = NOT_TEXT.find(([magic]) => start.startsWith(magic));
  if (foreign) throw new ImportError(`the file is ${foreign[1]}`);
  const marked = MARKS.find(([mark]) => start.startsWith(mark))?.[1];
  if (label !== undefined && !/^utf-?16$/i.test(label)) return standardName(label);
  const evident = marked ?? unmarkedUtf16(head) ?? (label && 'utf-16le');
  return evident || (isUtf8(source) || isPartlyUtf8(source) ? 'utf-8' : WESTERN);
}

function lineOfDamage(source: ByteSource, encoding: string): number {
  const decoder = new TextDecoder(encoding);
  let feeds = 0;
  let returns = 0;
  for (const chunk of source.chunks()) {
    const [sound, damaged] = decoder.decode(chunk, { stream: true }).split('\ufffd', 2);
    feeds += sound.split('\n').length - 1;
    returns += sound.split('\r').length - 1;
    if (damaged !== undefined) break;
  }
  return 1 + (feeds || returns);
}

/** The source's text, without its byte-order mark. */
export function* decode(source: ByteSource, encoding: string): Generator<string> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const textOf = (chunk?: Uint8Array): string => {
    try {
      const text = decoder.decode(chunk, { stream: chunk !== undefined });
      if (encoding !== WESTERN) return text;
      return text.replace(/[\x80-\x9f]/g, (control) => WESTERN_EXTRAS[control.charCodeAt(0) - 0x80]);
    } catch {
      const problem = `these bytes are not ${encoding.toUpperCase()}; mend them, or name the encoding with --encoding`;
      throw new ImportError(problem, lineOfDamage(source, encoding));
    }
  };
  for (const chunk of source.chunks()) yield textOf(chunk);
  yield textOf();
}

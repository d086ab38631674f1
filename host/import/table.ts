import { csvTable } from './csv-table.js';
import { decode } from './encoding.js';
import { jsonTable } from './json-table.js';
import type { ImportOptions } from './options.js';
import type { Table } from './records.js';
import type { Sample } from './sniff.js';
import type { ByteSource } from './source.js';

const SAMPLE_CHARACTERS = 128 * 1024;
const JSON_START = /^\s*(?:\[\s*(?:\{|\]\s*$)|\{\s*(?:"|\}))/;

function sampleOf(texts: Iterable<string>): Sample {
  let text = '';
  for (const more of texts) {
    text += more;
    if (text.length >= SAMPLE_CHARACTERS) return { text, isWhole: false };
  }
  return { text, isWhole: true };
}

/** JSON is known by its content too, since files are often misnamed. */
export function openTable(source: ByteSource, encoding: string, options: ImportOptions): Table {
  const texts = (): Iterable<string> => decode(source, encoding);
  const { text } = sampleOf(texts());
  const extension = /\.(\w+)$/.exec(options.fileName ?? '')?.[1].toLowerCase() ?? '';
  const named = options.format ?? extension;
  const isJson = /^(?:json|jsonl|ndjson)$/.test(named) || (options.format === undefined && JSON_START.test(text));
  if (isJson) return jsonTable(texts, text, named === 'jsonl' || named === 'ndjson');
  const delimiter = options.delimiter ?? (options.format === 'tsv' ? '\t' : undefined);
  return csvTable(texts, sampleOf, /^(?:tsv|tab)$/.test(extension) ? '\t' : ',', { ...options, delimiter });
}

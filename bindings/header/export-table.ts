// Writes the table of exports in docs/reference/abi.md.

import { type Signature, signaturesIn } from './declarations.js';
import { cName, cType } from './render.js';

export const ABI_PAGE_URL = new URL('../../docs/reference/abi.md', import.meta.url);

const HEADING = '| Export | Parameters | Result |\n| --- | --- | --- |\n';
const NOTES: Record<string, string> = { Input: ' in', Output: ' out', Slots: ' slots', bigint: ' i64', Double: ' f64' };
const RESULTS: Record<string, string> = { void: 'none', relam_status: 'status', relam_address: 'address' };

function row({ name, parameters, result }: Signature): string {
  const list = parameters.map((parameter) => `\`${cName(parameter.name)}\`${NOTES[parameter.type] ?? ''}`);
  return `| \`${name}\` | ${list.join(', ')} | ${RESULTS[cType(result)] ?? cType(result)} |\n`;
}

/** `page` with its table brought up to date. */
export function withExportTable(page: string, exports: string): string {
  const [before, after] = page.replaceAll('\r\n', '\n').split(HEADING);
  return before + HEADING + signaturesIn(exports).map(row).join('') + after.replace(/^(?:\|.*\n)*/, '');
}

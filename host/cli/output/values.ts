import type { Value } from '../../codec/values.js';
import { toHex, toTagged } from '../../text/tagged.js';
import { timePrinter } from '../../text/time.js';
import { escapeControls } from './text.js';

export interface Column {
  readonly name: string;
  /** How its times are printed. */
  readonly pattern?: string | undefined;
}

export type Row = Readonly<Record<string, Value>>;
export type Printer = (value: Exclude<Value, null>) => string;

/** A real is never spelt as an integer that is not exactly its value. */
function realText(value: number): string {
  if (Object.is(value, -0)) return '-0.0';
  return Number.isInteger(value) && !Number.isSafeInteger(value) ? value.toExponential() : String(value);
}

export function textPrinter({ pattern }: Column): Printer {
  const printTime = timePrinter(pattern);
  return (value) => {
    if (typeof value === 'number') return realText(value);
    if (typeof value !== 'object') return String(value);
    return value instanceof Date ? printTime(value) : `\\x${toHex(value)}`;
  };
}

export const jsonString = (text: string): string => escapeControls(JSON.stringify(text));

export function jsonPrinter(column: Column): Printer {
  const print = textPrinter(column);
  return (value) => {
    if (typeof value === 'string' || value instanceof Date) return jsonString(print(value));
    if (typeof value === 'object' || (typeof value === 'number' && !Number.isFinite(value))) return toTagged(value);
    return print(value);
  };
}

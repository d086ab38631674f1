import type { Value } from '../codec/values.js';
import { fromHex, fromTagged } from '../text/tagged.js';
import { parseDate } from './dates.js';
import type { Reading } from './infer.js';
import { type DecimalMark, integerBits, isExactReal, plainNumber } from './numbers.js';
import { BOOLEAN } from './profile.js';
import type { Cell } from './records.js';

/** Gives undefined for a cell that the type cannot hold exactly. */
export type Converter = (cell: Cell) => Value | undefined;
type Parser = (text: string) => Value | undefined;

/** Inference never takes 007 or 3.0 for an integer, but they fit where one is asked for. */
function numberOf(text: string, mark: DecimalMark): string | undefined {
  return plainNumber(text, mark) ?? plainNumber(text.replace(/^([-+]?)0+(?=\d)/, '$1'), mark);
}

function integerParser(bits: number, mark: DecimalMark): Parser {
  const limit = 2 ** (bits - 1);
  return (text) => {
    let plain = numberOf(text, mark);
    if (plain === undefined) return undefined;
    if (integerBits(plain) > 64) {
      plain = plain.replace(/\.0+$/, '').replace(/^-0$/, '0');
      if (integerBits(plain) > 64) return undefined;
    }
    if (bits === 64) return BigInt(plain);
    const value = Number(plain);
    return Number.isSafeInteger(value) && value >= -limit && value < limit ? value : undefined;
  };
}

function realParser(isSingle: boolean, mark: DecimalMark): Parser {
  return (text) => {
    const plain = numberOf(text, mark);
    if (plain === undefined) {
      const special = /^(?:NaN|-?Infinity)$/.test(text) ? Number(text) : fromTagged(text);
      return typeof special === 'number' ? special : undefined;
    }
    if (!isExactReal(plain)) return undefined;
    const value = Number(plain);
    if (!isSingle) return value;
    const single = Math.fround(value);
    const givesBack = (digits: number): boolean => Number(single.toPrecision(digits)) === value;
    return single === value || [6, 7, 8, 9].some(givesBack) ? single : undefined;
  };
}

function parserOf({ type, decimal = '.', dates }: Reading): Parser {
  switch (type) {
    case 'boolean':
      return (text) => (BOOLEAN.test(text) || /^[01]$/.test(text) ? /^[t1]/i.test(text) : undefined);
    case 'timestamp':
      return (text) => {
        const written = parseDate(text, dates);
        return written && new Date(written.time);
      };
    case 'bytes':
      return (text) => {
        const bytes = fromHex(text.replace(/^\\x/, '')) ?? fromTagged(text);
        return typeof bytes === 'number' ? undefined : bytes;
      };
    case 'float32':
    case 'float64':
      return realParser(type === 'float32', decimal);
    case 'integer':
      return integerParser(54, decimal);
    default:
      return integerParser(Number(type.slice('int'.length)), decimal);
  }
}

/** `isNull` knows the strings that stand for no value. */
export function converterOf(reading: Reading, isNull: (text: string) => boolean): Converter {
  const parse = reading.type === 'text' || reading.type === 'chars' ? undefined : parserOf(reading);
  return (cell) => {
    if (cell === null || cell === undefined || (typeof cell === 'string' && isNull(cell))) return null;
    const text = typeof cell === 'string' ? cell : cell.json;
    if (parse === undefined) return text;
    const trimmed = text.trim();
    return trimmed === '' ? null : parse(trimmed);
  };
}

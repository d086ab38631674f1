// What every value of one column could be. Each reading counts the values that it fits, so a type is possible only
// if its count is the column's.

import { fromTagged } from '../text/tagged.js';
import { parseTime, type WrittenTime } from '../text/time.js';
import { parseLocalDate } from './dates.js';
import { NumberReading, plainNumber } from './numbers.js';
import type { JsonLiteral } from './records.js';

export interface Example {
  readonly line: number;
  readonly text: string;
}

export const BOOLEAN: RegExp = /^(?:true|false)$/i;
const SMALL_INTEGER = /^(?:0|[1-9]\d{0,8})$/;
/** Telephone numbers and the like, if they all have one length. */
const GROUPED_CODE = /^\d{1,3}(?:[ .]\d{3}){2,}$/;
const ADDRESS = /^\d{1,3}(?:\.(?:[01]\d\d|2[0-4]\d|25[0-5])){3}$/;
/** A column is plainly text once it has this many more words than values of other types. */
const TEXT_LEAD = 1000;
/** No number or date is this long. */
const LONGEST_VALUE = 400;

export class Profile {
  /** Values that are not empty. */
  count = 0;
  booleans = 0;
  bytes = 0;
  readonly numbers: Record<'.' | ',', NumberReading> = { '.': new NumberReading(), ',': new NumberReading() };
  readonly dates: Record<'iso' | 'dmy' | 'mdy', number> = { iso: 0, dmy: 0, mdy: 0 };
  /** The first two patterns of dates that were met. */
  readonly patterns: Set<string> = new Set();
  /** Values that can only be text, and the first of them. */
  words = 0;
  firstWord: Example | undefined;
  /** Values that are read in two ways, with different results. */
  doubtfulNumber: Example | undefined;
  doubtfulDate: Example | undefined;
  /** Spellings that codes share with numbers. */
  withPlus: Example | undefined;
  withBareExponent: Example | undefined;
  groupedCodes = 0;
  /** Whether the values so far are integers, each greater than the last. */
  isCounting = true;

  /** If not, the column is text whatever else it holds, and there is no need to look further. */
  readonly #isTypeGiven: boolean;
  #codeLength = 0;
  #last = 0;

  constructor(isTypeGiven: boolean) {
    this.#isTypeGiven = isTypeGiven;
  }

  /** A cell of delimited text. */
  addCell(cell: string, line: number): void {
    if (SMALL_INTEGER.test(cell)) {
      this.#addSmallInteger(cell);
      return;
    }
    const text = cell.trim();
    if (text === '' || this.#skips(text, line)) return;
    if (BOOLEAN.test(text)) this.booleans++;
    else if (!this.#addNumber(text, line) && !this.#addDate(text, line)) this.#addWord(text, line);
  }

  /** A string of JSON is never a number, and is a date only in ISO form. */
  addString(text: string, line: number): void {
    if (this.#skips(text, line)) return;
    const written = parseTime(text);
    if (written) this.#addTime('iso', written);
    else this.#addWord(text, line);
  }

  addLiteral({ json }: JsonLiteral, line: number): void {
    if (SMALL_INTEGER.test(json)) {
      this.#addSmallInteger(json);
      return;
    }
    this.count++;
    this.isCounting = false;
    const tagged = json[0] === '{' ? fromTagged(json) : undefined;
    if (BOOLEAN.test(json)) this.booleans++;
    else if (/^[-\d]/.test(json)) this.numbers['.'].add(json);
    else if (typeof tagged === 'number') this.numbers['.'].add('0.0');
    else if (tagged) this.bytes++;
    else this.#addWord(json, line);
  }

  #addSmallInteger(text: string): void {
    this.count++;
    this.numbers['.'].count++;
    this.numbers[','].count++;
    if (!this.isCounting) return;
    this.isCounting = Number(text) > this.#last;
    this.#last = Number(text);
  }

  #skips(text: string, line: number): boolean {
    this.count++;
    this.isCounting = false;
    const isText = text.length > LONGEST_VALUE || (!this.#isTypeGiven && 2 * this.words - this.count > TEXT_LEAD);
    if (isText) this.#addWord(text, line);
    return isText;
  }

  #addWord(text: string, line: number): void {
    this.words++;
    this.firstWord ??= { line, text };
  }

  #addNumber(text: string, line: number): boolean {
    const withPoint = plainNumber(text, '.');
    const withComma = plainNumber(text, ',');
    if (withPoint === undefined && withComma === undefined) return false;
    if (withPoint !== undefined) this.numbers['.'].add(withPoint);
    if (withComma !== undefined) this.numbers[','].add(withComma);
    if (withPoint && withComma && withPoint !== withComma) this.doubtfulNumber ??= { line, text };
    if (withPoint === text && withComma === undefined) return true;
    if (text[0] === '+') this.withPlus ??= { line, text };
    if (/^\d+e\d+$/i.test(text)) this.withBareExponent ??= { line, text };
    this.#codeLength ||= text.length;
    if (ADDRESS.test(text) || (text.length === this.#codeLength && GROUPED_CODE.test(text))) this.groupedCodes++;
    return true;
  }

  #addDate(text: string, line: number): boolean {
    const iso = parseTime(text);
    if (iso) {
      this.#addTime('iso', iso);
      return true;
    }
    const dayFirst = parseLocalDate(text, 'dmy');
    const monthFirst = parseLocalDate(text, 'mdy');
    if (dayFirst) this.#addTime('dmy', dayFirst);
    if (monthFirst) this.#addTime('mdy', monthFirst);
    if (dayFirst && monthFirst && dayFirst.time !== monthFirst.time) this.doubtfulDate ??= { line, text };
    return dayFirst !== undefined || monthFirst !== undefined;
  }

  #addTime(reading: 'iso' | 'dmy' | 'mdy', { pattern }: WrittenTime): void {
    this.dates[reading]++;
    if (this.patterns.size < 2) this.patterns.add(pattern);
  }
}

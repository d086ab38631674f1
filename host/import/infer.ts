// Chooses each column's type from its profile. Where two readings both fit and differ, the file's other columns
// decide; where they cannot, the import is refused.

import { show } from '../error.js';
import type { TypeName } from '../session/domain.js';
import type { DateOrder } from './dates.js';
import { ImportError } from './error.js';
import type { DecimalMark } from './numbers.js';
import type { ImportOptions } from './options.js';
import type { Example, Profile } from './profile.js';

export interface Reading {
  readonly type: TypeName;
  readonly decimal?: DecimalMark;
  readonly dates?: DateOrder;
  /** How its times are to be printed. */
  readonly pattern?: string;
}

export interface Profiled {
  readonly name: string;
  readonly profile: Profile;
  /** From the options or the existing relation. */
  readonly givenType: TypeName | undefined;
}

const NULL_WORD = /^(?:#?n\/?a|null|none|nil|nan|\\N|[-–—.?]+)$/i;
/** With a currency or a percent sign, or negative as an accountant writes it. */
const AMOUNT = /^(?:-?\p{Sc}\s?-?[\d.,]+|-?[\d.,]+\s?[\p{Sc}%-]|\([\d.,]+\))$/u;

const isNumeric = (type: TypeName): boolean => /^(?:int|float)/.test(type);

function numberMarks({ numbers, count }: Profile): DecimalMark[] {
  return (['.', ','] as const).filter((mark) => numbers[mark].count === count);
}

function dateOrders({ dates, count }: Profile): DateOrder[] {
  return (['dmy', 'mdy'] as const).filter((order) => dates.iso + dates[order] === count);
}

/** The one choice that every column with only one choice agrees on. */
function agreed<Choice>(choices: Choice[][]): Choice | undefined {
  const forced = new Set(choices.filter((list) => list.length === 1).flat());
  return forced.size === 1 ? [...forced][0] : undefined;
}

export class Inference {
  readonly notes: string[] = [];
  readonly #options: ImportOptions;
  /** Undefined for JSON. */
  readonly #delimiter: string | undefined;
  readonly #fileMark: DecimalMark | undefined;
  readonly #fileOrder: DateOrder | undefined;

  constructor(columns: readonly Profiled[], delimiter: string | undefined, options: ImportOptions) {
    const witnesses = columns
      .filter(({ profile, givenType }) => givenType !== 'text' && profile.groupedCodes < profile.count)
      .map(({ profile }) => profile);
    this.#options = options;
    this.#delimiter = delimiter;
    this.#fileMark = agreed(witnesses.map(numberMarks));
    this.#fileOrder = agreed(witnesses.map(dateOrders));
  }

  readingOf(column: Profiled): Reading {
    const { profile, givenType } = column;
    if (givenType === 'timestamp') return this.#timestamp(column);
    if (givenType) return { type: givenType, decimal: isNumeric(givenType) ? this.#markOf(column) : undefined };
    if (profile.count === 0) return { type: 'text' };
    if (profile.booleans === profile.count) return { type: 'boolean' };
    if (profile.bytes === profile.count) return { type: 'bytes' };
    if (numberMarks(profile).length > 0) return this.#number(column);
    if (dateOrders(profile).length === 0) return this.#text(column, this.#whyText(profile));
    // JSON promises to come back as it went, and mixed forms would not.
    if (this.#delimiter === undefined && profile.patterns.size > 1) return this.#text(column, 'its dates vary in form');
    const order = this.#options.dates;
    if (order && !dateOrders(profile).includes(order)) return this.#text(column, `its dates are not all ${order}`);
    return this.#timestamp(column);
  }

  #text({ name }: Profiled, cause: string | undefined): Reading {
    if (cause !== undefined) this.notes.push(`column ${show(name)} is text: ${cause}`);
    return { type: 'text' };
  }

  /** Said only of a column that has the look of another type. */
  #whyText({ words, count, firstWord, numbers, dates }: Profile): string | undefined {
    if (firstWord === undefined) {
      if (this.#delimiter !== undefined && numbers['.'].count + numbers[','].count >= count && dates.iso === 0)
        return 'its values cannot all be read as numbers with one decimal mark';
      return 'its values are of several types or forms';
    }
    const isNull = NULL_WORD.test(firstWord.text);
    if (firstWord.text.startsWith('[{')) return 'it holds lists of objects, which are kept as JSON';
    if (AMOUNT.test(firstWord.text))
      return `line ${firstWord.line} has ${show(firstWord.text)}, which is no plain number`;
    if (words === count || (2 * words > count && !isNull)) return undefined;
    const advice = isNull ? `; if that means no value, use --null ${show(firstWord.text)}` : '';
    return `line ${firstWord.line} has ${show(firstWord.text)}${advice}`;
  }

  #number(column: Profiled): Reading {
    const { profile } = column;
    const decimal = this.#markOf(column);
    const { count, bits, inexact, hasFraction, hasMinus } = profile.numbers[decimal];
    const code = (hasMinus ? undefined : profile.withPlus) ?? (hasFraction ? undefined : profile.withBareExponent);
    const advice = 'if they are numbers, say so with --type';
    if (count < profile.count) return this.#text(column, `it does not fit the decimal mark ${show(decimal)}`);
    if (code) return this.#text(column, `line ${code.line} has ${show(code.text)}, which may be a code; ${advice}`);
    if (profile.groupedCodes === count && this.#options.decimal === undefined)
      return this.#text(column, `its values may be codes; ${advice}`);
    if (bits <= 64) return { type: bits === 53 ? 'integer' : 'int64', decimal };
    if (inexact === undefined) return { type: 'float64', decimal };
    return this.#text(column, `as a number, ${show(inexact)} would lose digits`);
  }

  #markOf({ name, profile }: Profiled): DecimalMark {
    const { numbers, doubtfulNumber: doubt } = profile;
    if (this.#delimiter === undefined) return '.';
    if (this.#options.decimal) return this.#options.decimal;
    if (numbers['.'].count !== numbers[','].count) return numbers['.'].count > numbers[','].count ? '.' : ',';
    if (doubt === undefined) return '.';
    const hasPoint = doubt.text.includes('.');
    // Between commas 1.234 is the standard spelling of a real, which another column's "1,5" is too little to overturn.
    if (this.#fileMark && !(this.#fileMark === ',' && hasPoint && this.#delimiter === ',')) return this.#fileMark;
    if (this.#fileMark || !hasPoint || this.#delimiter === ';')
      throw undecided(name, doubt, 'a whole number or a fraction', '--decimal . or --decimal ,');
    this.notes.push(`column ${show(name)}: ${doubt.text} is read as a fraction; if it is thousands, use --decimal ,`);
    return '.';
  }

  #timestamp(column: Profiled): Reading {
    const { patterns } = column.profile;
    if (patterns.size > 1 && column.givenType === undefined) {
      const advice = 'to keep them as written, use --type';
      this.notes.push(`column ${show(column.name)} has times in several forms, and prints them in UTC; ${advice}`);
    }
    return {
      type: 'timestamp',
      dates: this.#orderOf(column),
      pattern: patterns.size > 1 ? undefined : [...patterns][0],
    };
  }

  #orderOf({ name, profile }: Profiled): DateOrder | undefined {
    const { dates, doubtfulDate: doubt } = profile;
    if (this.#options.dates) return this.#options.dates;
    if (dates.dmy !== dates.mdy) return dates.dmy > dates.mdy ? 'dmy' : 'mdy';
    if (doubt === undefined) return dates.dmy === 0 ? undefined : 'dmy';
    if (this.#fileOrder) return this.#fileOrder;
    throw undecided(name, doubt, 'day first or month first', '--dates dmy or --dates mdy');
  }
}

function undecided(name: string, { line, text }: Example, readings: string, flags: string): ImportError {
  return new ImportError(`column ${show(name)} has ${show(text)}, which may be ${readings}; use ${flags}`, line);
}

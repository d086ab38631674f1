// Times as text. A time with no zone is taken as UTC, so that no result depends on the machine's own zone.

export interface WrittenTime {
  /** Milliseconds since 1970. */
  readonly time: number;
  /** How it was written, such as `YYYY-MM-DD` or `YYYY-MM-DD hh:mm:ss.fff+02:00`. */
  readonly pattern: string;
}

const ISO =
  /^(\d{4}|[-+]\d{6})([-/])(\d\d)\2(\d\d)(?:([T ])(\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)?(Z| UTC| ?[-+]\d\d(?::?\d\d)?)?)?$/;
const PATTERN = /^YYYY([-/])MM\1DD(?:([T ])hh:mm(:ss(?:\.(f{1,9}))?)?(Z| UTC| ?[-+]\d\d(?::?\d\d)?)?)?$/;
const MINUTE = 60_000;
const FOUR_CENTURIES = 146_097 * 24 * 60 * MINUTE;
const PLAIN_DAY = /^\d{4}-\d\d-\d\d$/;
const MIDNIGHT = [0, 0, 0];

/** Undefined if there is no such day or time of day. */
export function timeOf(year: number, month: number, day: number, clock: readonly number[]): number | undefined {
  const [hour, minute, second] = clock;
  // Date.UTC takes the years up to 99 for 19xx. The calendar repeats every 400 years.
  const shift = year >= 0 && year < 100 ? 1 : 0;
  const midnight = Date.UTC(year + 400 * shift, month - 1, day) - shift * FOUR_CENTURIES;
  const isDay = month >= 1 && month <= 12 && day >= 1 && (day <= 28 || new Date(midnight).getUTCDate() === day);
  if (!isDay || hour > 23 || minute > 59 || second > 59) return undefined;
  return midnight + (hour * 60 + minute) * MINUTE + second * 1000;
}

function offsetOf(zone: string): number {
  const [, sign, hours, minutes = '0'] = /([-+])([01]\d|2[0-3]):?([0-5]\d)?$/.exec(zone) ?? [];
  if (sign === undefined) return /\d/.test(zone) ? Number.NaN : 0;
  return Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * MINUTE;
}

/** Reads a date with its year first. One that is finer than a millisecond is not read, since it would be cut. */
export function parseTime(text: string): WrittenTime | undefined {
  if (PLAIN_DAY.test(text)) {
    const time = timeOf(Number(text.slice(0, 4)), Number(text.slice(5, 7)), Number(text.slice(8)), MIDNIGHT);
    return time === undefined ? undefined : { time, pattern: 'YYYY-MM-DD' };
  }
  const match = ISO.exec(text);
  if (!match) return undefined;
  const [, year, dash, month, day, divider, hour = '0', minute = '0', second, fraction = '', zone = ''] = match;
  const local = timeOf(Number(year), Number(month), Number(day), [Number(hour), Number(minute), Number(second ?? 0)]);
  if (local === undefined || Number(fraction.slice(3)) !== 0) return undefined;
  const time = local + Number(fraction.slice(0, 3).padEnd(3, '0')) - (zone === '' ? 0 : offsetOf(zone));
  if (Number.isNaN(new Date(time).getTime())) return undefined;
  const seconds = second === undefined ? '' : `:ss${fraction && `.${'f'.repeat(fraction.length)}`}`;
  return { time, pattern: `YYYY${dash}MM${dash}DD${divider === undefined ? '' : `${divider}hh:mm${seconds}${zone}`}` };
}

/** Prints in the pattern, or in full and in UTC if there is none or it would hide part of the time. */
export function timePrinter(pattern: string | undefined): (date: Date) => string {
  const match = PATTERN.exec(pattern ?? '');
  if (!match) return (date) => date.toISOString();
  const [, dash, divider, seconds, fraction = '', zone = ''] = match;
  const offset = offsetOf(zone);
  const clockLength = divider === undefined ? 0 : 'hh:mm'.length + (seconds?.length ?? 0);
  return (date) => {
    const local = new Date(date.getTime() + offset);
    if (Number.isNaN(local.getTime())) return date.toISOString();
    const [day, fullClock] = local.toISOString().slice(0, -1).split('T');
    if (/[1-9]/.test(fullClock.slice(clockLength))) return date.toISOString();
    const clock = fullClock.slice(0, clockLength).padEnd(fraction === '' ? 0 : clockLength, '0');
    return `${dash === '-' ? day : day.replace(/(?<=\d)-/g, dash)}${divider ?? ''}${clock}${zone}`;
  };
}

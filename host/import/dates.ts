import { parseTime, timeOf, type WrittenTime } from '../text/time.js';

export type DateOrder = 'dmy' | 'mdy';

const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4})(?:,? (\d\d?):(\d\d)(?::(\d\d))?(?:\s?([AP])M)?)?$/i;

/** Reads a date with its year last. Its pattern is that of the same date in ISO form. */
export function parseLocalDate(text: string, order: DateOrder): WrittenTime | undefined {
  const match = YEAR_LAST.exec(text);
  if (!match) return undefined;
  const [, first, , second, year, hours, minutes = '0', seconds, half] = match;
  const [day, month] = order === 'dmy' ? [first, second] : [second, first];
  let hour = Number(hours ?? 0);
  if (half !== undefined) {
    if (hour < 1 || hour > 12) return undefined;
    hour = (hour % 12) + (half.toUpperCase() === 'P' ? 12 : 0);
  }
  const time = timeOf(Number(year), Number(month), Number(day), [hour, Number(minutes), Number(seconds ?? 0)]);
  if (time === undefined) return undefined;
  return { time, pattern: `YYYY-MM-DD${hours === undefined ? '' : ` hh:mm${seconds === undefined ? '' : ':ss'}`}` };
}

export function parseDate(text: string, order: DateOrder | undefined): WrittenTime | undefined {
  return parseTime(text) ?? (order && parseLocalDate(text, order));
}

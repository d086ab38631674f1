// Checks of an object of options. A misspelt option would otherwise do nothing, with no word said.

import { RelamError, show } from './error.js';
import { isPlain, isRecord } from './kinds.js';

export function requireOptions(subject: string, options: unknown, ...known: string[]): void {
  if (!isRecord(options)) throw new RelamError('InvalidArgument', `${subject} needs an object, not ${show(options)}`);
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new RelamError('InvalidArgument', `${subject} has no option ${show(unknown)}; it has ${known.join(', ')}`);
}

/** Each may be left out. */
export function requireFlags(subject: string, flags: Record<string, unknown>): void {
  for (const [name, flag] of Object.entries(flags))
    if (flag !== undefined && typeof flag !== 'boolean')
      throw new RelamError('InvalidArgument', `${subject}: ${name} is true or false, not ${show(flag)}`);
}

export function requireBytes(name: string, bytes: unknown): void {
  if (typeof bytes !== 'number' || !(bytes >= 1))
    throw new RelamError('InvalidArgument', `${name} must be a number of bytes from 1 up, not ${show(bytes)}`);
}

/** An object that is not plain must show one of `names`: else it would pass for a row with nothing in it. */
export function requireRecord(subject: string, what: string, given: unknown, names: readonly string[]): void {
  if (typeof given === 'object' && given !== null && Object.getPrototypeOf(given) === Object.prototype) return;
  if (!isRecord(given))
    throw new RelamError('InvalidArgument', `${subject}: ${what} must be an object, not ${show(given)}`);
  if (!isPlain(given) && !names.some((name) => name in given))
    throw new RelamError(
      'InvalidArgument',
      `${subject}: ${what} cannot be ${show(given)} that has none of the domains`,
    );
}

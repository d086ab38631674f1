// Checks of an object of options. A misspelt option would otherwise do nothing, with no word said.

import { RelamError, show } from './error.js';

export function requireOptions(subject: string, options: unknown, ...known: string[]): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw new RelamError('InvalidArgument', `${subject} needs an object, not ${show(options)}`);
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

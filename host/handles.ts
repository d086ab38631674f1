// What the objects that a program holds have in common. A framework may wrap one in a proxy that wraps all it reaches,
// and a logger may walk it. So each keeps its insides behind a function, which neither looks through.

import { RelamError } from './error.js';

export const INSPECT: unique symbol = Symbol.for('nodejs.util.inspect.custom');

/** JSON would otherwise give `{}`, with no word said. */
export function refuseJson(what: string, remedy: string): never {
  throw new RelamError('InvalidArgument', `${what} cannot be written as JSON; ${remedy}`);
}

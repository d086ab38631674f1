// The values that a run gives to a query's parameters.

import { valueIn } from '../../codec/row-functions.js';
import { RelamError, show } from '../../error.js';
import { isRecord } from '../../kinds.js';
import type { Parameter } from '../build/plan.js';
import { cellOf, cellsOf, typeOfParameter } from '../logical/constants.js';
import type { Values } from '../logical/known.js';
import type { Program } from '../program/program.js';
import { Placeholder } from './lift.js';

export type Arguments = object | undefined;

function argumentFor(term: Parameter, given: Arguments): unknown {
  const value = typeof given === 'object' && given !== null ? valueIn(given, term.name) : undefined;
  return term.list ? cellsOf(typeOfParameter(term), value, term.name) : cellOf(typeOfParameter(term), value, term.name);
}

/** Undefined if it has no fit value, which is no fault unless the program needs it. */
export function unlessUnfit(term: Parameter, given: Arguments): unknown {
  try {
    return argumentFor(term, given);
  } catch (error) {
    if (error instanceof RelamError && error.code === 'INVALID_VALUE') return undefined;
    throw error;
  }
}

export function valuesWith(lifted: Values, given: Arguments): Values {
  let values: unknown[] | undefined;
  for (let at = 0; at < lifted.length; at++) {
    const place = lifted[at];
    if (!(place instanceof Placeholder)) continue;
    values ??= lifted.slice();
    // A list may be an iterator, which can be read only once.
    const earlier = place.term.list
      ? lifted.findIndex((each) => each instanceof Placeholder && each.term.list && each.term.name === place.term.name)
      : at;
    values[at] = earlier < at ? values[earlier] : unlessUnfit(place.term, given);
  }
  return values ?? lifted;
}

export function requireArguments({ missing }: Program, given: Arguments): void {
  if (!missing) return;
  if (given !== undefined && !isRecord(given))
    throw new RelamError(
      'InvalidValue',
      `parameter ${show(missing.name)}: the parameters must be an object, not ${show(given)}`,
    );
  argumentFor(missing.term, given);
  throw new RelamError('InvalidValue', `parameter ${show(missing.name)}: its value is not valid`);
}

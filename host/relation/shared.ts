import type { Context } from '../algebra/context.js';
import type { KeyFunctions } from './key-functions.js';

/** What the relations of one database share. */
export interface Shared extends Context {
  readonly functions: KeyFunctions;
}

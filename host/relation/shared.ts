import type { Context } from '../algebra/compiled.js';
import type { KeyFunctions } from './key-functions.js';

/** What the relations of one database share. */
export interface Shared extends Context {
  readonly functions: KeyFunctions;
}

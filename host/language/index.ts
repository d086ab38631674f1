export { timePrinter } from '../text/time.js';
export { type CompiledQuery, compile } from './compile.js';
export { type Completion, complete } from './complete.js';
export { QueryError, quoteName } from './error.js';
export type { ResultDomain } from './scope.js';

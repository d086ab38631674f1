import { ErrorCode } from '../assembly/abi.js';
import { brand } from './brand.js';
import { classOf, isBytesView, isDate, isDetached, isThenable } from './kinds.js';

export type ErrorName = keyof typeof ErrorCode;

/** Every failure of the typed layer and of the tuple codec. */
export class RelamError extends Error {
  static {
    brand(RelamError, 'RelamError');
  }

  override readonly name: string = 'RelamError';
  /** The error's name in `ErrorCode`, in capitals: `DUPLICATE_KEY`, `LOCKED`. */
  readonly code: string;
  /** The routine's status or, if the failure came before any was called, the error's number alone. */
  readonly status: number;

  constructor(error: ErrorName, message: string, status: number = ErrorCode[error]) {
    super(message);
    this.code = error.replace(/(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, '_').toUpperCase();
    this.status = status;
  }
}

const SHOWN_CHARACTERS = 60;

function showObject(value: object): string {
  const name = classOf(value)
    .replace(/[^\w .]/g, '')
    .slice(0, SHOWN_CHARACTERS);
  if (name === 'Date') return 'an invalid Date';
  if (Array.isArray(value)) return 'an array';
  if (isThenable(value)) return 'a promise (is an await missing?)';
  return name === 'Object' ? 'an object' : `${/^[AEIO]/.test(name) ? 'an' : 'a'} ${name}`;
}

/** A short, unambiguous rendering of any value, with no control characters. */
export function show(value: unknown): string {
  if (typeof value === 'string') {
    const shown = JSON.stringify(value.slice(0, SHOWN_CHARACTERS)).replace(
      /[\u007f-\u009f]/g,
      (control) => `\\u00${control.charCodeAt(0).toString(16)}`,
    );
    return value.length > SHOWN_CHARACTERS ? `${shown}… (${value.length} characters)` : shown;
  }
  if (typeof value === 'bigint') return `${value}n`;
  if (isDate(value)) return new Date(value).toISOString();
  if (isBytesView(value)) return isDetached(value) ? 'bytes whose buffer is detached' : `${value.length} bytes`;
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'object' && value !== null) return showObject(value);
  return Object.is(value, -0) ? '-0' : String(value);
}

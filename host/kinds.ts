// What kind of thing a caller gave. `instanceof` does not tell: a value from another realm, such as a test runner's
// sandbox, is no instance of our classes, and a careless clone may be one without the insides.

const { getTime } = Date.prototype;

export function tagOf(view: ArrayBufferView): unknown {
  return (view as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
}

export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value instanceof Uint8Array || tagOf(value) === 'Uint8Array');
}

/** A valid one, that is. */
export function isDate(value: unknown): value is Date {
  if (typeof value !== 'object') return false;
  try {
    return !Number.isNaN(getTime.call(value as Date));
  } catch {
    return false;
  }
}

/** Any iterable but text and bytes, which are single values. */
export function isList(value: unknown): value is Iterable<unknown> {
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return false;
  return typeof (value as Iterable<unknown>)[Symbol.iterator] === 'function';
}

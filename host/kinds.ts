// What kind of thing a caller gave. `instanceof` does not tell: a value from another realm, such as a test runner's
// sandbox, is no instance of our classes, and a careless clone may be one without the insides.

const { getTime } = Date.prototype;
const { at } = Uint8Array.prototype;

export function tagOf(view: ArrayBufferView): unknown {
  return (view as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
}

/** Whether a view's buffer has been transferred, or has shrunk from under it. It would pass for an empty one. */
export function isDetached(view: Uint8Array): boolean {
  try {
    at.call(view, 0);
    return false;
  } catch {
    return true;
  }
}

export function isBytesView(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value instanceof Uint8Array || tagOf(value) === 'Uint8Array');
}

export function isBytes(value: unknown): value is Uint8Array {
  return isBytesView(value) && (value.length > 0 || !isDetached(value));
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
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array || isBytesView(value)) return false;
  return typeof (value as Iterable<unknown>)[Symbol.iterator] === 'function';
}

export function isThenable(value: unknown): boolean {
  return typeof value === 'object' && value !== null && 'then' in value && typeof value.then === 'function';
}

/** 'Map', 'Date' and so on; 'Object' for a literal, and for an instance of most classes. */
export function classOf(value: object): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}

/** Made by a literal, in any realm, or with no prototype. */
export function isPlain(value: object): boolean {
  const parent = Object.getPrototypeOf(value);
  return (
    parent === Object.prototype ||
    parent === null ||
    (Object.getPrototypeOf(parent) === null && Object.hasOwn(parent, 'isPrototypeOf'))
  );
}

/** Whether its properties are what it holds. Those of a promise or a collection are not. */
export function isRecord(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  return (
    isPlain(value) ||
    !(isThenable(value) || value instanceof Uint8Array || (Symbol.iterator in value && classOf(value) !== 'Object'))
  );
}

/** The names of a record's values: its enumerable properties, and the getters of its class. */
export function namesIn(record: object): string[] {
  if (isPlain(record)) return Object.keys(record);
  const names = new Set<string>();
  for (const name in record) names.add(name);
  for (
    let owner = Object.getPrototypeOf(record);
    owner && Object.getPrototypeOf(owner);
    owner = Object.getPrototypeOf(owner)
  )
    for (const [name, { get }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) if (get) names.add(name);
  return [...names];
}

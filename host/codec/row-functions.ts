// One function for each shape of row, so that its rows share a hidden class and its property accesses stay fast.
// The generated source holds nothing of a name but its quoted form. Where a content security policy forbids
// generating code, plain loops do the same work.

import type { TupleBuffer } from './tuple-buffer.js';
import type { Reader, Value, Writer } from './values.js';

export type Row = Record<string, Value>;
export type RowReader = (buffer: TupleBuffer, tuple: number) => Row;
export type RowWriter = (buffer: TupleBuffer, tuple: number, row: object) => void;

type RowConstructor = { prototype: object };

const KEPT_CONSTRUCTORS = 500;
/** By their names, so that rows of one shape share a hidden class whichever call they come from. */
const constructors = new Map<string, RowConstructor>();
let canGenerate = true;

function generate<Generated>(parts: readonly unknown[], source: string): Generated | undefined {
  if (!canGenerate) return undefined;
  try {
    const constants = parts.map((_, index) => `const f${index} = parts[${index}];`).join('');
    return new Function('parts', `'use strict';${constants}return ${source};`)(parts) as Generated;
  } catch {
    canGenerate = false;
    return undefined;
  }
}

/** A row's value for a name. What every object inherits, such as `constructor`, is no value. */
export function valueIn(row: object, name: string): unknown {
  return name in Object.prototype && !Object.hasOwn(row, name) ? undefined : (row as Row)[name];
}

/** Unlike assignment, this treats `__proto__` and other inherited names as any other. */
export function setValue(row: object, name: string, value: unknown): void {
  if (name in Object.prototype)
    Object.defineProperty(row, name, { value, writable: true, enumerable: true, configurable: true });
  else (row as Record<string, unknown>)[name] = value;
}

/**
 * Rows come from a constructor, not a literal. V8 may decide that a literal's objects all live long, as it does if it
 * is marking when they are first made, and then allocates them where collecting costs twice the time of a scan.
 */
function constructorFor(names: readonly string[]): RowConstructor | undefined {
  const signature = JSON.stringify(names);
  let made = constructors.get(signature);
  if (made) return made;
  const parameters = names.map((_, index) => `v${index}`);
  const assignments = names.map((name, index) =>
    name in Object.prototype
      ? `f0(this, ${JSON.stringify(name)}, v${index});`
      : `this[${JSON.stringify(name)}] = v${index};`,
  );
  made = generate<RowConstructor>([setValue], `function (${parameters}) { ${assignments.join(' ')} }`);
  if (!made) return undefined;
  made.prototype = Object.prototype;
  if (constructors.size >= KEPT_CONSTRUCTORS) constructors.clear();
  constructors.set(signature, made);
  return made;
}

export function rowReader(names: readonly string[], readers: readonly Reader[]): RowReader {
  const values = readers.map((_, index) => `f${index}(buffer, tuple)`);
  return (
    generate<RowReader>([...readers, constructorFor(names)], `(buffer, tuple) => new f${readers.length}(${values})`) ??
    ((buffer, tuple) => {
      const row: Row = {};
      for (let index = 0; index < names.length; index++) setValue(row, names[index], readers[index](buffer, tuple));
      return row;
    })
  );
}

export function rowWriter(names: readonly string[], writers: readonly Writer[]): RowWriter {
  const calls = names.map((name, index) => {
    const value =
      name in Object.prototype ? `f${names.length}(row, ${JSON.stringify(name)})` : `row[${JSON.stringify(name)}]`;
    return `f${index}(buffer, tuple, ${value});`;
  });
  return (
    generate<RowWriter>([...writers, valueIn], `(buffer, tuple, row) => { ${calls.join(' ')} }`) ??
    ((buffer, tuple, row) => {
      for (let index = 0; index < names.length; index++) writers[index](buffer, tuple, valueIn(row, names[index]));
    })
  );
}

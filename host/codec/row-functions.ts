// One function for each shape of row, so that its rows share a hidden class and its property accesses stay fast.
// The generated source holds nothing of a name but its quoted form. Where a content security policy forbids
// generating code, plain loops do the same work.

import type { TupleBuffer } from './tuple-buffer.js';
import type { Reader, Value, Writer } from './values.js';

export type Row = Record<string, Value>;
export type RowReader = (buffer: TupleBuffer, tuple: number) => Row;
export type RowWriter = (buffer: TupleBuffer, tuple: number, row: object) => void;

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

/** Unlike assignment, this treats `__proto__` as any other name. */
export function setValue(row: object, name: string, value: unknown): void {
  if (name === '__proto__')
    Object.defineProperty(row, name, { value, writable: true, enumerable: true, configurable: true });
  else (row as Record<string, unknown>)[name] = value;
}

export function rowReader(names: readonly string[], readers: readonly Reader[]): RowReader {
  const properties = names.map(
    (name, index) => `${name === '__proto__' ? '["__proto__"]' : JSON.stringify(name)}: f${index}(buffer, tuple)`,
  );
  return (
    generate<RowReader>(readers, `(buffer, tuple) => ({ ${properties.join(', ')} })`) ??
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

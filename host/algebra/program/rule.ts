// Writes the program of a directory or a constraint.

import { invalid } from '../build/plan.js';
import { type Column, columnsOf, isColumn } from '../logical/scalar.js';
import type { RuleParts } from '../logical/stored-rule.js';
import { ProgramWriter } from './writer.js';

/** `columns` are by DID. */
export function writeRule({ condition, keys, sums, functionName }: RuleParts, columns: readonly Column[]): Uint32Array {
  const conjuncts = condition ? [condition] : [];
  const listed = [...columnsOf([...keys, ...conjuncts, ...sums])];
  const listIsKey = listed.length === keys.length && keys.every((key, index) => isColumn(key) && key === listed[index]);
  const writer = new ProgramWriter();
  writer.subset(listed, columns).condition(conjuncts, listed);
  writer.scalars(listIsKey ? [] : keys, listed).scalars(sums, listed);
  writer.name(functionName ?? '');
  if (writer.missing) throw invalid('a directory or a constraint cannot have parameters');
  return writer.written.slice();
}

/** A program may end early, which is as if the rest were zeros. */
export function isSameProgram(first: Uint32Array, second: Uint32Array): boolean {
  const [longer, shorter] = first.length >= second.length ? [first, second] : [second, first];
  return longer.every((word, index) => word === (shorter[index] ?? 0));
}

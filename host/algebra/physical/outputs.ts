// What a plan gives to JavaScript: its results, and the rows that predicates are to be shown.

import { ValueType } from '../../../assembly/abi.js';
import type { Fields, HostTest } from '../logical/node.js';
import type { Column, Scalar } from '../logical/scalar.js';
import type { FieldType } from './step.js';

/** A shape that holds any cell of the type. */
export function rawShape(type: ValueType): FieldType {
  return { type: type === ValueType.Integer ? 'int64' : type === ValueType.Real ? 'float64' : 'bytes', nullable: true };
}

/** Columns as they pass through JavaScript and back, unread. */
export function carriedFields(columns: readonly Column[]): Fields {
  return new Map(columns.map((scalar, index) => [String(index), { ...rawShape(scalar.type), scalar }]));
}

/** The results, and then what each test reads that the results do not have. */
export function groupsOf(results: readonly Fields[], tests: readonly HostTest[]): readonly Fields[] {
  if (tests.length === 0) return results;
  return [...new Set([...results, ...tests.map(({ fields }) => fields)])];
}

export function scalarsOf(groups: readonly Fields[]): Scalar[] {
  const scalars: Scalar[] = [];
  for (const fields of groups) for (const { scalar } of fields.values()) scalars.push(scalar);
  return scalars;
}

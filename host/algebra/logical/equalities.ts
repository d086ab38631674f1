// Columns that conditions make equal.

import { Operation } from '../../../assembly/abi.js';
import { type Column, isColumn, type Scalar } from './scalar.js';

export function isEquation({ op, args }: Scalar): boolean {
  return (
    op === Operation.Equal &&
    isColumn(args[0]) &&
    isColumn(args[1]) &&
    args[0].type === args[1].type &&
    args[0] !== args[1]
  );
}

/** Any column of a class can stand for the rest. */
export function classesOf(equations: readonly Scalar[]): Column[][] {
  let classes: Column[][] = [];
  for (const { args } of equations) {
    const touched = classes.filter((columns) => columns.some((each) => args.includes(each)));
    const merged = [...new Set([...touched.flat(), ...(args as Column[])])];
    classes = [...classes.filter((columns) => !touched.includes(columns)), merged];
  }
  return classes;
}

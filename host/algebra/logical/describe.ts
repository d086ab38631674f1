// Scalars as a person would write them, for explanations and errors.

import { Operation } from '../../../assembly/abi.js';
import { show } from '../../error.js';
import type { Table } from '../../session/table.js';
import { OPERATIONS } from '../build/functions.js';
import { showCell } from './constants.js';
import { isColumn, type OrderKey, type Scalar, type Use } from './scalar.js';

const SHOWN_MEMBERS = 5;
const SHOWN_DEPTH = 8;

export function describeName(name: string): string {
  return /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) ? name : show(name);
}

export function describeUse(table: Table, { number }: Use): string {
  return describeName(table.name) + (number > 1 ? `#${number}` : '');
}

/** What tells a domain from another beside it that has the same name, or is of the same relation. */
function ownerOf(scalar: Scalar, other: Scalar): string {
  if (!isColumn(scalar) || !isColumn(other) || !scalar.source || scalar.source.use === other.source?.use) return '';
  const { table, use } = scalar.source;
  return scalar.name === other.name || table === other.source?.table ? `${describeUse(table, use)}.` : '';
}

export function describe(scalar: Scalar, binding = 0, depth = 0): string {
  if (scalar.op === Operation.Column) return scalar.source ? describeName(scalar.name) : scalar.name;
  if (scalar.op === Operation.Constant && scalar.name === undefined)
    return showCell(scalar.known.value, scalar.shownAs);
  if (scalar.op === Operation.Constant || scalar.op === Operation.Parameter)
    return `$${describeName(scalar.name as string)}`;
  if (depth > SHOWN_DEPTH) return '…';
  const operand = (index: number, itsBinding = 0): string => describe(scalar.args[index], itsBinding, depth + 1);
  if (scalar.op === Operation.ToReal) return operand(0, binding);
  if (scalar.op === Operation.In) {
    if (scalar.name !== undefined) return `${operand(0, 4)} in $${describeName(scalar.name)}`;
    const cells = scalar.members.value;
    const members = cells.slice(0, SHOWN_MEMBERS).map((cell) => showCell(cell, scalar.shownAs));
    if (cells.length > SHOWN_MEMBERS) members.push(`… ${cells.length} values`);
    return `${operand(0, 4)} in (${members.join(', ')})`;
  }
  const isNegated = scalar.op === Operation.Not;
  const nullTest = isNegated ? scalar.args[0] : scalar;
  if (nullTest.op === Operation.IsNull) {
    const text = `${describe(nullTest.args[0], 4, depth + 1)} is ${isNegated ? 'not ' : ''}null`;
    return binding > 3 ? `(${text})` : text;
  }
  const { name, infix } = OPERATIONS.get(scalar.op) ?? { name: 'rowNumber' };
  if (!infix) return `${name}(${scalar.args.map((_, index) => operand(index)).join(', ')})`;
  const [sign, own] = infix;
  const [left, right] = scalar.args;
  const first = ownerOf(left, right) + operand(0, own);
  const text = `${first} ${sign} ${ownerOf(right, left)}${operand(1, own > 2 ? own + 1 : own)}`;
  return own < binding ? `(${text})` : text;
}

export function describeAll(conditions: readonly Scalar[]): string {
  const binding = conditions.length > 1 ? 2 : 0;
  return conditions.map((each) => describe(each, binding) + (each.because ? ` [${each.because}]` : '')).join(' and ');
}

export function describeList(scalars: readonly Scalar[]): string {
  return scalars.map((scalar) => describe(scalar)).join(', ');
}

export function describeOrder(order: readonly OrderKey[]): string {
  return order.map(({ scalar, descending }) => describe(scalar) + (descending ? ' desc' : '')).join(', ');
}

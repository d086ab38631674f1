// The types of fields: which are alike, and what two have in common.

import { Operation, ValueType } from '../../../../assembly/abi.js';
import { RelamError, show } from '../../../error.js';
import type { TypeName } from '../../../session/domain.js';
import { listNames } from '../../../session/table.js';
import { invalid } from '../../build/plan.js';
import { valueTypeOf } from '../constants.js';
import { describe } from '../describe.js';
import { derive } from '../known.js';
import type { Field, Fields } from '../node.js';
import { call, constant, knownConstant, type Scalar } from '../scalar.js';

export type Family = 'number' | 'text' | 'bytes' | 'boolean' | 'timestamp' | 'null';

function familyOf({ type }: Field): Family {
  if (type === 'chars') return 'text';
  return type.startsWith('int') || type.startsWith('float') ? 'number' : (type as Family);
}

export function named(field: Field): string {
  return `${describe(field.scalar)} (${field.type})`;
}

export function fieldNamed(fields: Fields, name: unknown, owner = 'the input'): Field {
  const field = fields.get(name as string);
  if (field) return field;
  throw new RelamError('InvalidDid', `${owner} has no domain ${show(name)}; ${listNames(fields.keys())}`);
}

/** The field's scalar as `type`, which is its own or wider. */
export function widen({ scalar, type: own }: Field, type: Field['type']): Scalar {
  const target = type === 'null' ? ValueType.Integer : valueTypeOf(type);
  if (own === 'null') return constant(target, null);
  if (scalar.type === target) return scalar;
  if (scalar.op !== Operation.Constant) return call(Operation.ToReal, scalar);
  const real = derive('real', [scalar.known], (cell) => (cell === null ? null : Number(cell)));
  return knownConstant(target, real, undefined, scalar.name);
}

export function requireAlike(use: string, left: Field, right: Field): void {
  if (familyOf(left) !== familyOf(right) && left.type !== 'null' && right.type !== 'null')
    throw invalid(`${use} cannot take ${named(left)} with ${named(right)}`);
}

/** The narrowest type that has the values of both. */
export function commonType(use: string, left: Field, right: Field): Pick<Field, 'type' | 'length'> {
  requireAlike(use, left, right);
  if (left.type === 'null') return { type: right.type, length: right.length };
  if (right.type === 'null' || (left.type === right.type && left.length === right.length))
    return { type: left.type, length: left.length };
  return { type: familyOf(left) === 'text' ? 'text' : arithmeticType(left, right) };
}

export function arithmeticType(...operands: Field[]): TypeName {
  if (operands.some(({ scalar }) => scalar.type === ValueType.Real)) return 'float64';
  return operands.some(({ type }) => type === 'int64') ? 'int64' : 'integer';
}

export function requireFamily(use: string, field: Field, ...families: Family[]): Field {
  if (field.type === 'null' || families.includes(familyOf(field))) return field;
  throw invalid(
    `${use} needs ${families.map((family) => (family === 'number' || family === 'boolean' ? `a ${family}` : family)).join(' or ')}, not ${named(field)}`,
  );
}

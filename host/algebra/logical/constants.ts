// Between JavaScript's values and the core's cells.

import { DomainType, ValueType } from '../../../assembly/abi.js';
import { encodeText } from '../../codec/text.js';
import type { Value } from '../../codec/values.js';
import { RelamError, show } from '../../error.js';
import { isBytes, isDate, isList } from '../../kinds.js';
import { storageTypeOf, type TypeName } from '../../session/domain.js';
import type { Literal, Parameter } from '../build/plan.js';
import type { Cell } from './scalar.js';

export function valueTypeOf(type: TypeName): ValueType {
  const stored = storageTypeOf(type);
  if (stored === DomainType.Real) return ValueType.Real;
  return type === 'text' || type === 'chars' || type === 'bytes' ? ValueType.String : ValueType.Integer;
}

export function typeOfValue(value: NonNullable<Value>): TypeName {
  if (typeof value === 'number') return Number.isSafeInteger(value) && !Object.is(value, -0) ? 'integer' : 'float64';
  if (typeof value === 'string') return 'text';
  if (typeof value === 'bigint') return 'int64';
  if (typeof value === 'boolean') return 'boolean';
  return isDate(value) ? 'timestamp' : 'bytes';
}

export function integerCell(value: bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function cellIfFitting(type: TypeName, value: unknown): Cell | undefined {
  switch (type) {
    case 'text':
    case 'chars':
      return typeof value === 'string' && value.isWellFormed() ? encodeText(value) : undefined;
    case 'bytes':
      return isBytes(value) ? value : undefined;
    case 'float32':
    case 'float64':
      return typeof value === 'number' ? value : undefined;
    case 'boolean':
      return typeof value === 'boolean' ? Number(value) : undefined;
    case 'timestamp':
      return isDate(value) ? value.getTime() : undefined;
    default:
      if (typeof value === 'bigint' && BigInt.asIntN(64, value) === value) return integerCell(value);
      return Number.isSafeInteger(value) ? (value as number) + 0 : undefined;
  }
}

/** `parameter` is the name of the parameter that the value is for, if any. */
export function cellOf(type: TypeName, value: unknown, parameter?: string): Cell {
  const cell = value === null ? null : cellIfFitting(type, value);
  if (cell !== undefined) return cell;
  const subject = parameter === undefined ? '' : `parameter ${show(parameter)}: `;
  const problem = value === undefined ? 'no value was given' : `${show(value)} is not a valid ${type}`;
  throw new RelamError('InvalidValue', subject + problem);
}

/** As `cellOf`, for a parameter that is a list. */
export function cellsOf(type: TypeName, list: unknown, parameter: string): Cell[] {
  const refuse = (problem: string): never => {
    throw new RelamError('InvalidValue', `parameter ${show(parameter)}: ${problem}`);
  };
  if (!isList(list)) return refuse(list === undefined ? 'no value was given' : `${show(list)} is not a list`);
  const cells: Cell[] = [];
  for (const value of list) cells.push(cellOf(type, value, parameter) ?? refuse('a list cannot hold null'));
  return cells;
}

/** A parameter's values have the widest type of their kind. */
export function typeOfParameter({ type }: Parameter): TypeName {
  return type === 'chars' ? 'text' : type === 'float32' ? 'float64' : type;
}

export function typeOfLiteral(term: Literal): TypeName {
  return term.type ?? typeOfValue(term.value as NonNullable<Value>);
}

/** For an explanation. */
export function showCell(cell: Cell, type: TypeName | undefined): string {
  if (cell === null) return 'null';
  if (typeof cell === 'object') return type === 'bytes' ? show(cell) : show(new TextDecoder().decode(cell));
  if (type === 'timestamp') return show(new Date(Number(cell)));
  return type === 'boolean' ? String(cell !== 0) : String(cell);
}

/** The same value as the other kind of number, or undefined if that kind cannot hold it. */
export function convertExactly(cell: number | bigint, type: ValueType): number | bigint | undefined {
  if (type === ValueType.Real)
    return typeof cell === 'number' || BigInt(Number(cell)) === cell ? Number(cell) : undefined;
  if (typeof cell === 'bigint') return cell;
  return Number.isInteger(cell) && cell >= -(2 ** 63) && cell < 2 ** 63 ? integerCell(BigInt(cell)) : undefined;
}

// Checks the operands of each function, and makes its scalar.

import { Operation, ValueType } from '../../../../assembly/abi.js';
import { FUNCTIONS, type FunctionName, type Signature, type Takes } from '../../build/functions.js';
import { literalValue } from '../../build/literal.js';
import { invalid, type Literal, MAX_DEPTH } from '../../build/plan.js';
import { distinctCells } from '../conditions.js';
import { cellOf, convertExactly, typeOfLiteral, valueTypeOf } from '../constants.js';
import { derive, holds, type Known, together } from '../known.js';
import type { Field } from '../node.js';
import {
  type Cell,
  call,
  chain,
  constant,
  isColumn,
  knownConstant,
  type Membership,
  membership,
  type Scalar,
  some,
} from '../scalar.js';
import { arithmeticType, commonType, type Family, named, requireAlike, requireFamily, widen } from './types.js';

const NULL: Field = { scalar: constant(ValueType.Integer, null), type: 'null', nullable: true };

function result(type: Field['type'], scalar: Scalar, operands: readonly Field[]): Field {
  return { scalar, type, nullable: operands.some(({ nullable }) => nullable) };
}

/** The core compares integers with reals exactly, but a key takes only values of its own type. */
function likeOther(field: Field, other: Field): Scalar {
  const { scalar } = field;
  if (field.type === 'null') return widen(field, other.type);
  if (scalar.type === other.scalar.type || other.type === 'null' || other.scalar.op === Operation.Constant)
    return scalar;
  if (scalar.op === Operation.Constant) {
    const { type } = other.scalar;
    const converted = derive(`as${type}`, [scalar.known], (cell) =>
      cell === null ? null : convertExactly(cell as number | bigint, type),
    );
    const isExact = holds('exact', [converted], (cell) => cell !== undefined);
    return isExact ? knownConstant(type, converted as Known<Cell>, undefined, scalar.name) : scalar;
  }
  const isExactAsReal =
    scalar.op === Operation.Parameter && scalar.type === ValueType.Integer && field.type !== 'int64';
  return isExactAsReal && some(other.scalar, isColumn) ? call(Operation.ToReal, scalar) : scalar;
}

export function compare(op: Operation, left: Field, right: Field): Field {
  requireAlike('a comparison', left, right);
  return result('boolean', call(op, likeOther(left, right), likeOther(right, left)), [left, right]);
}

function isIn(operand: Field, choices: readonly Field[]): Field {
  if (choices.length === 0) return result('boolean', constant(ValueType.Integer, 0, 'boolean'), []);
  const listed: Known<Cell>[] = [];
  const others: Scalar[] = [];
  for (const choice of choices) {
    requireAlike('in', operand, choice);
    const scalar = likeOther(choice, operand);
    if (scalar.op === Operation.Constant && !choice.nullable && scalar.type === operand.scalar.type)
      listed.push(scalar.known);
    else others.push(compare(Operation.Equal, operand, choice).scalar);
  }
  const shownAs = operand.type === 'null' ? undefined : operand.type;
  if (listed.length > 0)
    others.unshift(membership(operand.scalar, derive('set', [together(listed)], distinctCells), shownAs));
  return result('boolean', chain(Operation.Or, others), [operand, ...choices]);
}

/** `list` is all the choices at once, each of the type of `sample`. */
export function isInList(
  operand: Field,
  sample: Field,
  list: Known<readonly Cell[]>,
  naming?: Pick<Membership, 'name' | 'missing'>,
): Field {
  requireAlike('in', operand, sample);
  // Nothing is in an empty list, not even null.
  if (naming && operand.nullable && holds('none', [list], ({ length }) => length === 0))
    return { ...isIn(operand, []), nullable: true };
  if (naming && operand.nullable) holds('some', [list], ({ length }) => length > 0);
  const subject = operand.type === 'null' ? widen(operand, sample.type) : operand.scalar;
  const { type } = subject;
  const members = derive(`set${type}`, [list], (cells) =>
    distinctCells(
      type === sample.scalar.type ? cells : cells.map((cell) => convertExactly(cell as number | bigint, type) ?? null),
    ),
  );
  const shownAs = operand.type === 'null' ? undefined : operand.type;
  return result('boolean', { ...membership(subject, members, shownAs), ...naming }, [operand]);
}

const FAMILIES: Record<Exclude<Takes, 'any'>, Family[]> = {
  boolean: ['boolean'],
  number: ['number'],
  whole: ['number'],
  text: ['text'],
  string: ['text', 'bytes'],
};

/** Checks the operands against the signature, and gives the core its numbers in one type. */
function bindCall({ operation, takes, gives, isPartial }: Signature, operands: Field[], name: string): Field {
  if (takes[0] === 'any') return compare(operation, operands[0], operands[1]);
  const taken = (...kinds: Takes[]): Field[] => operands.filter((_, index) => kinds.includes(takes[index]));
  for (const [index, kind] of takes.entries())
    if (kind !== 'any') requireFamily(name, operands[index], ...FAMILIES[kind]);
  const [wholes, strings] = [taken('whole'), taken('string')];
  if (arithmeticType(...wholes) === 'float64')
    throw invalid(`${name} needs integers, not ${wholes.map(named).join(' and ')}`);
  for (const other of strings) requireAlike(name, strings[0], other);
  const number = gives === 'float64' ? gives : arithmeticType(...taken('number', 'whole'));
  const string = strings.some(({ type }) => type === 'bytes') ? 'bytes' : 'text';
  const types = { any: 'null', boolean: 'boolean', number, whole: 'integer', text: 'text', string } as const;
  const type = gives === 'widest' ? number : gives === 'same' ? types[takes[0]] : gives;
  const field = result(
    type,
    call(operation, ...operands.map((each, index) => widen(each, types[takes[index]]))),
    operands,
  );
  return isPartial ? { ...field, nullable: true } : field;
}

function connect(op: Operation): Binding[2] {
  return (operands, name) =>
    result(
      'boolean',
      chain(
        op,
        operands.map((operand) => requireFamily(name, operand, 'boolean').scalar),
      ),
      operands,
    );
}

function coalesce(left: Field, right: Field): Field {
  const common = commonType('coalesce', left, right);
  const scalar = call(Operation.Coalesce, widen(left, common.type), widen(right, common.type));
  return { ...common, scalar, nullable: left.nullable && right.nullable };
}

type Binding = readonly [least: number, most: number, bind: (operands: Field[], name: string) => Field];

const ANY = Number.POSITIVE_INFINITY;

const FORM_BINDINGS: Record<Exclude<FunctionName, keyof typeof FUNCTIONS>, Binding> = {
  and: [1, ANY, connect(Operation.And)],
  or: [1, ANY, connect(Operation.Or)],
  in: [1, ANY, (operands) => isIn(operands[0], operands.slice(1))],
  isNull: [1, 1, ([{ scalar }]) => result('boolean', call(Operation.IsNull, scalar), [])],
  coalesce: [2, MAX_DEPTH, (operands) => operands.reduce(coalesce)],
  neg: [1, 1, ([operand], name) => bindCall(FUNCTIONS.mul, [operand, bindLiteral({ op: 'value', value: -1 })], name)],
};

export const BINDINGS = new Map<unknown, Binding>([
  ...Object.entries(FUNCTIONS).map(([name, entry]): [string, Binding] => [
    name,
    [entry.takes.length, entry.takes.length, (operands) => bindCall(entry, operands, name)],
  ]),
  ...Object.entries(FORM_BINDINGS),
]);

export function bindLiteral(term: Literal, known?: Known<Cell>): Field {
  const value = literalValue(term);
  if (value === null) return NULL;
  const type = typeOfLiteral(term);
  return {
    scalar: knownConstant(valueTypeOf(type), known ?? { value: cellOf(type, value) }, type),
    type,
    nullable: false,
  };
}

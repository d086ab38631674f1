// Resolves a term's names and checks its types.

import { Operation, ValueType } from '../../../../assembly/abi.js';
import { RelamError, show } from '../../../error.js';
import { isTypeName, type TypeName } from '../../../session/domain.js';
import { listNames } from '../../../session/table.js';
import { FUNCTIONS, type FunctionName, type Signature, type Takes } from '../../build/functions.js';
import { invalid, type Literal, literalValue, MAX_DEPTH, type Term, tooDeep } from '../../build/plan.js';
import { distinctCells } from '../conditions.js';
import { cellOf, convertExactly, typeOfValue, valueTypeOf } from '../constants.js';
import { describe } from '../describe.js';
import type { Field, Fields } from '../node.js';
import { type Cell, call, chain, constant, isColumn, membership, type Scalar, some, variable } from '../scalar.js';

/** Terms may share branches, so a small one can stand for a tree of any size. */
const MAX_TERMS = 1_000_000;

const NULL: Field = { scalar: constant(ValueType.Integer, null), type: 'null', nullable: true };

type Family = 'number' | 'text' | 'bytes' | 'boolean' | 'timestamp' | 'null';

function familyOf({ type }: Field): Family {
  if (type === 'chars') return 'text';
  return type.startsWith('int') || type.startsWith('float') ? 'number' : (type as Family);
}

function named(field: Field): string {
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
  return constant(target, scalar.cell === null ? null : Number(scalar.cell));
}

function requireAlike(use: string, left: Field, right: Field): void {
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
    const cell = scalar.cell === null ? null : convertExactly(scalar.cell as number | bigint, other.scalar.type);
    return cell === undefined ? scalar : constant(other.scalar.type, cell);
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
  const cells: Cell[] = [];
  const others: Scalar[] = [];
  for (const choice of choices) {
    requireAlike('in', operand, choice);
    const scalar = likeOther(choice, operand);
    const isListed = scalar.op === Operation.Constant && scalar.cell !== null && scalar.type === operand.scalar.type;
    if (isListed) cells.push(scalar.cell);
    else others.push(compare(Operation.Equal, operand, choice).scalar);
  }
  const shownAs = operand.type === 'null' ? undefined : operand.type;
  if (cells.length > 0) others.unshift(membership(operand.scalar, distinctCells(cells), shownAs));
  return result('boolean', chain(Operation.Or, others), [operand, ...choices]);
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

const BINDINGS = new Map<unknown, Binding>([
  ...Object.entries(FUNCTIONS).map(([name, entry]): [string, Binding] => [
    name,
    [entry.takes.length, entry.takes.length, (operands) => bindCall(entry, operands, name)],
  ]),
  ...Object.entries(FORM_BINDINGS),
]);

function bindLiteral(term: Literal): Field {
  const value = literalValue(term);
  if (value === null) return NULL;
  const type = term.type ?? typeOfValue(value);
  return { scalar: constant(valueTypeOf(type), cellOf(type, value), type), type, nullable: false };
}

export type Scope = (name: string, side: unknown) => Field;

export function bindTerm(root: Term, scope: Scope): Field {
  let termCount = 0;
  const bind = (term: Term, depth: number): Field => {
    if (depth > MAX_DEPTH) throw tooDeep();
    if (++termCount > MAX_TERMS) throw invalid(`an expression has at most ${MAX_TERMS} terms`);
    if (typeof term !== 'object' || term === null) throw invalid(`${show(term)} is not a term`);
    if (term.op === 'domain') return scope(term.name, term.side);
    if (term.op === 'value') return bindLiteral(term);
    if (term.op === 'parameter') {
      if (typeof term.name !== 'string' || !isTypeName(term.type)) throw invalid('a parameter needs a name and a type');
      const type = term.type === 'chars' ? 'text' : term.type === 'float32' ? 'float64' : term.type;
      const scalar = variable(term.name, valueTypeOf(type), type);
      return { scalar, type: /^int(8|16|32)$/.test(type) ? 'integer' : type, nullable: true };
    }
    const binding = BINDINGS.get(term.op);
    if (!binding) throw invalid(`there is no function ${show(term.op)}`);
    const [least, most, apply] = binding;
    if (!Array.isArray(term.args) || term.args.length < least || term.args.length > most)
      throw invalid(`${term.op} takes ${least}${least === most ? '' : ' or more'} argument${most === 1 ? '' : 's'}`);
    return apply(
      term.args.map((operand) => bind(operand, depth + 1)),
      term.op,
    );
  };
  return bind(root, 1);
}

export function bindCondition(term: Term, scope: Scope): Scalar {
  return requireFamily('a condition', bindTerm(term, scope), 'boolean').scalar;
}

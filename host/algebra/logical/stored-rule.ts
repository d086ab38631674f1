// Reads the stored program of a directory or a constraint, so that the planner can use one that any host made.

import { Operation, ValueType } from '../../../assembly/abi.js';
import { RelamError } from '../../error.js';
import { OPERATIONS } from '../build/functions.js';
import { integerCell } from './constants.js';
import { type Cell, type Column, call, constant, membership, type Scalar } from './scalar.js';

export interface RuleParts {
  readonly condition?: Scalar;
  readonly keys: readonly Scalar[];
  readonly sums: readonly Scalar[];
  readonly functionName?: string;
}

/** `columns` are by DID. */
export function readRule(program: Uint32Array, columns: readonly Column[]): RuleParts {
  let position = 0;
  const word = (): number => program[position++] ?? 0;
  const intact = <Part>(part: Part | undefined | false): Part => {
    if (part === undefined || part === false) throw new RelamError('Corrupt', "a rule's stored program is damaged");
    return part;
  };
  const list = <Item>(read: () => Item): Item[] => {
    const length = word();
    return Array.from({ length: intact(length <= program.length && length) }, read);
  };
  const take = (length: number): Uint8Array<ArrayBuffer> => {
    const start = position;
    position += Math.ceil(length / 4);
    intact(length === 0 || position <= program.length);
    return new Uint8Array(program.slice(start, position).buffer, 0, length);
  };
  const value = (type: ValueType): Cell => {
    if (type === ValueType.String) return take(word());
    const { buffer } = take(8);
    return type === ValueType.Real ? new Float64Array(buffer)[0] : integerCell(new BigInt64Array(buffer)[0]);
  };
  const listed = list(() => intact(columns[word()]));
  const scalar = (): Scalar => {
    const op: Operation = word();
    if (op === Operation.Column) return intact(listed[word()]);
    if (op === Operation.Constant) {
      const type: ValueType = word();
      return constant(type, word() === 1 ? null : value(type));
    }
    const [first, ...rest] = intact(OPERATIONS.get(op)).takes.map(scalar);
    if (op === Operation.In) return membership(first, { value: list(() => value(first.type)) });
    return call(op, first, ...rest);
  };
  const condition = word() === 1 ? scalar() : undefined;
  const keys = list(scalar);
  const sums = list(scalar);
  const name = take(word());
  const functionName = name.length > 0 ? new TextDecoder().decode(name) : undefined;
  return { condition, keys: keys.length > 0 ? keys : listed, sums, functionName };
}

// The program of a directory or a constraint. It is stored, so the planner can use one that any host made.

import { Operation, ValueType } from '../../../assembly/abi.js';
import { RelamError } from '../../error.js';
import { integerCell } from '../cells.js';
import { invalid } from '../plan.js';
import { type Cell, type Column, call, columnsOf, constant, isColumn, membership, type Scalar } from '../scalar.js';
import { ProgramWriter } from './program-writer.js';

export interface RuleParts {
  readonly condition?: Scalar;
  readonly keys: readonly Scalar[];
  readonly sums: readonly Scalar[];
  readonly functionName?: string;
}

/** `columns` are by DID. */
export function writeRule({ condition, keys, sums, functionName }: RuleParts, columns: readonly Column[]): Uint32Array {
  const conjuncts = condition ? [condition] : [];
  const listed = [...columnsOf([...keys, ...conjuncts, ...sums])];
  const listIsKey = listed.length === keys.length && keys.every((key, index) => isColumn(key) && key === listed[index]);
  const writer = new ProgramWriter();
  writer.subset(listed, columns).condition(conjuncts, listed);
  writer.scalars(listIsKey ? [] : keys, listed).scalars(sums, listed);
  writer.name(functionName ?? '');
  if (writer.variables.length > 0) throw invalid('a directory or a constraint cannot have parameters');
  return Uint32Array.from(writer.words);
}

/** A program may end early, which is as if the rest were zeros. */
export function isSameProgram(first: Uint32Array, second: Uint32Array): boolean {
  const [longer, shorter] = first.length >= second.length ? [first, second] : [second, first];
  return longer.every((word, index) => word === (shorter[index] ?? 0));
}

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
    if (op === Operation.Parameter || !(op in Operation)) return intact<Scalar>(undefined);
    const first = scalar();
    if (op === Operation.In)
      return membership(
        first,
        list(() => value(first.type)),
      );
    return op < Operation.Not ? call(op, first, scalar()) : call(op, first);
  };
  const condition = word() === 1 ? scalar() : undefined;
  const keys = list(scalar);
  const sums = list(scalar);
  const name = take(word());
  const functionName = name.length > 0 ? new TextDecoder().decode(name) : undefined;
  return { condition, keys: keys.length > 0 ? keys : listed, sums, functionName };
}

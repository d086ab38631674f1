// How a query's rows lie in the batches that it gives: some groups of named values, each of which can be read as a row.

import type { RowReader } from '../../codec/row-functions.js';
import type { TupleFormat } from '../../codec/tuple-format.js';
import { type Domain, placeDomains, type Slot, slotFormat } from '../../session/domain.js';
import type { HostTest } from '../logical/node.js';
import type { FieldType } from '../physical/step.js';

export type Group = Iterable<readonly [string, FieldType]>;

export interface ResultFormat {
  readonly slots: readonly Slot[];
  readonly whole: TupleFormat<Slot>;
  readonly groups: readonly TupleFormat<Slot>[];
}

/** Generated readers are slow to make and to warm up, so queries of one shape share them. */
const KEPT_FORMATS = 500;
const formats = new Map<string, ResultFormat>();
/** Every restriction of a relation has the very same fields. */
const formatsOfGroups = new WeakMap<Group, ResultFormat>();

export function domainOf(name: string, { type, nullable, length }: FieldType): Domain {
  return { name, type: type === 'null' ? 'boolean' : type, nullable, ...(length !== undefined && { length }) };
}

export function resultFormat(groups: readonly Group[]): ResultFormat {
  if (groups.length > 1) return formatFor(groups);
  const format = formatsOfGroups.get(groups[0]) ?? formatFor(groups);
  formatsOfGroups.set(groups[0], format);
  return format;
}

function formatFor(groups: readonly Group[]): ResultFormat {
  let signature = '';
  for (const group of groups) {
    for (const [name, { type, nullable }] of group) signature += `${name.length}:${name}${type}${nullable ? '?' : '!'}`;
    signature += ';';
  }
  let format = formats.get(signature);
  if (!format) {
    // Fixed characters come out as text, without their padding.
    const lists = groups.map((group) =>
      Array.from(group, ([name, shape]) =>
        domainOf(name, shape.type === 'chars' ? { type: 'text', nullable: shape.nullable } : shape),
      ),
    );
    const { slots, tupleLength } = placeDomains(lists.flat());
    const unread = [...slots];
    const length = Math.max(1, tupleLength);
    format = {
      slots,
      whole: slotFormat(slots, length),
      groups: lists.map((list) => slotFormat(unread.splice(0, list.length), length)),
    };
    if (formats.size >= KEPT_FORMATS) formats.clear();
    formats.set(signature, format);
  }
  return format;
}

export interface RowTest {
  readonly read: RowReader;
  readonly test: HostTest['test'];
}

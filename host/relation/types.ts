// `t`, from which definitions are made.

import type { Flat, Named, NameOf, OrInherited } from '../algebra/build/row-types.js';
import { brand } from '../brand.js';
import type { Value } from '../codec/values.js';
import type { Domain, TypeName } from '../session/domain.js';

/** Whether a new row must have the domain, may leave it out, or gets the next number if it does. */
type Presence = 'required' | 'optional' | 'numbered';

export class Type<out T extends Value = Value, out Need extends Presence = Presence> {
  static {
    brand(Type, 'Type');
  }

  /** Only for the compiler. */
  declare readonly row?: [T, Need];

  constructor(readonly shape: Omit<Domain, 'name'>) {}

  /** A new row that leaves it out has null, unless there is a default. */
  nullable(): Type<T | null, 'optional'> {
    return new Type({ ...this.shape, nullable: true });
  }

  /** For a new row that leaves the domain out, and for the rows that exist when it is added. */
  default(value: T): Type<T, 'optional'> {
    return new Type({ ...this.shape, default: value });
  }

  /** For a key of one integer. A new row that leaves it out gets one more than any row has ever had. */
  autoNumber(this: Type<number | bigint>): Type<T, 'numbered'> {
    return new Type({ ...this.shape, autoNumber: true });
  }
}

/** The type of a parameter that gives `in` its choices. */
export class ListType<out T extends Value = Value> {
  static {
    brand(ListType, 'ListType');
  }

  constructor(readonly of: Type<T>) {}
}

function plain<T extends Value>(type: TypeName): () => Type<T, 'required'> {
  return () => new Type({ type, nullable: false });
}

export const t = {
  text: plain<string>('text'),
  /** Text of at most `length` bytes, padded with blanks, which it loses when it is read. */
  chars: (length: number): Type<string, 'required'> => new Type({ type: 'chars', length, nullable: false }),
  bytes: plain<Uint8Array>('bytes'),
  int8: plain<number>('int8'),
  int16: plain<number>('int16'),
  int32: plain<number>('int32'),
  /** Any safe integer, as a `number`. */
  integer: plain<number>('integer'),
  int64: plain<bigint>('int64'),
  float32: plain<number>('float32'),
  float64: plain<number>('float64'),
  boolean: plain<boolean>('boolean'),
  timestamp: plain<Date>('timestamp'),
  /** Only for a parameter. */
  list: <T extends NonNullable<Value>>(of: Type<T>): ListType<T> => new ListType(of),
} as const;

export type Types = Record<string, Type>;

export type RowOf<Domains> = Flat<{
  -readonly [Name in keyof Named<Domains>]: Named<Domains>[Name] extends Type<infer T> ? T : never;
}>;

export type NamesWith<Domains, Need extends Presence> = {
  [Name in keyof Domains]: Domains[Name] extends Type<Value, Need> ? NameOf<Pick<Domains, Name>> : never;
}[keyof Domains];

/** A row as it is given to be stored. */
export type NewRow<Row, Optional extends PropertyKey> = string extends keyof Row
  ? Readonly<Record<string, Value | undefined>>
  : Flat<Omit<Row, Optional> & { [Name in keyof Row & Optional]?: OrInherited<Name, Row[Name]> | undefined }>;

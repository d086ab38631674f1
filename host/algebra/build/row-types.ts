// How a row's type flows through the operators. A type that is a sentence is there for the compiler to quote.

import type { Value } from '../../codec/values.js';
import type { Aggregation, Expression, Widened } from './expression.js';

/** The row of a relation that was opened without a definition. */
export type AnyRow = Record<string, Value>;

export type Flat<Row> = { [Name in keyof Row]: Row[Name] } & {};
export type NameOf<Row> = Extract<keyof Row, string> | `${Extract<keyof Row, number>}`;
/** The compiler takes the key in `{ 2024: x }` for a number, but a domain's name is always text. */
export type Named<Given> = { [Name in keyof Given as `${Name & (string | number)}`]: Given[Name] };
/** To the compiler, an object that leaves out `constructor` or `toString` has the one that it inherits. */
export type OrInherited<Name, T> = Name extends keyof typeof Object.prototype ? T | (typeof Object.prototype)[Name] : T;
type IsUntyped<Row> = string extends keyof Row ? true : false;
type Either<Left, Right> = true extends IsUntyped<Left> | IsUntyped<Right> ? true : false;

/** What a callback is given: an expression for each domain. */
export type Domains<Row> = { readonly [Name in keyof Row]-?: Expression<Row[Name]> };

export type Picked<Row, Names> =
  IsUntyped<Row> extends true
    ? AnyRow
    : { [Name in keyof Row as `${Name & (string | number)}` extends Names ? Name : never]: Row[Name] } & {};

/** Accepts anything if `Names` is empty. */
type Unless<Names, Message extends string> = [Names] extends [never] ? unknown : { [Error in Message]: Names };

export type NoClash<Left, Right, Merged = never> =
  Either<Left, Right> extends true
    ? unknown
    : Unless<Exclude<keyof Left & keyof Right, Merged>, 'error: rename this domain, which both sides have'>;

export type NewNames<Row, Added> =
  Either<Row, Added> extends true
    ? unknown
    : Unless<keyof Row & keyof Added, 'error: there is already a domain of this name'>;

type Kind<T> = T extends number | bigint ? number : T extends null ? never : Widened<T>;
type Unlike<Left, Right> = [Kind<Left>] extends [never]
  ? false
  : [Kind<Right>] extends [never]
    ? false
    : [Kind<Left> & Kind<Right>] extends [never]
      ? true
      : [Kind<Left>] extends [Kind<Right>]
        ? false
        : [Kind<Right>] extends [Kind<Left>]
          ? false
          : true;
type UnlikeNames<Left, Right> = {
  [Name in keyof Left & keyof Right]: Unlike<Left[Name], Right[Name]> extends true ? Name : never;
}[keyof Left & keyof Right];

export type Comparable<Left, Right> =
  Either<Left, Right> extends true
    ? unknown
    : Unless<UnlikeNames<Left, Right>, 'error: this domain has a different type on each side'>;

export type SameDomains<Left, Right> =
  Either<Left, Right> extends true
    ? unknown
    : Unless<Exclude<keyof Left | keyof Right, keyof Left & keyof Right>, 'error: only one side has this domain'> &
        Comparable<Left, Right>;

export type Divisor<Left, Right> =
  Either<Left, Right> extends true
    ? unknown
    : Unless<Exclude<keyof Right, keyof Left>, 'error: only the divisor has this domain'> & Comparable<Left, Right>;

/** For each left domain, the right ones that it can be compared with. */
export type JoinOn<Left, Right> = {
  readonly [Name in keyof Left]?: OrInherited<
    Name,
    IsUntyped<Right> extends true
      ? string
      : {
          [Other in keyof Right]: Unlike<Left[Name], Right[Other]> extends true
            ? never
            : `${Other & (string | number)}`;
        }[keyof Right]
  >;
};

export type KnownNames<Row, Given> =
  IsUntyped<Row> extends true
    ? unknown
    : Unless<Exclude<NameOf<Given>, NameOf<Row>>, 'error: there is no domain of this name'>;

/** The names that a join's pairs equate with themselves. */
export type MergedBy<On> = {
  [Name in keyof On]: On[Name] extends `${Name & (string | number)}` ? On[Name] : never;
}[keyof On];

export type Joined<Left, Right> = Either<Left, Right> extends true ? AnyRow : Flat<Left & Omit<Right, keyof Left>>;
export type LeftJoined<Left, Right> = Joined<Left, { [Name in keyof Right]: Right[Name] | null }>;
export type United<Left, Right> =
  Either<Left, Right> extends true ? AnyRow : { [Name in keyof Left]: Left[Name] | Right[Name & keyof Right] } & {};
export type Without<Row, Names extends PropertyKey> = IsUntyped<Row> extends true ? AnyRow : Flat<Omit<Row, Names>>;

/** Either end of a path may have a value of either domain. */
export type Paths<Edge> = { [Name in keyof Edge]: Edge[Name] | NonNullable<Edge[keyof Edge]> } & {};
export type Keyed<Row, Key> =
  IsUntyped<Row> extends true
    ? AnyRow
    : { [Name in keyof Row]: Name extends Key ? NonNullable<Row[Name]> : Row[Name] } & {};
export type NullableNames<Row> = { [Name in keyof Row]: null extends Row[Name] ? Name : never }[keyof Row];

export type Extended<Row, Added> = Joined<
  Row,
  { -readonly [Name in keyof Added]: Added[Name] extends Expression<infer T> ? T : Widened<Added[Name]> }
>;

export type Renamed<Row, Names> =
  IsUntyped<Row> extends true
    ? AnyRow
    : { [Name in keyof Row as Name extends keyof Names ? Names[Name] & string : Name]: Row[Name] } & {};

export type FreeNames<Row, Names> =
  Either<Row, Names> extends true
    ? unknown
    : Unless<
        Extract<Names[keyof Names], Exclude<keyof Row, keyof Names>>,
        'error: there is already a domain of this name'
      >;

/** With nothing to group by there may be no rows, and then all but counts are null. */
export type Summarized<Row, By extends readonly string[], Aggregates> = Joined<
  Picked<Row, By[number]>,
  {
    -readonly [Name in keyof Aggregates]: Aggregates[Name] extends Aggregation<infer T, infer IsCount>
      ? T | (IsCount extends true ? never : By extends readonly [string, ...string[]] ? never : null)
      : never;
  }
>;

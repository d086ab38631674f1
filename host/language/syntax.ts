// A query as it was written: every part knows its place, and no name has been looked up.

import type { Span } from './error.js';

export interface Name extends Span {
  readonly name: string;
}

export type Literal = string | number | bigint | boolean | Uint8Array | null;

export type Operator =
  | 'or'
  | 'and'
  | 'not'
  | 'eq'
  | 'ne'
  | 'lt'
  | 'le'
  | 'gt'
  | 'ge'
  | 'in'
  | 'between'
  | 'isNull'
  | 'add'
  | 'sub'
  | 'mul'
  | 'div'
  | 'mod'
  | 'neg';

export type Expression = Span &
  (
    | { readonly kind: 'domain' | 'parameter'; readonly name: string }
    /** `isReal`: a number written with a point or an exponent. */
    | { readonly kind: 'literal'; readonly value: Literal; readonly isReal?: boolean }
    | { readonly kind: 'operation'; readonly operator: Operator; readonly operands: readonly Expression[] }
    | { readonly kind: 'call'; readonly callee: Name; readonly operands: readonly Expression[] }
  );

export interface Assignment {
  readonly target: Name;
  readonly value: Expression;
}

export type JoinKind = 'join' | 'leftJoin' | 'semiJoin' | 'antiJoin';
export type PairKind = 'product' | 'union' | 'intersect' | 'difference' | 'divide';

/** The span is that of the stage's keyword. */
export type Stage = Span &
  (
    | { readonly kind: 'restrict'; readonly condition: Expression }
    | { readonly kind: 'project'; readonly names: readonly Name[] }
    | { readonly kind: 'extend'; readonly assignments: readonly Assignment[] }
    | { readonly kind: 'rename'; readonly pairs: readonly (readonly [from: Name, to: Name])[] }
    | { readonly kind: JoinKind; readonly right: Pipeline; readonly condition: Expression | undefined }
    | { readonly kind: PairKind; readonly right: Pipeline }
    | { readonly kind: 'summarize'; readonly assignments: readonly Assignment[]; readonly by: readonly Name[] }
    | { readonly kind: 'order'; readonly keys: readonly { value: Expression; isDescending: boolean }[] }
    | { readonly kind: 'limit' | 'offset'; readonly count: Expression }
    | { readonly kind: 'closure'; readonly from: Name; readonly to: Name }
  );

export interface Pipeline {
  readonly relation: Name;
  readonly stages: readonly Stage[];
}

export interface Statement {
  readonly pipeline: Pipeline;
  readonly into: { readonly relation: Name; readonly key: readonly Name[] | undefined } | undefined;
}

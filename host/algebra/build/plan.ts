import { RelamError } from '../../error.js';
import type { TypeName } from '../../session/domain.js';
import type { FunctionName } from './functions.js';

export const MAX_DEPTH = 400;

/** What JSON has no form for is written as text, beside its type. */
export type Literal = Readonly<
  | { op: 'value'; value: string | number | boolean | null; type?: undefined }
  | { op: 'value'; value: string; type: 'int64' | 'float64' | 'timestamp' | 'bytes' }
>;

/** A `list` has any number of values of the type, and can only be the choices of `in`. */
export type Parameter = Readonly<{ op: 'parameter'; name: string; type: TypeName; list?: true }>;

export type Term =
  | Literal
  | Parameter
  /** `side` is for a join's condition, where both inputs may have the name. */
  | Readonly<{ op: 'domain'; name: string; side?: 'left' | 'right' }>
  | Readonly<{ op: FunctionName; args: readonly Term[] }>;

export type AggregateName = 'count' | 'countDistinct' | 'sum' | 'avg' | 'min' | 'max';
export type JoinName = 'join' | 'leftJoin' | 'semiJoin' | 'antiJoin';
export type NamePair = readonly [string, string];

export type Plan = Readonly<
  | { op: 'relation'; name: string; domains?: readonly string[] }
  | { op: 'lookup'; input: Plan; directory: string; keys: readonly Term[]; match: 'all' | 'any' }
  | { op: 'restrict'; input: Plan; where: Term }
  | { op: 'filter'; input: Plan; test: (row: never) => unknown }
  | { op: 'project'; input: Plan; domains: readonly string[] }
  | { op: 'extend'; input: Plan; domains: readonly Readonly<{ name: string; term: Term }>[] }
  | { op: 'rename'; input: Plan; names: readonly NamePair[] }
  /** With neither `on` nor `where`, the join is natural. */
  | { op: JoinName; left: Plan; right: Plan; on?: readonly NamePair[]; where?: Term }
  | { op: 'product' | 'union' | 'intersect' | 'difference' | 'divide'; left: Plan; right: Plan }
  | {
      op: 'summarize';
      input: Plan;
      by: readonly string[];
      aggregates: readonly Readonly<{ name: string; op: AggregateName; term?: Term }>[];
    }
  | { op: 'orderBy'; input: Plan; keys: readonly Readonly<{ term: Term; descending?: boolean }>[] }
  | { op: 'limit' | 'offset'; input: Plan; count: number | Parameter }
  | { op: 'closure'; input: Plan; from: string; to: string }
>;

export type PlanOf<Op extends Plan['op']> = Plan & { op: Op };

export function invalid(problem: string): RelamError {
  return new RelamError('InvalidQuery', problem);
}

export function tooDeep(): RelamError {
  return new RelamError('NestingTooDeep', `a plan or an expression nests at most ${MAX_DEPTH} deep`);
}

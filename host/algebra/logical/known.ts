// A value that is known while a query is planned. One plan serves every query of its shape, so most such values will be
// others at the next run. The planner may therefore look at one only through `holds` and `gauge`, which note what the
// plan assumes, and a run checks that before it takes the plan.

/** The values of one run, in the order that they were lifted out of its query. */
export type Values = readonly unknown[];

export class Assumptions {
  /** The plan is wrong unless these are true. */
  readonly facts: Map<string, (values: Values) => boolean> = new Map();
  /** The plan may be slow if these are far from what it was made for. */
  readonly sizes: Map<string, { readonly planned: number; measure(values: Values): number }> = new Map();

  /** `values` are those of the run that is being planned. */
  constructor(readonly values: Values) {}
}

export interface Origin<T> {
  /** The same in every plan of the shape. */
  readonly id: string;
  readonly assumptions: Assumptions;
  from(values: Values): T;
}

export interface Known<T> {
  /** At this run. It is for display and for estimates. */
  readonly value: T;
  /** Absent if it is the same at every run. */
  readonly origin?: Origin<T>;
}

type Inputs<Types extends readonly unknown[]> = { readonly [At in keyof Types]: Known<Types[At]> };

export function lifted<T>(at: number, assumptions: Assumptions): Known<T> {
  return {
    value: assumptions.values[at] as T,
    origin: { id: `#${at}`, assumptions, from: (others) => others[at] as T },
  };
}

export function valueAt<T>({ value, origin }: Known<T>, values: Values): T {
  return origin ? origin.from(values) : value;
}

/** Any number of values, as one list. */
export function together<T>(inputs: readonly Known<T>[]): Known<readonly T[]> {
  const value = inputs.map((input) => input.value);
  const assumptions = inputs.find(({ origin }) => origin)?.origin?.assumptions;
  if (!assumptions) return { value };
  const id = inputs.map((input) => input.origin?.id ?? `[${input.value}]`).join();
  return { value, origin: { id, assumptions, from: (values) => inputs.map((input) => valueAt(input, values)) } };
}

/** `name` tells this computation from any other of the same inputs. */
export function derive<const Types extends readonly unknown[], T>(
  name: string,
  inputs: Inputs<Types>,
  compute: (...inputs: Types) => T,
): Known<T> {
  const all = together<unknown>(inputs) as Known<Types>;
  const value = compute(...all.value);
  if (!all.origin) return { value };
  const { id, assumptions, from } = all.origin;
  return { value, origin: { id: `${name}(${id})`, assumptions, from: (values) => compute(...from(values)) } };
}

/** Beyond any tolerance for a size. */
const OTHERWISE = 2 ** 20;

/** A plan may rely on a yes. It must be right whatever the truth of a no, which only keeps it from being better. */
export function holds<const Types extends readonly unknown[]>(
  name: string,
  inputs: Inputs<Types>,
  test: (...inputs: Types) => boolean,
): boolean {
  const { value, origin } = derive(name, inputs, test);
  if (value) origin?.assumptions.facts.set(origin.id, origin.from);
  else
    origin?.assumptions.sizes.set(origin.id, {
      planned: 0,
      measure: (values) => (origin.from(values) ? OTHERWISE : 0),
    });
  return value;
}

/** A count of rows that the plan is chosen by. */
export function gauge({ value, origin }: Known<number>): number {
  origin?.assumptions.sizes.set(origin.id, { planned: value, measure: origin.from });
  return value;
}

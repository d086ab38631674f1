// The parameters of a prepared query or write.

import { entriesOf } from '../algebra/build/callbacks.js';
import { Heading } from '../algebra/build/heading.js';
import type { Parameter } from '../algebra/build/plan.js';
import type { Flat, Named } from '../algebra/build/row-types.js';
import { domainOf } from './definition.js';
import { ListType, type Type } from './types.js';

export type ParameterTypes = Record<string, Type | ListType>;

/** What each run is given. */
export type ArgumentsOf<Given> = Flat<{
  -readonly [Name in keyof Named<Given>]: Named<Given>[Name] extends Type<infer T>
    ? T
    : Named<Given>[Name] extends ListType<infer T>
      ? readonly T[]
      : never;
}>;

/** An update or a delete with parameters, planned once. */
export interface PreparedWrite<Arguments> {
  /** Returns the count of rows that met the condition. */
  run(parameters: Arguments): number;
}

export function parametersOf(use: string, types: unknown): Heading {
  const terms = new Map(
    entriesOf(use, types).map(([name, given]): [string, Parameter] => {
      const { type } = domainOf(name, given instanceof ListType ? given.of : given, use);
      return [
        name,
        given instanceof ListType ? { op: 'parameter', name, type, list: true } : { op: 'parameter', name, type },
      ];
    }),
  );
  const fields = new Map([...terms].map(([name, { list }]) => [name, { nullable: !list }]));
  return new Heading(fields, `the list of ${use}'s parameters`, (name) => ({ ...(terms.get(name) as Parameter) }));
}

// List parameters and prepared writes, where the build has them. A request that needs one is otherwise not measured
// prepared. Once every build has them, call them directly and delete this file.

import { type Condition, type Domains, type Relation, type Type, t } from 'relam';

type Parameters = Domains<Record<string, number>>;
type Where<Row> = (row: Domains<Row>, given: Parameters) => Condition;
type Changes<Row> = (row: Domains<Row>, given: Parameters) => object;
type Runnable = { run(values: object): number };

interface PreparedWrites<Row> {
  prepareUpdate?(types: Record<string, Type>, where: Where<Row>, changes: Changes<Row>): Runnable;
  prepareDelete?(types: Record<string, Type>, where: Where<Row>): Runnable;
}

export function pendingWrites<Row extends object>(relation: Relation<Row>): PreparedWrites<Row> {
  return relation as unknown as PreparedWrites<Row>;
}

export function pendingList(of: Type): Type | undefined {
  return (t as unknown as { list?(of: Type): Type }).list?.(of);
}

// The operators that merge rows: project and summarize.

import { Aggregate, JoinKind, Operation, ValueType } from '../../../../assembly/abi.js';
import { show } from '../../../error.js';
import { invalid, type PlanOf } from '../../build/plan.js';
import { describe, describeName } from '../describe.js';
import type { AggregateCall, Field, Node } from '../node.js';
import { type Column, call, column, columnsOf, isColumn, isWithin, type Scalar } from '../scalar.js';
import { isUniqueOn, tellsOwnersApart } from '../uniqueness.js';
import {
  addField,
  type Binder,
  type Bound,
  boundOf,
  columnsIn,
  computed,
  disordered,
  listIn,
  pick,
  scopeOf,
  tested,
  unordered,
  withColumns,
} from './bound.js';
import { bindTerm } from './terms.js';
import { arithmeticType, requireFamily } from './types.js';

export function group(input: Node, keys: readonly Column[], aggregates: readonly AggregateCall[] = []): Node {
  return { op: 'group', input, keys: [...new Set(keys)], aggregates };
}

export function countOfRows(name: string): AggregateCall {
  return { kind: Aggregate.CountRows, result: column(name, ValueType.Integer) };
}

export function project(binder: Binder, input: Bound, names: readonly string[]): Bound {
  const picked = pick(input, names, 'project');
  if (picked.fields.size === 0) throw invalid('project needs at least one domain');
  const kept = new Set([...picked.fields.values()].map(({ scalar }) => scalar).filter(isColumn));
  if (picked.fields.size === input.fields.size || (binder.plans && isUniqueOn(input.node, kept))) return picked;
  const orderSurvives = input.order.every(({ scalar }) => isWithin(scalar, kept));
  const { node, fields, order } = computed(orderSurvives ? unordered(picked) : tested(picked));
  if (orderSurvives) return { ...picked, node: group(node, columnsIn(fields)), fields, tests: [], unmerged: node };
  // Each row takes the place of its first duplicate.
  const sorted: Node = { op: 'slice', input: node, order, skip: 0, give: Number.POSITIVE_INFINITY };
  const [numbered, [place]] = withColumns(sorted, [['place', call(Operation.RowNumber)]]);
  const first = column('place', ValueType.Integer);
  const distinct = group(numbered, columnsIn(fields), [{ kind: Aggregate.Minimum, operand: place, result: first }]);
  return {
    ...boundOf(distinct, fields, input.owner),
    order: [{ scalar: first, descending: false }],
    unmerged: node,
    isSliced: input.isSliced,
  };
}

type Summary = PlanOf<'summarize'>['aggregates'][number];

const KINDS = new Map<string, Aggregate>([
  ['count', Aggregate.Count],
  ['countDistinct', Aggregate.Count],
  ['sum', Aggregate.Sum],
  ['avg', Aggregate.Average],
  ['min', Aggregate.Minimum],
  ['max', Aggregate.Maximum],
]);

/** The aggregate of a column that holds `operand`, and the field of its result. */
function aggregateOf({ name, op }: Summary, operand: Field, held: Column, hasKeys: boolean): [AggregateCall, Field] {
  const kind = KINDS.get(op) as Aggregate;
  const nullable = kind !== Aggregate.Count && (operand.nullable || !hasKeys);
  let shape: Pick<Field, 'type' | 'length'> = { type: operand.type, length: operand.length };
  if (kind === Aggregate.Count) shape = { type: 'integer' };
  if (kind === Aggregate.Sum || kind === Aggregate.Average) {
    requireFamily(op, operand, 'number');
    shape = { type: kind === Aggregate.Sum ? arithmeticType(operand) : 'float64' };
  }
  const type = kind === Aggregate.Count ? ValueType.Integer : kind === Aggregate.Average ? ValueType.Real : held.type;
  const result = column(describeName(name), type);
  return [
    { kind, operand: held, result },
    { ...shape, scalar: result, nullable },
  ];
}

/** A projection may rightly undo the repeats of a join, if it keeps the key of the rows that the values belong to. */
function warnOfMergedRows(binder: Binder, { unmerged, fields }: Bound, op: string, operand: Scalar): void {
  if (!unmerged) return;
  const kept = new Set([...fields.values()].map(({ scalar }) => scalar).filter(isColumn));
  const columns = [...columnsOf([operand])];
  if (columns.every((each) => tellsOwnersApart(unmerged, kept, each))) return;
  binder.warn(
    'AGGREGATE_AFTER_PROJECT',
    `${op}(${describe(operand)}) follows a project that dropped the key, so rows that are equal in what is left count once; leave the project out or keep the key in it, or use summarize(names, () => ({})) if distinct rows are meant`,
  );
}

/** One pass over the input: for all the plain aggregates, or for one count of distinct values. */
function summarizeOnce(binder: Binder, plan: PlanOf<'summarize'>, summaries: readonly Summary[]): Bound {
  const given = binder.bind(plan.input);
  const input = unordered(given);
  const keyed = computed(pick(input, plan.by, 'summarize'));
  const keys = columnsIn(keyed.fields);
  const fields = new Map(keyed.fields);
  const operands = summaries.map(({ op, term }) =>
    op === 'count' && !term ? undefined : bindTerm(term as never, scopeOf(input, binder.lifted)),
  );
  for (const [index, { op }] of summaries.entries())
    if (op === 'sum' || op === 'avg') warnOfMergedRows(binder, input, op, (operands[index] as Field).scalar);
  const scalars = operands.flatMap((operand) => (operand ? [operand.scalar] : []));
  let [node, held] = withColumns(
    keyed.node,
    scalars.map((scalar) => [isColumn(scalar) ? '' : describe(scalar), scalar]),
  );
  if (summaries[0]?.op === 'countDistinct') node = group(node, [...keys, ...held]);
  const aggregates = summaries.map((summary, index) => {
    const operand = operands[index];
    const rows = countOfRows(describeName(summary.name));
    const [aggregate, field]: [AggregateCall, Field] = operand
      ? aggregateOf(summary, operand, held.shift() as Column, keys.length > 0)
      : [rows, { scalar: rows.result, type: 'integer', nullable: false }];
    addField(fields, summary.name, field, 'summarize');
    return aggregate;
  });
  const summary = boundOf(group(node, keys, aggregates), fields, 'the summary');
  return keys.length > 0 ? disordered(summary, 'summarize', given) : summary;
}

export function summarize(binder: Binder, plan: PlanOf<'summarize'>): Bound {
  const summaries = listIn(plan.aggregates, 'the aggregates of summarize');
  for (const { op, name } of summaries) {
    if (!KINDS.has(op)) throw invalid(`there is no aggregate ${show(op)}`);
    if (typeof name !== 'string') throw invalid('an aggregate needs a name');
  }
  if (listIn(plan.by, 'the domains of summarize').length + summaries.length === 0)
    throw invalid('summarize needs a domain or an aggregate');
  const plain = summaries.filter(({ op }) => op !== 'countDistinct');
  const passes = summaries.filter(({ op }) => op === 'countDistinct').map((summary) => [summary]);
  if (plain.length > 0 || passes.length === 0) passes.unshift(plain);
  const [first, ...others] = passes.map((pass) => summarizeOnce(binder, plan, pass));
  let { node } = first;
  const fields = new Map(first.fields);
  for (const other of others) {
    const [lefts, rights] = [columnsIn(first.fields), columnsIn(other.fields)];
    const same = plan.by.map((_, index) => [lefts[index], rights[index]] as const);
    node = { op: 'pair', kind: JoinKind.Inner, left: node, right: other.node, conditions: [], same };
    const [name, field] = [...other.fields][plan.by.length];
    addField(fields, name, field, 'summarize');
  }
  return pick({ ...first, node, fields }, [...plan.by, ...summaries.map(({ name }) => name)], 'summarize');
}

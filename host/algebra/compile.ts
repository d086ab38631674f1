// Takes a plan through every stage from logical to program, for the values of one run.

import type { Plan } from './build/plan.js';
import { Lifter, Placeholder } from './cache/lift.js';
import type { Variant } from './cache/variants.js';
import type { Context, QueryOptions } from './context.js';
import type { Assignment } from './logical/bind/assignment.js';
import type { Bound } from './logical/bind/bound.js';
import type { Lifted } from './logical/bind/terms.js';
import { Assumptions, holds, type Known, lifted } from './logical/known.js';
import type { Fields } from './logical/node.js';
import { numberUses, rewrite } from './logical/rewrite/index.js';
import { areSameCells, type Cell, columnsOf, isSameCell } from './logical/scalar.js';
import { isUniqueOn } from './logical/uniqueness.js';
import { sliced, WHOLE } from './physical/ordering.js';
import { groupsOf, scalarsOf } from './physical/outputs.js';
import { Planner } from './physical/planner.js';
import type { Step } from './physical/step.js';
import { alsoNeeding, scalarsIn, sortStep } from './physical/steps.js';
import { writeProgram } from './program/program.js';

export interface Compiled extends Variant {
  readonly root: Step;
  readonly notes: readonly string[];
  /** In the order of the core's profile. */
  readonly steps: readonly Step[];
}

function isSameValue(first: unknown, second: unknown): boolean {
  return Array.isArray(first)
    ? areSameCells(first, second as Cell[])
    : first === second || isSameCell(first as Cell, second as Cell);
}

/** A part that stands twice in this plan may be two parts in the next of its shape, so that too is an assumption. */
export function liftedFrom(plan: Plan | Assignment, assumptions: Assumptions): Lifted {
  const knowns = new Map<object, Known<unknown>>();
  const parts: object[] = [];
  const lifter = new Lifter([], parts).tree(plan);
  for (const [at, part] of parts.entries()) {
    if (assumptions.values[at] === undefined) continue;
    const [first, known] = [knowns.get(part), lifted(at, assumptions)];
    if (!first) knowns.set(part, known);
    else if (!(lifter.values[at] instanceof Placeholder)) holds('same', [first, known], isSameValue);
  }
  return <T>(part: object) => knowns.get(part) as Known<T> | undefined;
}

export function compile(
  context: Context,
  bound: Bound,
  { planner: plans = true, memoryBytes = context.catalog.session.queryBytes }: QueryOptions,
  assumptions: Assumptions = new Assumptions([]),
): Compiled {
  const { fields, order, tests, target } = bound;
  const results: Fields[] = [fields];
  if (target) results.push(new Map([['tid', { scalar: target, type: 'integer', nullable: false }]]));
  const needed = columnsOf(scalarsOf(groupsOf(results, tests)));
  const wanted = alsoNeeding(needed, scalarsIn(order));
  numberUses(bound.node);
  const { node, copies, notes } = plans
    ? rewrite(bound.node, wanted)
    : { node: bound.node, copies: new Map(), notes: [] };
  const planner = new Planner(context.statistics, plans, copies);
  const rows = sliced(planner, node, needed, { ...WHOLE, order }).step(needed);
  // A write finds all its rows before it changes one, so that it never sees its own work.
  const root = target && !isUniqueOn(node, new Set()) ? sortStep(rows, [], [Number.POSITIVE_INFINITY], needed) : rows;
  const [program, steps] = writeProgram(root, results, tests, memoryBytes);
  const sizes = planner.tables.map((table) => ({
    table,
    ...table.counts(),
  }));
  return { program, assumptions, sizes, root, steps, notes };
}

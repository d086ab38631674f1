// Takes out a join that adds no column that is needed, and can neither drop a row nor repeat one to any effect.

import { Aggregate, JoinKind, Operation } from '../../../../assembly/abi.js';
import { implies } from '../conditions.js';
import { describeName } from '../describe.js';
import { classesOf, isEquation } from '../equalities.js';
import { inputsOf, type Node, type NodeOf, outputsOf, scalarsRead, withInputs } from '../node.js';
import { pushDown } from '../push-down.js';
import { referenceTo } from '../references.js';
import {
  type Column,
  call,
  canFail,
  columnsOf,
  isColumn,
  isNotNull,
  isWithin,
  type Scalar,
  some,
  substitute,
} from '../scalar.js';
import { isUniqueOn, spread } from '../uniqueness.js';

type Needed = ReadonlySet<Column>;

/** Hears of each join that is taken out, for an explanation. */
export type Note = (note: string) => void;

function equalTo(conditions: readonly Scalar[]): (column: Column) => Column[] {
  const classes = classesOf(conditions.filter(isEquation));
  return (column) => classes.find((columns) => columns.includes(column)) ?? [];
}

/** What must be true of the referring rows for them to have a match, if the reference settles all else. */
function withoutParent(parent: Node, conditions: readonly Scalar[], needed: Needed, note: Note): Scalar[] | undefined {
  if (parent.op !== 'scan' || parent.lookup || parent.columns.some((column) => needed.has(column))) return undefined;
  const reference = referenceTo(parent, equalTo(conditions));
  if (!reference) return undefined;
  const replacements = new Map(parent.table.key.map(({ did }, at) => [parent.columns[did], reference.columns[at]]));
  const rest = [...conditions, ...parent.conditions].map((condition) => substitute(condition, replacements));
  if (
    rest.some((condition) => canFail(condition) || some(condition, (part) => parent.columns.includes(part as Column)))
  )
    return undefined;
  note(`no join with ${describeName(parent.table.name)} [reference ${describeName(reference.name)}]`);
  const tests = rest.filter(
    ({ op, args }) => op !== Operation.Equal || args[0] !== args[1] || !reference.columns.includes(args[0] as Column),
  );
  return [...reference.columns.map(isNotNull), ...tests];
}

/** Leaves out what the node's rows are known to meet. */
function restricted(node: Node, conditions: readonly Scalar[]): Node {
  const isMet = (below: Node, condition: Scalar): boolean => {
    if (below.op === 'pair') return isMet(below.left, condition);
    if (below.op !== 'scan') return below.op === 'join' && below.inputs.some((input) => isMet(input, condition));
    const subject =
      condition.op === Operation.Not && condition.args[0].op === Operation.IsNull && condition.args[0].args[0];
    if (subject && isColumn(subject) && below.columns.includes(subject) && !subject.source?.slot.nullable) return true;
    return isWithin(condition, new Set(below.columns)) && implies(below.conditions, condition);
  };
  return conditions.reduce((all, condition) => (isMet(all, condition) ? all : pushDown(all, condition)), node);
}

/** The other inputs, with none of the join's conditions. */
function without(node: NodeOf<'join'>, parent: Node): Node {
  const inputs = node.inputs.filter((input) => input !== parent);
  return inputs.length === 1 ? inputs[0] : { op: 'join', inputs, conditions: [] };
}

function lessOneInput(node: NodeOf<'join'>, needed: Needed, note: Note): Node | undefined {
  for (const parent of node.inputs) {
    const conditions = withoutParent(parent, node.conditions, needed, note);
    if (conditions) return restricted(without(node, parent), conditions);
  }
  return undefined;
}

/**
 * A parent that a reference promises is there just when its child is, so it can leave the right side of a left join
 * and be joined afterwards. What is left of that side may then be looked up.
 */
function parentAfter(node: NodeOf<'pair'>): Node | undefined {
  const { kind, right, conditions } = node;
  if (kind !== JoinKind.Left || right.op !== 'join' || conditions.some(canFail)) return undefined;
  for (const parent of right.inputs) {
    const rest = withoutParent(parent, right.conditions, columnsOf(conditions), () => {});
    if (!rest || parent.op !== 'scan') continue;
    const referring = referenceTo(parent, equalTo(right.conditions))?.columns ?? [];
    const on = parent.table.key.map(({ did }, at) => call(Operation.Equal, referring[at], parent.columns[did]));
    const children = { ...node, right: restricted(without(right, parent), rest) };
    return { op: 'pair', kind, left: children, right: { ...parent, conditions: [] }, conditions: on };
  }
  return undefined;
}

function leftAlone(node: NodeOf<'pair'>, needed: Needed, isSet: boolean, note: Note): Node | undefined {
  const { kind, left, right, conditions } = node;
  if (kind === JoinKind.Semi && !node.same) {
    const tests = withoutParent(right, conditions, needed, note);
    return tests && restricted(left, tests);
  }
  const isUnread = kind === JoinKind.Left && ![...outputsOf(right)].some((column) => needed.has(column));
  if (!isUnread || !(isSet || isUniqueOn(right, spread(outputsOf(left), conditions)))) return undefined;
  const reason = `${isSet ? 'repeats do not count' : 'at most one match'}, and none of it is used`;
  note(`no left join${right.op === 'scan' ? ` with ${describeName(right.table.name)}` : ''} [${reason}]`);
  return left;
}

/** Whether it is all one how often the rows of the input at this place come, given that of the node's own. */
function readsAsSet(node: Node, at: number, isSet: boolean): boolean {
  if (node.op === 'group') return node.aggregates.every(({ kind }) => kind >= Aggregate.Minimum);
  if (node.op === 'pair') return isSet || (at === 1 && node.kind > JoinKind.Left);
  if (node.op === 'compute')
    return isSet && [...node.definitions.values()].every(({ op }) => op !== Operation.RowNumber);
  return isSet && (node.op === 'filter' || node.op === 'join' || node.op === 'concatenate');
}

/** `isSet` says that repeats of the node's rows make no difference. */
export function dropNeedlessJoins(node: Node, needed: Needed, note: Note, isSet = false): Node {
  const fewer =
    node.op === 'join'
      ? lessOneInput(node, needed, note)
      : node.op === 'pair'
        ? (leftAlone(node, needed, isSet, note) ?? parentAfter(node))
        : undefined;
  if (fewer) return dropNeedlessJoins(fewer, needed, note, isSet);
  const wanted = columnsOf(scalarsRead(node, needed), new Set(needed));
  return withInputs(
    node,
    inputsOf(node).map((input, at) => dropNeedlessJoins(input, wanted, note, readsAsSet(node, at, isSet))),
  );
}

// A left join whose right side can be looked up only as an inner join. The left rows are numbered and kept, their
// matches are looked up, and those are joined back to them by number.

import { JoinKind, Operation, Operator, ValueType } from '../../../assembly/abi.js';
import { type Node, outputsOf, scalarsRead } from '../logical/node.js';
import { type Column, call, column, columnsOf, type Scalar } from '../logical/scalar.js';
import { Cost } from './costs.js';
import { hashJoin, type Side } from './hash-join.js';
import { once } from './memo.js';
import { type JoinWith, nestedJoin, numbered } from './nested-join.js';
import type { Needed, Step } from './step.js';
import { alsoNeeding, computeStep, kept } from './steps.js';
import { blocking, costOf, type Planning, type Way } from './way.js';

/** Each call of its `step` reads the rows of `branch` again. */
function replayed(branch: () => Step, effort: Way['effort']): Way {
  const step = (): Step => {
    const { columns, rows } = branch();
    return { operator: Operator.Share, inputs: [], shared: branch, columns, rows, title: () => 'shared', write() {} };
  };
  return { ordered: 0, effort, step };
}

export function joinedBack(planning: Planning, conditions: readonly Scalar[], node: Node): JoinWith | undefined {
  const [body, definitions] =
    node.op === 'compute' ? [node.input, node.definitions] : [node, new Map<Column, Scalar>()];
  const read = columnsOf(conditions);
  if ([...definitions].some(([defined, { op }]) => read.has(defined) || op === Operation.RowNumber)) return undefined;
  const inner = nestedJoin(planning, { kind: JoinKind.Inner, conditions }, body);
  if (!inner) return undefined;
  const rights = outputsOf(node);

  return (left, rows) => {
    const [place, placeOfMatch] = [column('place', ValueType.Integer), column('place', ValueType.Integer)];
    const has = (each: Column): boolean => each === place || left.has(each);
    const wayOver = (branch: () => Step): Way => {
      const sideOf = (cost: () => number): Side => ({
        way: replayed(branch, () => blocking(cost() + Cost.SetUp + left.rows() * Cost.Replay)),
        rows: left.rows,
        has,
      });
      const pairs = inner(
        sideOf(() => 0),
        rows,
      );
      const step = (needed: Needed): Step => {
        const own = kept([...rights], needed);
        const below = node.op === 'compute' ? scalarsRead(node, needed) : [];
        const input = pairs.step(columnsOf([place, ...own.filter((each) => !definitions.has(each)), ...below]));
        return computeStep(input, [
          [placeOfMatch, place],
          ...own.map((each) => [each, definitions.get(each) ?? each] as const),
        ]);
      };
      return hashJoin(
        { kind: JoinKind.Left, conditions: [call(Operation.Equal, place, placeOfMatch)], rows },
        sideOf(() => costOf(left.way)),
        { way: { ...pairs, step }, rows, has: (each) => each === placeOfMatch || rights.has(each) },
      );
    };
    const branchFor = (needed: Needed): (() => Step) =>
      once(() => numbered(left, place).way.step(alsoNeeding(needed, conditions)));
    return { ...wayOver(branchFor(new Set())), step: (needed) => wayOver(branchFor(needed)).step(needed) };
  };
}

// A nest of joins, as one list of members and the conditions among them, from which any sound order can be chosen.
// A set of members is a mask, with a bit for each.

import { JoinKind, Operation, ValueType } from '../../../assembly/abi.js';
import { classesOf, isEquation } from '../logical/equalities.js';
import { inputsOf, type Node, type NodeOf, outputsOf } from '../logical/node.js';
import { pushDown } from '../logical/push-down.js';
import { type Column, call, canFail, columnsOf, isWithin, type Scalar, substitute } from '../logical/scalar.js';
import { isUniqueOn } from '../logical/uniqueness.js';

export type Members = number;

export interface Member {
  readonly node: Node;
  readonly columns: ReadonlySet<Column>;
  /** A member of any kind but inner can only be the right side of a join, on `on`, to a set that has all it `requires`. */
  readonly kind: JoinKind;
  readonly on: readonly Scalar[];
  readonly requires: Members;
  /**
   * For the right side of a semi-join on equalities, that side. `node` is then its distinct keys, with which an inner
   * join does the same, in any order.
   */
  readonly repeated?: Node;
}

const MOST_MEMBERS = 30;

type Draft = Pick<Member, 'node' | 'kind' | 'on' | 'repeated'>;

/** Whether a join may be moved among others. One that can fail sees just the rows that it was written to see. */
export function isMovable(node: Node): boolean {
  if (node.op === 'filter') return !node.conditions.some(canFail) && isMovable(node.input);
  return node.op === 'join' || (node.op === 'pair' && !node.same && !node.conditions.some(canFail));
}

function semiMember({ left, right, conditions }: NodeOf<'pair'>): Draft | undefined {
  const [lefts, rights] = [outputsOf(left), outputsOf(right)];
  const linking = conditions.filter((condition) => !isWithin(condition, lefts));
  const keys = linking.map(({ args }) => args.filter((side) => rights.has(side as Column)) as Column[]);
  if (linking.length === 0 || !linking.every(isEquation) || keys.some((own) => own.length !== 1)) return undefined;
  const distinct = [...new Set(keys.flat())];
  if (distinct.length < linking.length) return undefined;
  const node: Node = isUniqueOn(right, new Set(distinct))
    ? right
    : { op: 'group', input: right, keys: distinct, aggregates: [] };
  return { node, kind: JoinKind.Inner, on: [], repeated: right };
}

/** `room` is how many members it may add. */
function gather(node: Node, room: number, drafts: Draft[], conditions: Scalar[]): void {
  if (!isMovable(node) || room < 2) {
    drafts.push({ node, kind: JoinKind.Inner, on: [] });
  } else if (node.op === 'filter') {
    gather(node.input, room, drafts, conditions);
    conditions.push(...node.conditions);
  } else if (node.op === 'pair' && node.kind !== JoinKind.Inner) {
    gather(node.left, room - 1, drafts, conditions);
    // Whether there is a match does not depend on how many.
    const isDistinct = node.kind !== JoinKind.Left && node.right.op === 'group' && node.right.aggregates.length === 0;
    const right = isDistinct ? inputsOf(node.right)[0] : node.right;
    const semi = node.kind === JoinKind.Semi ? semiMember({ ...node, right }) : undefined;
    drafts.push(semi ?? { node: right, kind: node.kind, on: node.conditions });
    if (semi) conditions.push(...node.conditions);
  } else if (node.op === 'join' || node.op === 'pair') {
    let [inputs, own] = [inputsOf(node), node.conditions];
    if (inputs.length > room) {
      const first = inputs.slice(0, inputs.length - room + 1);
      const columns = outputsOf({ op: 'join', inputs: first, conditions: [] });
      inputs = [
        { op: 'join', inputs: first, conditions: own.filter((each) => isWithin(each, columns)) },
        ...inputs.slice(first.length),
      ];
      own = own.filter((each) => !isWithin(each, columns));
    }
    const end = drafts.length + room;
    for (const [at, input] of inputs.entries())
      gather(input, inputs.length === room ? 1 : end - drafts.length - (inputs.length - 1 - at), drafts, conditions);
    conditions.push(...own);
  }
}

export function membersIn(set: Members): number[] {
  const members: number[] = [];
  for (let rest = set; rest !== 0; rest &= rest - 1) members.push(31 - Math.clz32(rest & -rest));
  return members;
}

export class JoinGraph {
  readonly members: readonly Member[];
  readonly all: Members;
  /** Columns of inner members that are equal, in the order of the members. */
  readonly classes: readonly (readonly Column[])[];
  /** The other conditions, each with the members that it reads. */
  readonly others: readonly { readonly condition: Scalar; readonly members: Members }[];
  private readonly owners = new Map<Column, number>();
  private readonly neighbours: Members[];

  constructor(root: Node) {
    const [drafts, conditions]: [Draft[], Scalar[]] = [[], []];
    gather(root, MOST_MEMBERS, drafts, conditions);
    for (const [at, { node }] of drafts.entries()) for (const column of outputsOf(node)) this.owners.set(column, at);
    const isInner = (condition: Scalar): boolean =>
      membersIn(this.readBy([condition])).every((at) => drafts[at].kind === JoinKind.Inner);
    const equations = conditions.filter((condition) => isEquation(condition) && isInner(condition));
    this.classes = classesOf(equations).map((columns) => columns.sort((a, b) => this.ownerOf(a) - this.ownerOf(b)));
    const rest = conditions
      .filter((condition) => !equations.includes(condition))
      .map((condition) => ({ condition, members: this.readBy([condition]) || 1 }));
    const isOwn = ({ condition, members }: (typeof rest)[number]): boolean =>
      (members & (members - 1)) === 0 && isInner(condition);
    this.others = rest.filter((other) => !isOwn(other));
    this.members = drafts.map((draft, at) => {
      const within = this.classes.flatMap((columns) => {
        const [first, ...more] = columns.filter((each) => this.ownerOf(each) === at);
        return more.map((each): Scalar => call(Operation.Equal, first, each));
      });
      const own = [
        ...within,
        ...rest.filter((other) => isOwn(other) && other.members === 1 << at).map(({ condition }) => condition),
      ];
      const [node, repeated] = [draft.node, draft.repeated].map((each) => each && own.reduce(pushDown, each));
      return {
        ...draft,
        node: node as Node,
        repeated,
        columns: outputsOf(draft.node),
        requires: this.readBy(draft.on) & ~(1 << at),
      };
    });
    this.all = 2 ** drafts.length - 1;
    const links = [
      ...this.classes.map((columns) => this.readBy(columns)),
      ...this.others.map(({ members }) => members),
      ...this.members.map(({ kind, requires }, at) =>
        kind === JoinKind.Inner ? 0 : (requires || this.all) | (1 << at),
      ),
    ];
    this.neighbours = drafts.map((_, at) => links.reduce((all, link) => (link & (1 << at) ? all | link : all), 0));
  }

  ownerOf(column: Column): number {
    return this.owners.get(column) as number;
  }

  readBy(scalars: readonly Scalar[]): Members {
    let members = 0;
    for (const column of columnsOf(scalars)) members |= 1 << this.ownerOf(column);
    return members;
  }

  /** Whether a condition links them. */
  touch(left: Members, right: Members): boolean {
    return membersIn(left).some((at) => (this.neighbours[at] & right) !== 0);
  }

  /** The member, if the set is only that. */
  sole(set: Members): Member | undefined {
    return (set & (set - 1)) === 0 ? this.members[31 - Math.clz32(set)] : undefined;
  }

  /** The column that stands for its class in a set. A semi-join may not give its own, so that is the last resort. */
  standIn(columns: readonly Column[], set: Members): Column | undefined {
    const present = columns.filter((each) => set & (1 << this.ownerOf(each)));
    return present.find((each) => !this.members[this.ownerOf(each)].repeated) ?? present[0];
  }

  /** The scalar in terms of the set's columns, if it can be put so. */
  within(scalar: Scalar, set: Members): Scalar | undefined {
    const replacements = new Map<Column, Column>();
    for (const column of columnsOf([scalar])) {
      const standIn = this.standIn(this.classes.find((columns) => columns.includes(column)) ?? [column], set);
      if (!standIn || (scalar !== column && standIn !== column && column.type === ValueType.Real)) return undefined;
      if (!(set & (1 << this.ownerOf(column)))) replacements.set(column, standIn);
    }
    return replacements.size === 0 ? scalar : substitute(scalar, replacements);
  }

  /** What must be tested where the two meet, besides the `on` of a member that is not inner. */
  conditionsBetween(left: Members, right: Members): Scalar[] {
    const equalities = this.classes.flatMap((columns) => {
      const sides = [this.standIn(columns, left), this.standIn(columns, right)].filter((each) => each !== undefined);
      return sides.length < 2
        ? []
        : [call(Operation.Equal, ...sides.sort((a, b) => this.ownerOf(a) - this.ownerOf(b)))];
    });
    const due = this.others.filter(
      ({ members }) => (members & ~(left | right)) === 0 && members & left && members & right,
    );
    const ofRight = this.others.filter(({ members }) => members === right && this.sole(right));
    return [...equalities, ...[...due, ...ofRight].map(({ condition }) => condition)];
  }
}

// Chooses what a query joins: a tree that grows from its root table along references, in either direction.

import type { Random } from '../common/random.js';
import { type Both, type Column, columnsOf, filter, type Source } from './conditions.js';
import { childrenOf, type Entity, type Link, usualSiblings } from './model.js';

export type Kind = 'join' | 'leftJoin' | 'semiJoin' | 'antiJoin' | 'summary';

export interface Member extends Source {
  kind: Kind;
  /** The member that it joins, and the pairs of that one's columns and its own. The root has none. */
  to?: { member: Member; pairs: [Column, Column][] };
  /** A row of that member may match several of its rows. */
  isMany: boolean;
  conditions: Both[];
  /** Of a semi- or anti-join: what its own rows are joined with. */
  inner: Member[];
}

/** A join to many is not drawn if it would multiply the example row beyond this, since no request would read so many. */
const MOST_GROWTH = 300;

export class Tree {
  /** Every table that has been used, as often as it has. */
  readonly used: Entity[] = [];

  constructor(private readonly random: Random) {}

  root(entity: Entity, row: number = this.random.below(entity.size)): Member {
    const uses = this.used.filter((each) => each === entity).length;
    this.used.push(entity);
    return {
      entity,
      row,
      suffix: uses > 0 ? `_${'xyzuvw'[uses - 1]}` : '',
      kind: 'join',
      isMany: false,
      conditions: [],
      inner: [],
    };
  }

  /** The root, and up to that many more members. */
  grow(root: Member, joins: number): Member[] {
    const { random } = this;
    const members = [root];
    let growth = 1;
    while (members.length <= joins) {
      const from = random.pick(members.filter(({ kind }) => kind === 'join' || kind === 'leftJoin'));
      const link = this.linkFrom(from);
      const isMany = link.parent === from.entity;
      const usual = from === root ? link.child.size / link.parent.size : usualSiblings(link);
      const fanOut = isMany ? Math.max(childrenOf(link, from.row).length, usual, 1) : 1;
      const [fits, isOuter] = [Number(growth * fanOut <= MOST_GROWTH), from.kind === 'leftJoin'];
      const kind = random.weighted<Kind>({
        join: isOuter ? 0 : 5 * fits,
        leftJoin: 2 * fits,
        semiJoin: isMany ? 2 : 1,
        antiJoin: isMany ? 1.5 : 0.3,
        summary: isMany ? 2 * fits : 0,
      });
      const member = this.across(from, link, kind);
      if (kind === 'join' || kind === 'leftJoin') growth *= fanOut;
      if (random.chance(kind.endsWith('iJoin') && !isMany ? 1 : 0.3))
        member.conditions.push(filter(columnsOf(member), random));
      if (kind.endsWith('iJoin') && members.length < joins && random.chance(0.3)) joins -= this.nest(member, link);
      members.push(member);
    }
    return members;
  }

  /** It seldom goes back to a table that the query has. */
  private linkFrom({ entity }: Member): Link {
    const fresh = entity.links.filter(({ child, parent }) => !this.used.includes(child === entity ? parent : child));
    return this.random.pick(fresh.length > 0 && this.random.chance(0.85) ? fresh : entity.links);
  }

  private across(from: Member, link: Link, kind: Kind): Member {
    const isMany = link.parent === from.entity;
    const row = isMany ? this.random.pick(childrenOf(link, from.row)) : (link.parentOf(from.row) ?? undefined);
    const member = this.root(isMany ? link.child : link.parent, row);
    const [theirs, own] = isMany ? [link.parent.key, link.attributes] : [link.attributes, link.parent.key];
    const pairs = columnsOf(from, theirs).map((column, at): [Column, Column] => [column, columnsOf(member, own)[at]]);
    return { ...member, kind, isMany, to: { member: from, pairs } };
  }

  /** Joins it with one of its other parents, restricted. Gives how many tables that added. */
  private nest(member: Member, arrival: Link): number {
    const links = member.entity.links.filter((link) => link.child === member.entity && link !== arrival);
    if (links.length === 0) return 0;
    const parent = this.across(member, this.random.pick(links), 'join');
    parent.conditions.push(filter(columnsOf(parent), this.random));
    member.inner.push(parent);
    return 1;
  }
}

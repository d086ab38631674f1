// The order of joins: the cheapest, by dynamic programming over the sets of members that conditions connect. Where
// those are too many, it always takes the smallest next join. A product is made only where nothing else is left.

import type { Node } from '../logical/node.js';
import { showCount } from './explain.js';
import type { Members } from './join-graph.js';
import { type Joined, JoinWays } from './join-ways.js';
import type { Needed } from './step.js';
import type { Planning, Way, Wish } from './way.js';

const MOST_SEARCHED_MEMBERS = 12;
const MOST_SEARCHED_JOINS = 8000;

function both(ways: JoinWays, first: Joined, second: Joined, known: Joined | undefined): Joined | undefined {
  let joined = known;
  if (ways.mayJoin(first.set, second.set)) joined = ways.join(first, second, joined);
  if (ways.mayJoin(second.set, first.set)) joined = ways.join(second, first, joined);
  return joined;
}

/** The pairs of sets that could be joined, smaller sets first; or undefined if they are too many. */
function splitsOf(ways: JoinWays, mayMultiply: boolean): (readonly [Members, Members])[] | undefined {
  const { graph } = ways;
  const isPossible = new Uint8Array(graph.all + 1);
  const splits: (readonly [Members, Members])[] = [];
  for (let set = 1; set <= graph.all; set++) {
    isPossible[set] = graph.sole(set) ? 1 : 0;
    const lowest = set & -set;
    for (let part = (set - 1) & set; part > 0; part = (part - 1) & set) {
      const other = set ^ part;
      if (!(part & lowest && isPossible[part] && isPossible[other]) || !(mayMultiply || graph.touch(part, other)))
        continue;
      if (!ways.mayJoin(part, other) && !ways.mayJoin(other, part)) continue;
      isPossible[set] = 1;
      if (splits.push([part, other]) > MOST_SEARCHED_JOINS) return undefined;
    }
  }
  return isPossible[graph.all] ? splits : splitsOf(ways, true);
}

function searchAll(
  ways: JoinWays,
  leaves: readonly Joined[],
  splits: readonly (readonly [Members, Members])[],
): Joined {
  const best = new Map(leaves.map((leaf) => [leaf.set, leaf]));
  for (const [at, [first, second]] of splits.entries()) {
    const set = first | second;
    const joined = both(ways, best.get(first) as Joined, best.get(second) as Joined, best.get(set)) as Joined;
    const next = splits[at + 1];
    best.set(set, next && (next[0] | next[1]) === set ? joined : ways.finished(joined));
  }
  return best.get(ways.graph.all) as Joined;
}

function searchGreedily(ways: JoinWays, leaves: readonly Joined[]): Joined {
  let trees = leaves;
  while (trees.length > 1) {
    const pairs = trees
      .flatMap((first, at) => trees.slice(at + 1).map((second) => [first, second]))
      .filter(([first, second]) => ways.mayJoin(first.set, second.set) || ways.mayJoin(second.set, first.set));
    const linked = pairs.filter(([first, second]) => ways.graph.touch(first.set, second.set));
    const rowsOf = ([first, second]: Joined[]): number => ways.rowsOf(first.set | second.set);
    const [first, second] = (linked.length > 0 ? linked : pairs).reduce((least, pair) =>
      rowsOf(pair) < rowsOf(least) ? pair : least,
    );
    trees = [
      ways.finished(both(ways, first, second, undefined) as Joined),
      ...trees.filter((tree) => tree !== first && tree !== second),
    ];
  }
  return trees[0];
}

export function joinWays(planning: Planning, node: Node, needed: Needed, wish: Wish): Way[] {
  const graph = planning.estimates.graphOf(node);
  const ways = new JoinWays(planning, graph, needed, wish);
  const leaves = graph.members.map((_, at) => ways.leaf(at));
  const splits = leaves.length <= MOST_SEARCHED_MEMBERS ? splitsOf(ways, false) : undefined;
  const { whole, first } = splits ? searchAll(ways, leaves, splits) : searchGreedily(ways, leaves);
  return [...new Set([whole, ...first.filter(Boolean)])].map((way) => ({
    ...way,
    step(wanted) {
      const step = way.step(wanted);
      const title = (): string =>
        step.title() === '' ? '' : `${step.title()}; order's cost ${showCount(way.between ?? 0)}`;
      return leaves.length < 3 ? step : { ...step, title };
    },
  }));
}

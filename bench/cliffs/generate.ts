// Makes the query of a seed. relam's is JavaScript, so that what is printed is what was run.

import { Random } from '../common/random.js';
import { anchor, type Column, columnsOf, compare, filter, pathsOf } from './conditions.js';
import { counted, distinct, type Ending, everything, extremes, grouped, limited, list, page } from './endings.js';
import { type Rows, write } from './joins.js';
import type { Entity } from './model.js';
import { SCHEMAS } from './schemas.js';
import { type Member, Tree } from './tree.js';

export interface Generated extends Ending {
  entities: Entity[];
}

function joinedTo(root: Member, tree: Tree, joins: readonly number[], random: Random): Rows {
  const members = tree.grow(root, random.pick(joins));
  return write(members, random.pick(members.filter(({ kind }) => kind === 'join')), random);
}

function namesOf(columns: readonly Column[]): string[] {
  return columns.map(({ name }) => name);
}

/** A selective condition picks a few rows, and anything may be done with them. */
function anchored(root: Member, tree: Tree, random: Random): Ending {
  root.conditions.push(anchor(root, random));
  if (random.chance(0.3)) root.conditions.push(filter(columnsOf(root), random));
  const rows = joinedTo(root, tree, [0, 0, 1, 1, 1, 2, 2, 3, 4], random);
  const stored = rows.columns.filter(({ role }) => role !== 'total');
  const quantities = rows.columns.filter(({ role }) => role === 'quantity' || role === 'total');
  const categories = stored.filter(({ role }) => role === 'category' || role === 'identifier');
  const others = stored.length < rows.columns.length ? 0 : 1;
  const form = random.weighted({
    all: 4,
    page: 6,
    values: others,
    count: 2 * others,
    extremes: others,
    groups: 3 * others,
  });
  if (form === 'all') return everything(rows, random);
  if (form === 'page') return page(rows, [random.pick(random.chance(0.7) ? quantities : stored)], random);
  if (form === 'values') return list(rows, random.some(stored, 1 + random.below(2)));
  if (form === 'count') return counted(rows);
  if (form === 'extremes') return extremes(rows, random.pick(quantities), random);
  const by = random.some(categories, random.below(3));
  const groups = grouped(rows, by, random);
  return by.length > 0 && random.chance(0.5) ? limited(groups, ['n', ...namesOf(by)], [true], random) : groups;
}

/** Many rows qualify, but an index has them in order, and only the first are wanted. */
function ordered(root: Member, tree: Tree, random: Random): Ending {
  const { columns, needs } = random.pick(pathsOf(root));
  const fixed = random.chance(0.7) ? columns.length - 1 : random.below(columns.length);
  const order = columns.slice(fixed);
  root.conditions.push(...needs, ...columns.slice(0, fixed).map((each) => compare(each, 'eq', each.example)));
  if (random.chance(0.25)) root.conditions.push(filter(columnsOf(root), random));
  const form = random.weighted({ page: 7, extremes: 1, groups: 1, values: 0.5 });
  if (form === 'page') return page(joinedTo(root, tree, [0, 0, 1, 1, 1, 2, 2, 3], random), order, random);
  const rows = joinedTo(root, tree, [0, 0, 0, 1], random);
  if (form === 'extremes') return extremes(rows, order[0], random);
  const groups = form === 'groups' ? grouped(rows, [order[0]], random) : list(rows, [order[0]]);
  return limited(groups, [order[0].name], [random.chance(0.3)], random);
}

/** Two requests for rows of one table, combined. */
function combined(root: Member, tree: Tree, random: Random): Ending {
  const operator = random.weighted({ union: 4, intersect: 1, difference: 1 });
  const columns = distinct([...random.some(columnsOf(root), random.below(3)), ...columnsOf(root, root.entity.key)]);
  const [left, right] = [root.row, operator === 'union' ? random.below(root.entity.size) : root.row].map((row) => {
    const side: Member = { ...root, row, conditions: [anchor({ ...root, row }, random)] };
    // A set operator removes duplicates itself.
    return list({ ...joinedTo(side, tree, [0, 0, 1], random), identity: [] }, columns);
  });
  const sql = `${left.sql} ${operator === 'difference' ? 'EXCEPT' : operator.toUpperCase()} ${right.sql}`;
  const both = { ...left, js: [...left.js, `.${operator}(${right.js.join('')})`], sql };
  const isDescending = random.chance(0.5);
  return random.chance(0.5)
    ? both
    : limited(
        both,
        namesOf(columns),
        columns.map(() => isDescending),
        random,
      );
}

export function generate(seed: number): Generated {
  const random = new Random(seed);
  const tree = new Tree(random);
  const root = tree.root(random.pick(random.pick(SCHEMAS).slice(2)));
  const shape = { anchored, ordered, combined }[random.weighted({ anchored: 62, ordered: 30, combined: 8 })];
  return { ...shape(root, tree, random), entities: [...new Set(tree.used)] };
}

// A query of the same shape with other values. It is run first, so that the query itself meets a plan made for those.

import { literal } from 'relam';
import type { Random } from '../../support/random.js';
import { Model } from './model.js';
import { kindOf } from './model-terms.js';
import { randomValue, toUser, UNFIT } from './values.js';

const TYPE_OF = { int: 'integer', big: 'int64', real: 'float64' };

/** Undefined if it would have too many rows, or overflow. */
export function twinOf(random: Random, plan, parameters, relations) {
  const model = new Model(relations);
  const other = (kind) => toUser(randomValue(random, TYPE_OF[kind] ?? kind, random.pick([4, 40]), 0), kind);
  const change = (tree) => {
    if (typeof tree !== 'object' || tree === null || tree.op === 'relation' || tree.op === 'lookup') return tree;
    if (Array.isArray(tree)) return tree.map(change);
    if (tree.op === 'parameter') {
      const isKept = random.chance(0.6);
      model.parameters[tree.name] ??= isKept ? parameters[tree.name] : other(kindOf(tree, {}));
      return tree;
    }
    if (tree.op === 'value') {
      const changed = tree.value !== null && random.chance(0.4) ? literal(other(kindOf(tree, {}))) : tree;
      return kindOf(changed, {}) === kindOf(tree, {}) ? changed : { ...tree };
    }
    if (tree.count === undefined)
      return Object.fromEntries(Object.entries(tree).map(([name, part]) => [name, change(part)]));
    if (tree.count.name) model.parameters[tree.count.name] = random.below(9);
    return { ...tree, input: change(tree.input), count: tree.count > 0 ? random.between(1, 9) : tree.count };
  };
  const twin = change(plan);
  for (const name in parameters) model.parameters[name] ??= parameters[name];
  try {
    model.of(twin);
    return { plan: twin, parameters: model.parameters };
  } catch (error) {
    if (error !== UNFIT) throw error;
    return undefined;
  }
}

import type { Phase, Relation, World } from './world.js';

/** One step of a run: some calls, their effect on the model, and assertions on what they return. */
export interface Action {
  name: string;
  /** How often it is chosen, against the others. */
  weight: number | Record<Phase, number>;
  /** Whether it can be chosen now; always, if this is absent. */
  applies?(world: World): boolean;
  run(world: World): void;
}

/** An action on a relation chosen at random. */
export function onRelation(
  name: string,
  weight: Action['weight'],
  run: (relation: Relation, world: World) => void,
): Action {
  return {
    name,
    weight,
    applies: (world) => world.relations.length > 0,
    run: (world) => run(world.random.pick(world.relations), world),
  };
}

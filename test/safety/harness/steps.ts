// What workloads are made of.

import { Structure } from 'relam/am';
import type { Random } from './random.js';
import type { Row } from './rows.js';
import type { Session, Workload } from './session.js';

export const STRUCTURES = [Structure.Unordered, Structure.Indexed, Structure.Hashed];

export function randomRows(random: Random, count: number, valueLength: number, keyLength = 10): Row[] {
  return Array.from({ length: count }, () => ({ key: random.text(keyLength), value: random.text(valueLength) }));
}

/** One insert, replace or delete, with a value or a key that now and then needs pages of its own. */
export function changeRow(session: Session, random: Random, name: string): void {
  const keys = session.keysOf(name);
  const value = random.text(random.below(random.pick([20, 200, 200, 1500, 12_000])));
  const action = keys.length === 0 ? 'insert' : random.pick(['insert', 'insert', 'replace', 'delete']);
  if (action === 'delete') session.delete(name, random.pick(keys));
  else if (action === 'replace') session.put(name, { key: random.pick(keys), value });
  else session.put(name, { key: random.text(random.pick([10, 10, 300, 1200])), value });
}

export function changeRows(session: Session, random: Random, name: string, count: number): void {
  for (let done = 0; done < count; done++) changeRow(session, random, name);
}

/** A workload on one relation, `r`, in a database that is closed at the end. */
export function onRelation(
  name: string,
  structure: Structure | 'any',
  options: Session['options'],
  run: Workload['run'],
): Workload {
  return {
    name,
    run(session, random) {
      session.start(options);
      session.create('r', structure === 'any' ? random.pick(STRUCTURES) : structure);
      run(session, random);
      session.close();
    },
  };
}

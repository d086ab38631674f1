// An endless series of transactions, each decided by its number alone, so that one process can make them and another
// can say what must be there after any of them.

import { Random } from './random.js';

export const LEDGER_RELATIONS = ['unordered', 'indexed', 'hashed'];
/** The key, in the first relation, whose value is the number of the last transaction. */
export const COUNTER = 'counter';

export interface Entry {
  relation: string;
  key: string;
  /** If absent, the row is deleted. */
  value?: string;
}

export function entriesOf(number: number): Entry[] {
  const random = new Random(number);
  const entries = Array.from({ length: random.pick([1, 3, 3, 60]) }, () => ({
    relation: random.pick(LEDGER_RELATIONS),
    key: `k${random.below(200)}`,
    value: random.chance(0.3) ? undefined : random.text(16).repeat(random.pick([1, 10, 100, 1000])),
  }));
  return [...entries, { relation: LEDGER_RELATIONS[0], key: COUNTER, value: String(number) }];
}

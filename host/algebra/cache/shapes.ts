// What is kept for all the queries that differ only in their values.

import type { Warn } from '../../session/warnings.js';
import { Heading } from '../build/heading.js';
import type { Bound } from '../logical/bind/bound.js';
import type { Values } from '../logical/known.js';
import { Trie } from './trie.js';
import type { Variants } from './variants.js';

export class Shape {
  /** For reading all its rows, the first, and their count. */
  readonly variants: Record<'all' | 'first' | 'count', Variants | undefined> = {
    all: undefined,
    first: undefined,
    count: undefined,
  };
  private ownHeading: Heading | undefined;

  /**
   * `id` stands for it in the keys of the shapes that are built on it, and is 0 if it serves one query alone.
   * `bound` is of the first query that had it, and is good for names and types only.
   */
  constructor(
    readonly id: number,
    readonly epoch: number,
    readonly bound: Bound,
    readonly warnings: readonly Parameters<Warn>[],
    readonly termCount: number,
  ) {}

  get heading(): Heading {
    this.ownHeading ??= new Heading(this.bound.fields, this.bound.owner);
    return this.ownHeading;
  }
}

/** Of a generation. A shape weighs one for itself, and more for its terms and domains and for its first query's values. */
const GENERATION_WEIGHT = 2000;
const TERMS_PER_WEIGHT = 32;
const BYTES_PER_WEIGHT = 4096;

function bytesIn(value: unknown): number {
  if (Array.isArray(value)) return value.reduce((sum: number, each) => sum + 64 + bytesIn(each), 0);
  return value instanceof Uint8Array || typeof value === 'string' ? 3 * value.length : 0;
}

interface Entry {
  readonly shape: Shape;
  readonly weight: number;
}

/** Two generations: a shape that is not used while a whole one fills is forgotten. */
export class Shapes {
  private young = new Trie<Entry>();
  private old = new Trie<Entry>();
  private weight = 0;
  private lastId = 0;

  newId(): number {
    return ++this.lastId;
  }

  find(key: readonly unknown[], epoch: number): Shape | undefined {
    let entry = this.young.get(key);
    if (!entry) {
      entry = this.old.get(key);
      if (entry) this.keep(key, entry);
    }
    return entry?.shape.epoch === epoch ? entry.shape : undefined;
  }

  add(key: readonly unknown[], shape: Shape, values: Values): void {
    const terms = shape.termCount + shape.bound.fields.size;
    const weight = 1 + terms / TERMS_PER_WEIGHT + (bytesIn(key) + bytesIn(values)) / BYTES_PER_WEIGHT;
    if (weight < GENERATION_WEIGHT / 4) this.keep(key, { shape, weight });
  }

  clear(): void {
    [this.young, this.old, this.weight] = [new Trie(), new Trie(), 0];
  }

  private keep(key: readonly unknown[], entry: Entry): void {
    this.weight += entry.weight;
    if (this.weight > GENERATION_WEIGHT) [this.old, this.young, this.weight] = [this.young, new Trie(), entry.weight];
    this.young.set(key, entry);
  }
}

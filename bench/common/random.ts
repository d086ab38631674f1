// Seeded numbers, the same on every machine.

/** A number in [0, 1) that depends only on the two integers. */
export function noise(seed: number, index: number): number {
  let bits = Math.imul(seed + 1, 0x9e3779b1) ^ Math.imul(index + 1, 0x85ebca6b);
  for (let round = 0; round < 3; round++) bits = Math.imul(bits ^ (bits >>> 15), 0x2c1b3c6d) + seed;
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}

/** Turns a fraction into a whole number below `count`. Small ones are far the commonest: a tenth of them come half the time. */
export function skew(fraction: number, count: number): number {
  return Math.floor(count * fraction ** 3.3);
}

/** Moves the common values of `skew` apart, so that they are not also the first keys. */
export function scatter(value: number, count: number): number {
  return (value * 7919 + 13) % count;
}

export class Random {
  private drawn = 0;

  constructor(private readonly seed: number) {}

  fraction(): number {
    return noise(this.seed, this.drawn++);
  }

  below(count: number): number {
    return Math.floor(this.fraction() * count);
  }

  skewed(count: number): number {
    return scatter(skew(this.fraction(), count), count);
  }

  chance(share: number): boolean {
    return this.fraction() < share;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  /** A name, as often as its weight says. */
  weighted<Name extends string>(weights: Record<Name, number>): Name {
    const entries = Object.entries(weights) as [Name, number][];
    let left = this.fraction() * entries.reduce((total, [, weight]) => total + weight, 0);
    for (const [name, weight] of entries) {
      left -= weight;
      if (left < 0) return name;
    }
    return entries[0][0];
  }

  /** That many of the items, or all that there are, in any order. */
  some<Item>(items: readonly Item[], count: number): Item[] {
    const left = [...items];
    return Array.from({ length: Math.min(count, items.length) }, () => left.splice(this.below(left.length), 1)[0]);
  }
}

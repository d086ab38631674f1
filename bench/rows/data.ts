// The rows and the questions, the same in every process.

export type KeyKind = 'integer' | 'uuid' | 'prefixed';
export type Key = number | string;

export interface Scenario {
  rowCount: number;
  keys: KeyKind;
  order: 'random' | 'ascending';
}

export interface Item {
  id: Key;
  shelf: number;
  price: number;
  name: string;
  kind: string;
}

export interface Data {
  scenario: Scenario;
  items: Item[];
  shelves: { shelf: number; region: string }[];
  /** Keys to look up, in random order. */
  probes: Key[];
  keyRanges: [Key, Key][];
  priceRanges: [number, number][];
  /** One row in a hundred costs less. */
  lowPrice: number;
  /** A tenth of the rows, in random order, with new values. */
  changed: Item[];
  /** Rows to commit one by one. */
  extra: Item[];
}

export const RANGE_ROWS = 100;
const PROBE_COUNT = 100_000;
const RANGE_COUNT = 2000;
const COMMIT_COUNT = 500;
const KINDS = ['bolt', 'nut', 'washer', 'screw', 'rivet'];
/** Prices are multiples of this, so that their sums are exact in any order. */
const PRICE_STEP = 0.25;

/** xorshift32. It gives a whole number below `limit`. */
function randomNumbers(): (limit: number) => number {
  let state = 0x2545f491;
  return (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % limit;
  };
}

export function nameOf({ rowCount, keys, order }: Scenario): string {
  return `${rowCount.toLocaleString('en-US')} rows, ${keys} keys, ${order}`;
}

export function makeData(scenario: Scenario): Data {
  const { rowCount } = scenario;
  const below = randomNumbers();
  const shuffled = (): number[] => {
    const places = Array.from({ length: rowCount }, (_, index) => index);
    for (let last = rowCount - 1; last > 0; last--) {
      const other = below(last + 1);
      [places[last], places[other]] = [places[other], places[last]];
    }
    return places;
  };
  const hex = (digits: number): string =>
    Array.from({ length: digits / 4 }, () => (0x10000 + below(0x10000)).toString(16).slice(1)).join('');
  const keyAt = (index: number): Key => {
    if (scenario.keys === 'integer') return 3 * index + 1;
    if (scenario.keys === 'uuid') return [hex(8), hex(4), hex(4), hex(4), hex(12)].join('-');
    return `warehouse/north-east/aisle/item/${String(3 * index + 1).padStart(9, '0')}`;
  };
  const keys = Array.from({ length: rowCount }, (_, index) => keyAt(index));
  if (scenario.keys === 'uuid') keys.sort();
  const shelfCount = rowCount / 100;
  const itemOf = (id: Key, price: number): Item => ({
    id,
    shelf: below(shelfCount),
    price,
    name: `part ${below(2 ** 30).toString(36)}`,
    kind: KINDS[below(KINDS.length)],
  });
  const prices = shuffled();
  const starts = (): number[] => Array.from({ length: RANGE_COUNT }, () => below(rowCount - RANGE_ROWS));
  const places = scenario.order === 'random' ? shuffled() : [...keys.keys()];
  const data: Data = {
    scenario,
    items: places.map((place) => itemOf(keys[place], prices[place] * PRICE_STEP)),
    shelves: Array.from({ length: shelfCount }, (_, shelf) => ({ shelf, region: `region ${below(10)}` })),
    probes: Array.from({ length: PROBE_COUNT }, () => keys[below(rowCount)]),
    keyRanges: starts().map((start) => [keys[start], keys[start + RANGE_ROWS - 1]]),
    priceRanges: starts().map((start) => [start * PRICE_STEP, (start + RANGE_ROWS - 1) * PRICE_STEP]),
    lowPrice: (rowCount / 100) * PRICE_STEP,
    changed: shuffled()
      .slice(0, rowCount / 10)
      .map((place) => itemOf(keys[place], below(rowCount) * PRICE_STEP)),
    extra: Array.from({ length: COMMIT_COUNT }, (_, index) => itemOf(keyAt(rowCount + index), index)),
  };
  // As if it had been parsed from a file: flat strings, laid out in the order that they are used.
  return JSON.parse(JSON.stringify(data));
}

/** A number that every domain of the row goes into. */
export function digest({ id, shelf, price, name, kind }: Item): number {
  return (
    (typeof id === 'number' ? id : id.charCodeAt(id.length - 1)) +
    shelf +
    price +
    name.charCodeAt(name.length - 1) +
    kind.length
  );
}

export function digestAll(items: Iterable<Item>): number {
  let total = 0;
  for (const item of items) total += digest(item);
  return total;
}

export interface Summary {
  label: string;
  rows: number;
  total: number;
}

export function digestSummaries(summaries: Summary[]): string {
  return summaries
    .map(({ label, rows, total }) => `${label} ${rows} ${total}`)
    .sort()
    .join();
}

/** It depends on the order of the names. */
export function digestSorted(rows: Iterable<{ name: string; price: number }>): string {
  let [hash, total] = [0, 0];
  for (const { name, price } of rows) {
    hash = (Math.imul(hash, 31) + name.charCodeAt(name.length - 1)) | 0;
    total += price;
  }
  return `${hash} ${total}`;
}

export function digestPairs(rows: Iterable<{ shelf: number; kind: string }>): number {
  let total = 0;
  for (const { shelf, kind } of rows) total += (shelf + 1) * kind.length;
  return total;
}

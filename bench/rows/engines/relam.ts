import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { count, type Database, open, type Relation, sum, type Type, t } from 'relam';
import { digest, digestAll, digestPairs, digestSorted, digestSummaries, type Item, type Key } from '../data.js';
import type { Engine, Setting } from '../works.js';
import { flatTasks } from './relam-flat.js';

export function start(setting: Setting): Engine {
  const { data, cacheBytes } = setting;
  const path = join(setting.directory, 'bench.relam');
  const keyType = (data.scenario.keys === 'integer' ? t.int32() : t.text()) as Type<Key, 'required'>;
  let db: Database | undefined;
  let items: Relation<Item, 'id'>;
  let shelves: Relation<(typeof data.shelves)[number], 'shelf'>;

  async function reopen(cache: number = cacheBytes): Promise<void> {
    db?.close();
    db = await open(path, { cacheBytes: cache });
    items = db.relation('items', {
      domains: { id: keyType, shelf: t.int32(), price: t.float64(), name: t.text(), kind: t.text() },
      key: ['id'],
    });
    shelves = db.relation('shelves', { domains: { shelf: t.int32(), region: t.text() }, key: ['shelf'] });
  }

  function lookUp(): number {
    let total = 0;
    for (const id of data.probes) total += digest(items.get({ id }) as Item);
    return total;
  }

  async function warm(cache?: number): Promise<void> {
    await reopen(cache);
    lookUp();
  }

  function readRanges(name: 'id' | 'price', ranges: [Key, Key][]): number {
    const type = name === 'id' ? keyType : (t.float64() as typeof keyType);
    const range = (db as Database).prepare({ low: type, high: type }, ({ low, high }) =>
      items.restrict((item) => (item[name] as typeof low).between(low, high)),
    );
    let total = 0;
    for (const [low, high] of ranges) total += digestAll(range.toArray({ low, high }));
    return total;
  }

  const contents = (): number => digestAll(items);
  const flat = flatTasks(setting, path, () => db?.close(), warm);

  return {
    async fileBytes() {
      await warm();
      return statSync(path).size;
    },
    tasks: {
      ...flat,
      insert: {
        async before() {
          db?.close();
          rmSync(path, { force: true });
          await reopen();
          shelves.insertMany(data.shelves);
        },
        run: () => items.insertMany(data.items),
        after: contents,
      },
      get: { run: lookUp },
      scan: { run: contents },
      keyRanges: { run: () => readRanges('id', data.keyRanges) },
      restrict: { run: () => digestAll(items.restrict((item) => item.price.lt(data.lowPrice)).toArray()) },
      summarize: {
        run: () =>
          digestSummaries(
            items
              .summarize(['kind'], (item) => ({ rows: count(), total: sum(item.price) }))
              .rename({ kind: 'label' })
              .toArray(),
          ),
      },
      join: {
        run: () =>
          digestSummaries(
            items
              .join(shelves)
              .summarize(['region'], (item) => ({ rows: count(), total: sum(item.price) }))
              .rename({ region: 'label' })
              .toArray(),
          ),
      },
      sort: { run: () => digestSorted(items.orderBy('name').project('id', 'name', 'price')) },
      project: { run: () => digestPairs(items.project('shelf', 'kind').toArray()) },
      smallCache: { before: () => warm(setting.smallCacheBytes()), run: lookUp, after: () => warm() },
      buildDirectory: {
        run: () => void items.index('by_price', { on: ['price'] }),
        after: () => readRanges('price', data.priceRanges.slice(0, 10)),
      },
      directoryRanges: { run: () => readRanges('price', data.priceRanges), after: () => items.dropRule('by_price') },
      replace: {
        run: () =>
          db?.transaction(() => {
            for (const item of data.changed) items.replace(item);
          }),
        after: contents,
      },
      delete: {
        run: () =>
          db?.transaction(() => {
            for (const item of data.changed) items.delete(item);
          }),
        after: contents,
      },
      commits: {
        run() {
          for (const item of data.extra) items.insert(item);
        },
        after: contents,
      },
    },
  };
}

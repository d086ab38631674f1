import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { open, type RootDatabase } from 'lmdb';
import { digest, type Item, type Key } from '../data.js';
import type { Engine, Setting } from '../works.js';

export function start({ data, directory }: Setting): Engine {
  const path = join(directory, 'bench.mdb');
  let db: RootDatabase<Item, Key>;

  function read(range?: { start: Key; end: Key; inclusiveEnd: true }): number {
    let total = 0;
    for (const { value } of db.getRange(range)) total += digest(value);
    return total;
  }

  function putAll(items: Item[]): void {
    for (const item of items) db.putSync(item.id, item);
  }

  const contents = (): number => read();

  return {
    fileBytes: () => statSync(path).size,
    tasks: {
      insert: {
        async before() {
          await db?.close();
          rmSync(path, { force: true });
          db = open({ path, sharedStructuresKey: Symbol.for('structures'), overlappingSync: false });
        },
        run: () => db.transactionSync(() => putAll(data.items)),
        after: contents,
      },
      get: {
        run() {
          let total = 0;
          for (const id of data.probes) total += digest(db.get(id) as Item);
          return total;
        },
      },
      scan: { run: contents },
      keyRanges: {
        run: () => data.keyRanges.reduce((total, [start, end]) => total + read({ start, end, inclusiveEnd: true }), 0),
      },
      replace: { run: () => db.transactionSync(() => putAll(data.changed)), after: contents },
      delete: {
        run: () =>
          db.transactionSync(() => {
            for (const { id } of data.changed) db.removeSync(id);
          }),
        after: contents,
      },
      commits: { run: () => putAll(data.extra), after: contents },
    },
  };
}

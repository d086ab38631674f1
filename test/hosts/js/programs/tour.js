// The typed layer, through everything that depends on the runtime: both temporary files at once, COMPACT and bytes.

import { open, t } from 'relam';

const COUNT = 30_000;

export async function tour(path) {
  const db = await open(path, { cacheBytes: 64 * 1024, memoryBytes: 256 * 1024 });
  const items = db.relation('items', { domains: { id: t.int32(), label: t.text() }, key: ['id'] });
  const rows = Array.from({ length: COUNT }, (_, id) => ({ id, label: `nº ${COUNT - 1 - id}` }));
  items.insertMany(rows.map(({ id }) => ({ id, label: 'none yet' })));
  const labels = db.transaction(() => {
    for (const row of rows) items.replace(row);
    return Array.from(items.orderBy('label'), ({ label }) => label);
  });
  db.compact();
  const problems = db.check();
  const copy = await open(db.toBytes());
  db.close();
  const copied = copy.relation('items');
  const sorted = labels.join() === String(rows.map(({ label }) => label).sort());
  const result = { sorted, problems, copied: copied.count(), last: copied.get({ id: COUNT - 1 }) };
  copy.close();
  return result;
}

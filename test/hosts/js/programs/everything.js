// Every entry point at work on one database, in any runtime.

import { open } from 'relam';
import { statusText } from 'relam/am';
import { importFile } from 'relam/import';
import { compile } from 'relam/language';

export async function everything(path) {
  const db = await open(path);
  await importFile(db, new TextEncoder().encode('name,weight\nNut,12\nBolt,17\n'), { as: 'parts' });
  const stored = path === ':memory:' ? db.toBytes() : path;
  db.close();
  const again = await open(stored, { create: false });
  const rows = compile(again, 'parts | restrict weight > 15 | project name').query.toArray();
  again.close();
  return { rows, locked: statusText(202).includes('locked') };
}

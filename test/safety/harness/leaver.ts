// Writes a row to each of twelve databases, and ends in the way that its argument names, without closing them.

import { setTimeout as pause } from 'node:timers/promises';
import { open, t } from '../../../host/index.js';

const [path, ending] = process.argv.slice(2);

async function openNotes(name: string) {
  const db = await open(name, { durability: 'relaxed', cacheBytes: 1 });
  const notes = db.relation('notes', { domains: { id: t.integer(), text: t.text() }, key: ['id'] });
  notes.insert({ id: 1, text: '' });
  return { db, notes };
}

const listenerCount = process.listenerCount('exit');
const others = await Promise.all(Array.from({ length: 11 }, (_, index) => openNotes(`${path}${index}`)));
const { db, notes } = await openNotes(path);
console.log(`${process.listenerCount('exit') - listenerCount} ${others.length}`);

if (ending.includes('listener')) process.on('exit', () => notes.insert({ id: 2, text: '' }));
else db.begin() && notes.insert({ id: 3, text: 'x'.repeat(500_000) });
await pause(0);
if (ending.includes('process.exit')) process.exit(0);
if (ending.includes('exception')) throw new Error('uncaught');

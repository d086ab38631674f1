// Commits one part, and ends without closing the database in the way that its second argument names.

import { renameSync } from 'node:fs';
import process from 'node:process';
import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { loadAm } from 'relam/am';
import { addParts, openParts } from './parts.js';

const [path, ending] = isMainThread ? process.argv.slice(2) : [workerData];
if (ending === 'worker') {
  new Worker(new URL(import.meta.url), { workerData: path });
} else {
  const am = await loadAm();
  openParts(am, path);
  addParts(am, '1 part1 0.25\n');
  if (ending === 'rename') renameSync(path, `${path}.old`);
  else am.TXBEGIN();
  try {
    addParts(am, '2 part2 0.5\n');
  } catch (error) {
    console.log(error.message);
  }
  if (ending === 'exit') process.exit(0);
  if (ending === 'exception') throw new Error('uncaught');
}

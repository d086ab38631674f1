// A worker commits a part and is terminated with the database open. The main thread tries before and after.

import { once } from 'node:events';
import process from 'node:process';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { loadAm } from 'relam/am';
import { addParts, listParts, must, openParts } from './parts.js';

const am = await loadAm();
if (isMainThread) {
  const path = process.argv[2];
  const worker = new Worker(new URL(import.meta.url), { workerData: path });
  await once(worker, 'message');
  console.log(String(am.BEGIN(path)));
  await worker.terminate();
  must(am, am.BEGIN(path, { timeout: 60_000 }));
  process.stdout.write(listParts(am));
  must(am, am.END());
} else {
  openParts(am, workerData);
  addParts(am, '1 part1 0.25\n');
  parentPort.on('message', () => {});
  parentPort.postMessage('committed');
}

import process from 'node:process';
import { text } from 'node:stream/consumers';
import { loadAm } from 'relam/am';
import { addParts, listParts, must, openParts } from './parts.js';

async function main(path) {
  const am = await loadAm();
  openParts(am, path);
  process.stderr.write('Enter parts: number name weight\n');
  addParts(am, await text(process.stdin));
  must(am, am.END());
  openParts(am, path);
  process.stdout.write(listParts(am));
  must(am, am.END());
}

main(process.argv[2]).catch((error) => {
  process.stderr.write(`${error.message}\n`);
  process.exitCode = 1;
});

// Does to a database what a test asks. Wine gives Node no pipes, so requests and replies are numbered files.

import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import process from 'node:process';
import { setTimeout as pause } from 'node:timers/promises';
import { loadAm } from 'relam/am';
import { addParts, listParts, must, openParts } from './parts.js';
import { tour } from './tour.js';

const mailbox = process.argv[2];
const am = await loadAm();

const ACTIONS = {
  platform: () => process.platform,
  tour,
  open: (path, options) => must(am, am.BEGIN(path, options)),
  add: (text) => addParts(am, text),
  begin: () => must(am, am.TXBEGIN()),
  list: () => listParts(am),
  close: () => must(am, am.END()),
  /** Opens the database anew for each text. */
  visit(path, texts) {
    for (const text of texts) {
      openParts(am, path, { timeout: 120_000 });
      addParts(am, text);
      must(am, am.END());
    }
  },
};

for (let number = 0; ; number++) {
  const request = join(mailbox, `${number}.request`);
  while (!existsSync(request)) await pause(10);
  const [action, ...parameters] = JSON.parse(readFileSync(request, 'utf8'));
  let reply;
  try {
    reply = (await ACTIONS[action](...parameters)) ?? 'done';
  } catch (error) {
    reply = error.message;
  }
  writeFileSync(request, JSON.stringify(reply));
  renameSync(request, join(mailbox, `${number}.reply`));
}

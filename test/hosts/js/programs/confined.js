// Says what comes of each way to use a database, for a process that is short of rights or of addresses.

import process from 'node:process';
import { open, t } from 'relam';

const path = process.argv[2];
const write = (db) => db.relation('notes', { domains: { id: t.integer() }, key: ['id'] }).insert({ id: 1 });
const uses = {
  memory: () => open(':memory:').then(write),
  read: () => open(path, { readOnly: true }).then((db) => db.close()),
  write: () => open(path).then(write),
  create: () => open(`${path}.new`),
};
const outcomes = {};
for (const [name, use] of Object.entries(uses)) {
  outcomes[name] = await use().then(
    () => 'works',
    (error) => `${error.name} ${error.code}: ${error.message}`,
  );
}
console.log(JSON.stringify(outcomes));

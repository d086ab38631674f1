// Runs rules of the language in rules.ts. Give your own: npx tsx examples/language/main.ts "Name :- parts(_, Name, 17)"

import { open, t } from 'relam';
import { compile } from './rules.js';

const RULES = [
  "Name, Qty :- parts(Part, Name, _), supplies('S1', Part, Qty), Qty > 2",
  'Name :- parts(Part, Name, _), not supplies(_, Part, _)',
  'One, Other :- supplies(One, Part, _), supplies(Other, Part, _), One < Other',
];

using db = await open(':memory:');
db.relation('parts', { domains: { pno: t.text(), name: t.text(), weight: t.int32() }, key: ['pno'] }).insertMany([
  { pno: 'P1', name: 'Nut', weight: 12 },
  { pno: 'P2', name: 'Bolt', weight: 17 },
  { pno: 'P3', name: 'Screw', weight: 17 },
]);
db.relation('supplies', { domains: { sno: t.text(), pno: t.text(), qty: t.int32() }, key: ['sno', 'pno'] }).insertMany([
  { sno: 'S1', pno: 'P1', qty: 3 },
  { sno: 'S1', pno: 'P2', qty: 2 },
  { sno: 'S2', pno: 'P2', qty: 4 },
]);

for (const rule of process.argv.length > 2 ? process.argv.slice(2) : RULES) {
  console.log(rule);
  for (const row of db.query(compile(db, rule))) console.log(`  ${JSON.stringify(row)}`);
}

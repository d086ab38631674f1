// A check, uniqueness, a reference, and a load that hands back its rejects: npx tsx examples/constraints/main.ts

import { open, t } from 'relam';

using db = await open(':memory:');
const teams = db.relation('teams', { domains: { name: t.text() }, key: ['name'] });
const staff = db.relation('staff', {
  domains: { id: t.integer().autoNumber(), email: t.text(), team: t.text(), hours: t.int8() },
  key: ['id'],
});
staff.check('a working week', (s) => s.hours.between(1, 48));
staff.unique('one address each', (s) => s.email.lower());
staff.references('in a team', { on: ['team'], to: teams, onDelete: 'cascade' });

teams.insertMany([{ name: 'core' }, { name: 'docs' }]);
const { inserted, rejected } = staff.load([
  { email: 'ada@example.org', team: 'core', hours: 40 },
  { email: 'Ada@example.org', team: 'docs', hours: 20 },
  { email: 'bo@example.org', team: 'core', hours: 90 },
  { email: 'cy@example.org', team: 'sales', hours: 32 },
  { email: 'di@example.org', team: 'docs', hours: 32 },
]);
console.log(`inserted ${inserted}`);
for (const { index, error } of rejected) console.log(`row ${index}: ${error.code}: ${error.message}`);

teams.delete({ name: 'docs' });
console.log(`without the docs team: ${Array.from(staff, ({ email }) => email).join(', ')}`);

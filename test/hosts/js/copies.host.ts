// Next.js, and dependencies that want different versions, load the package twice in one process.

import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../native/hosts.js';
import { databasePath } from '../native/parts.js';
import { project } from './project.js';

const folder = project();

test('a database accepts what another copy of the package made', async () => {
  cpSync(join(folder, 'node_modules/relam'), join(folder, 'node_modules/relam-copy'), { recursive: true });
  const { status, output, errors } = await run([process.execPath, join(folder, 'two-copies.js'), databasePath()]);
  expect({ status, errors }).toEqual({ status: 0, errors: '' });
  expect(JSON.parse(output)).toEqual({
    distinct: true,
    definition: [{ id: 1, text: 'new', seen: false }],
    parameter: { id: 1, weight: 17 },
    operand: [1],
    condition: [1],
    extension: 13,
    aggregate: { parts: 3, weight: 43 },
    ordering: [1, 2, 0],
    change: 15,
    rule: 'CHECK_VIOLATION',
    error: [true, false],
    importer: [{ id: 1, colour: 'red' }],
    language: [{ id: 1 }],
    languageError: 'QueryError',
    foreignQuery: 'INVALID_QUERY: both sides of semiJoin must be of one database',
    lock: 'LOCKED',
  });
});

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, start, success } from '../native/hosts.js';
import { project } from './project.js';

const folder = project();

const COMPILERS = {
  7: join(ROOT, 'node_modules/typescript/bin/tsc'),
  5: join(ROOT, 'test/hosts/js/node_modules/typescript-5/bin/tsc'),
};

/** Sees nothing but the declarations that were emitted. */
const CONSUMER = `
  import { db, prepared, preparedDelete, query, schema } from './exported.js';
  const { users } = schema(db);
  export const id: number = users.insert({ name: 'Ann' });
  export const rows: { who: string; posts: number }[] = query.toArray();
  // @ts-expect-error
  users.insert({ bio: 'has no name' });
  // @ts-expect-error
  prepared.toArray({ id: 'one' });
  export const deleted: number = preparedDelete.run({ ids: [1, 2] });
  // @ts-expect-error
  preparedDelete.run({ ids: 1 });`;

test.each([
  [7, 'nodenext'],
  [7, 'preserve'],
  [5, 'nodenext'],
] as const)('TypeScript %i with module %s declares whatever the API returns', async (version, module) => {
  const out = `declared-${version}-${module}`;
  const flags = ['--strict', '--target', 'es2022', '--module', module];
  const compile = (...rest: string[]) =>
    start([process.execPath, COMPILERS[version], ...flags, ...rest], { cwd: folder }).finish();
  mkdirSync(join(folder, out));
  expect(await compile('--declaration', '--emitDeclarationOnly', '--outDir', out, 'exported-members.ts')).toEqual(
    success(''),
  );
  writeFileSync(join(folder, out, 'consumer.ts'), CONSUMER);
  expect(await compile('--noEmit', join(out, 'consumer.ts'))).toEqual(success(''));
});

// A project that emits declarations must write out each type that it infers, and the compiler may name a type only
// through the package's `exports`. So beside each entry point this writes `relam/inferred/NAME`, which has all the
// types that its declarations are made of. The compiler finds them there by itself, wherever their files are.

import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

const FOLDER = 'dist/types/inferred';
const IMPORT = /(?:from |import\()['"](\.[^'"]*)\.js['"]/g;
const TYPE = /^export (?:declare )?(?:abstract |const )?(?:type|interface|class|enum) (\w+)/gm;

function specifier(fromFolder, file) {
  return `./${posix.relative(fromFolder, file)}`.replace(/^\.\/\.\./, '..').replace(/\.d\.ts$/, '.js');
}

/** Every exported type of the file and of those that it leads to, as `[file, name]`, nearest first. */
function typesFrom(entry) {
  const files = new Set([entry]);
  const types = [];
  for (const file of files) {
    const text = readFileSync(file, 'utf8');
    for (const [, path] of text.matchAll(IMPORT)) files.add(posix.join(file, '..', `${path}.d.ts`));
    for (const [, name] of text.matchAll(TYPE)) types.push([file, name]);
  }
  return types;
}

function reexports(entry) {
  const uses = new Map();
  return typesFrom(entry).map(([file, name]) => {
    const count = (uses.get(name) ?? 0) + 1;
    uses.set(name, count);
    return `export type { ${count > 1 ? `${name} as ${name}$${count}` : name} } from '${specifier(FOLDER, file)}';\n`;
  });
}

mkdirSync(FOLDER);
const entries = Object.values(manifest.exports).flatMap(({ types, node }) =>
  node ? { entry: posix.normalize(types), inferred: `${FOLDER}/${posix.basename(node, '.js')}.d.ts` } : [],
);
for (const { entry, inferred } of entries)
  writeFileSync(
    inferred,
    ['// For the compiler alone. These names are no part of the API.\n', ...reexports(entry)].join(''),
  );
// The compiler looks only in files that it has been led to.
for (const { entry, inferred } of entries)
  appendFileSync(entry, `export type {} from '${specifier(posix.dirname(entry), inferred)}';\n`);

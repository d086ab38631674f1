// The layers of the source keep their order, and no files import each other in a circle. Imports of types count too.
// In C, so do includes and calls.

import { readdirSync, readFileSync } from 'node:fs';
import { posix, sep } from 'node:path';
import { describe, expect, test } from 'vitest';

/**
 * For each folder, its layers, lowest first. A layer is a subfolder or a file, and `*` is all that are not named.
 * A file may import only from its own layer or a lower one.
 */
const LAYERS: Record<string, string[]> = {
  assembly: [
    'abi.ts',
    'os',
    'storage',
    'relation',
    'access',
    'catalog',
    'vector',
    'expression',
    'directory',
    'exec',
    'rules',
    'care',
    'am',
    'index.ts',
  ],
  'assembly/access': ['tree', 'hash', 'heap', 'structure', '*'],
  'assembly/expression': ['expression.ts', 'operation.ts', 'constants.ts', 'operations', '*'],
  'assembly/exec': ['read', 'operator', 'query.ts', 'query-cache.ts'],
  host: [
    'brand.ts',
    'kinds.ts',
    'error.ts',
    'handles.ts',
    'options.ts',
    'text',
    'platform',
    'codec',
    'am',
    'session',
    'algebra',
    'relation',
    'import',
    'language',
    'index.ts',
    'cli',
  ],
  'host/algebra': ['build', 'logical', 'physical', 'program', 'run', 'cache', '*'],
};

/** The folders among whose files there is no circle. */
const WITHOUT_CIRCLES = ['assembly', 'host', 'bindings/c'];

/** The files that each file imports, by their paths from the project's root. */
type Imports = Map<string, string[]>;

const root = new URL('..', import.meta.url);

/** The relative paths in its imports and exports, static or not. */
function specifiersIn(source: string): string[] {
  return Array.from(source.matchAll(/\b(?:from|import)\s*\(?\s*'(\.[^']*)'/g), ([, specifier]) => specifier);
}

function importsOf(sources: Map<string, string>): Imports {
  const resolve = (file: string, specifier: string): string => {
    const path = posix.join(posix.dirname(file), specifier).replace(/\.js$/, '');
    return sources.has(`${path}/index.ts`) && !sources.has(`${path}.ts`) ? `${path}/index.ts` : `${path}.ts`;
  };
  return new Map([...sources].map(([file, source]) => [file, specifiersIn(source).map((to) => resolve(file, to))]));
}

/** A C file uses what it includes, and the files that define the library's functions that it names. */
function usesOf(sources: Map<string, string>): Imports {
  const code = [...sources].map(([file, source]) => [file, source.replace(/\/\*.*?\*\//gs, '')]);
  const homes = new Map(
    code.flatMap(([file, source]) =>
      Array.from(
        source.matchAll(/^(?!static)(?=\w)[^(\n]*?\b(relam_\w+)\([^;{]*\{/gm),
        ([, name]) => [name, file] as const,
      ),
    ),
  );
  return new Map(
    code.map(([file, source]) => {
      const included = Array.from(source.matchAll(/^#include "(.*)"/gm), ([, to]) =>
        posix.join(posix.dirname(file), to),
      );
      const named = file.endsWith('.c') ? (source.match(/\brelam_\w+/g) ?? []) : [];
      return [file, [...included, ...named.flatMap((name) => homes.get(name) ?? []).filter((to) => to !== file)]];
    }),
  );
}

function sourcesIn(folder: string): [string, string][] {
  return readdirSync(new URL(folder, root), { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.(ts|c|h)$/.test(name))
    .map((name) => `${folder}/${name.replaceAll(sep, '/')}`)
    .map((file) => [file, readFileSync(new URL(file, root), 'utf8')]);
}

function breaches(imports: Imports, folder: string, layers: string[]): string[] {
  const files = [...imports.keys()].filter((file) => file.startsWith(`${folder}/`));
  const layerOf = (file: string): string => file.slice(folder.length + 1).split('/')[0];
  const ranks = new Map(layers.map((layer, rank) => [layer, rank]));
  const rankOf = (file: string): number => ranks.get(layerOf(file)) ?? ranks.get('*') ?? -1;
  const upward = (file: string): string[] =>
    (imports.get(file) ?? []).filter((to) => to.startsWith(`${folder}/`) && rankOf(to) > rankOf(file));
  return [
    ...layers.filter((name) => name !== '*' && !files.map(layerOf).includes(name)).map((name) => `${name} is gone`),
    ...files.flatMap((file) =>
      rankOf(file) < 0 ? [`${file} is in no layer`] : upward(file).map((to) => `${file} imports ${to}`),
    ),
  ];
}

/** At least one circle through every knot of the folder's files. */
function circles(imports: Imports, folder: string): string[] {
  const seen = new Set<string>();
  const visit = (file: string, path: string[]): string[] => {
    if (path.includes(file)) return [[...path.slice(path.indexOf(file)), file].join(' > ')];
    if (seen.has(file) || !file.startsWith(`${folder}/`)) return [];
    seen.add(file);
    return [...new Set(imports.get(file))].flatMap((to) => visit(to, [...path, file]));
  };
  return [...imports.keys()].flatMap((file) => visit(file, []));
}

describe('the source', () => {
  const imports = new Map([
    ...importsOf(new Map(['assembly', 'host'].flatMap(sourcesIn))),
    ...usesOf(new Map(sourcesIn('bindings/c'))),
  ]);

  test.each(Object.entries(LAYERS))('%s keeps its layers in order', (folder, layers) => {
    expect(breaches(imports, folder, layers)).toEqual([]);
  });

  test.each(WITHOUT_CIRCLES)('%s has no circle', (folder) => {
    expect(circles(imports, folder)).toEqual([]);
  });

  test('the C files are seen to use each other', () => {
    expect(imports.get('bindings/c/database.c')).toEqual(
      expect.arrayContaining(['bindings/c/staging.h', 'bindings/c/lock.c']),
    );
  });

  test('the core imports nothing from outside itself', () => {
    const imported = [...imports].flatMap(([file, targets]) => (file.startsWith('assembly/') ? targets : []));
    expect(imported.filter((file) => !file.startsWith('assembly/') || !imports.has(file))).toEqual([]);
  });
});

describe('the check', () => {
  const project = (low: string, high = ''): Imports =>
    importsOf(
      new Map([
        ['p/low/a.ts', low],
        ['p/high/index.ts', high],
      ]),
    );

  test.each([
    "import { b } from '../high';",
    "import type {\n  B,\n} from '../high/index.js';",
    "export * from '../high/index.js';",
    "import '../high';",
    "type B = import('../high/index.js').B;",
  ])('sees %j', (source) => {
    const imports = project(source, "import type { A } from '../low/a.js';");
    expect(breaches(imports, 'p', ['low', 'high'])).toEqual(['p/low/a.ts imports p/high/index.ts']);
    expect(circles(imports, 'p')).toEqual(['p/low/a.ts > p/high/index.ts > p/low/a.ts']);
  });

  test('sees a circle of includes, and one of calls', () => {
    const uses = usesOf(
      new Map([
        ['p/a.h', '#include "b.h"\nint relam_a(void);'],
        ['p/b.h', '#include "a.h"\nint relam_b(int n);'],
        ['p/a.c', 'int relam_a(void) {\n  return relam_b(1);\n}'],
        ['p/b.c', 'int relam_b(\n  int n\n) {\n  return relam_a();\n}'],
      ]),
    );
    expect(circles(uses, 'p')).toEqual(['p/a.h > p/b.h > p/a.h', 'p/a.c > p/b.c > p/a.c']);
  });

  test('sees a list that is out of date', () => {
    expect(breaches(project(''), 'p', ['low', 'old'])).toEqual(['old is gone', 'p/high/index.ts is in no layer']);
  });
});

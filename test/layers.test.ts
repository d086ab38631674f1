// The layers of the source keep their order, and no files import each other in a circle. Imports of types count too.

import { readdirSync, readFileSync } from 'node:fs';
import { posix, sep } from 'node:path';
import { describe, expect, test } from 'vitest';

/**
 * For each folder, its layers, lowest first. A layer is a subfolder, a file or a list of them, and `*` is all that are
 * not named. A file may import only from its own layer or a lower one.
 */
const LAYERS: Record<string, Layer[]> = {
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
  'assembly/exec': ['read', 'operator', 'query.ts'],
  host: [
    'brand.ts',
    'kinds.ts',
    'error.ts',
    'options.ts',
    'text',
    'platform',
    ['codec', 'am'],
    'session',
    ['algebra', 'relation'],
    'import',
    'language',
    'index.ts',
    'cli',
  ],
};

/** The folders among whose files there is no circle. */
const WITHOUT_CIRCLES = ['assembly'];

type Layer = string | string[];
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

function sourcesIn(folder: string): [string, string][] {
  return readdirSync(new URL(folder, root), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `${folder}/${name.replaceAll(sep, '/')}`)
    .map((file) => [file, readFileSync(new URL(file, root), 'utf8')]);
}

function breaches(imports: Imports, folder: string, layers: Layer[]): string[] {
  const files = [...imports.keys()].filter((file) => file.startsWith(`${folder}/`));
  const layerOf = (file: string): string => file.slice(folder.length + 1).split('/')[0];
  const ranks = new Map(layers.flatMap((layer, rank) => [layer].flat().map((name) => [name, rank] as const)));
  const rankOf = (file: string): number => ranks.get(layerOf(file)) ?? ranks.get('*') ?? -1;
  const upward = (file: string): string[] =>
    (imports.get(file) ?? []).filter((to) => to.startsWith(`${folder}/`) && rankOf(to) > rankOf(file));
  return [
    ...layers
      .flat()
      .filter((name) => name !== '*' && !files.map(layerOf).includes(name))
      .map((name) => `${name} is gone`),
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
  const imports = importsOf(new Map(['assembly', 'host'].flatMap(sourcesIn)));

  test.each(Object.entries(LAYERS))('%s keeps its layers in order', (folder, layers) => {
    expect(breaches(imports, folder, layers)).toEqual([]);
  });

  test.each(WITHOUT_CIRCLES)('%s has no circle', (folder) => {
    expect(circles(imports, folder)).toEqual([]);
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

  test('sees a list that is out of date', () => {
    expect(breaches(project(''), 'p', ['low', 'old'])).toEqual(['old is gone', 'p/high/index.ts is in no layer']);
  });
});

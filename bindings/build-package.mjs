// Builds dist/ from the entry points that package.json names. Each build is a few files, because a runtime spends
// more on finding a module than on parsing it.

import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { deflateRawSync } from 'node:zlib';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

/** Every start needs these, so even the build for Node has them copied in. */
const ALWAYS_INLINED = ['@bjorn3/browser_wasi_shim', 'js-tokens'];

const moduleByImport = {
  name: 'module-by-import',
  setup({ onResolve }) {
    onResolve({ filter: /\.wasm\?compiled$/ }, ({ path }) => ({
      path: `../bindings/${basename(path, '?compiled')}`,
      external: true,
    }));
  },
};

const moduleDeflated = {
  name: 'module-deflated',
  setup({ onLoad }) {
    onLoad({ filter: /\.wasm$/ }, ({ path, suffix }) =>
      suffix === '?deflated' ? { contents: deflateRawSync(readFileSync(path), { level: 9 }), loader: 'base64' } : null,
    );
  },
};

const builtinsByCall = {
  name: 'builtins-by-call',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:/ }, ({ path }) => ({ path, namespace: 'builtin' }));
    onLoad({ filter: /^/, namespace: 'builtin' }, ({ path }) => ({
      contents: `module.exports = process.getBuiltinModule('${path}');`,
    }));
  },
};

/**
 * By export condition. `conditions` choose among the manifest's `imports`. All but the build for Node hold their
 * dependencies, since a bundler that is told of no platform may find no way into them.
 */
const BUILDS = {
  node: {
    platform: 'node',
    conditions: ['embedded'],
    external: Object.keys(manifest.dependencies).filter((name) => !ALWAYS_INLINED.includes(name)),
  },
  browser: { platform: 'browser', conditions: ['embedded'], plugins: [moduleDeflated] },
  workerd: {
    platform: 'browser',
    conditions: ['workerd'],
    plugins: [moduleByImport],
    inject: ['host/platform/workerd/weak.ts'],
  },
  default: { platform: 'browser', conditions: ['embedded', 'portable'], plugins: [moduleDeflated, builtinsByCall] },
};

/** `./dist/BUILD/NAME.js` is made from `host/NAME.ts` or `host/NAME/index.ts`. */
function entryPoints(condition) {
  const exported = Object.values(manifest.exports).flatMap((targets) => targets[condition] ?? []);
  const commands = condition === 'node' ? Object.values(manifest.bin) : [];
  return [...exported, ...commands].map((target) => {
    const [, folder, name] = /dist\/(\w+)\/(.+)\.js$/.exec(target);
    return { in: `./host/${name}`, out: `${folder}/${name}` };
  });
}

function licenceOf(name) {
  const file = readdirSync(`node_modules/${name}`).find((entry) => /^licen[cs]e(?:-mit|\.\w+)?$/i.test(entry));
  if (!file) throw new Error(`${name} is copied into the package, but has no licence to go with it`);
  return `The JavaScript here includes ${name}:\n\n${readFileSync(`node_modules/${name}/${file}`, 'utf8')}`;
}

rmSync('dist', { recursive: true, force: true });
const inputs = [];
for (const [condition, options] of Object.entries(BUILDS)) {
  const entries = entryPoints(condition);
  const { metafile } = await build({
    ...options,
    entryPoints: entries,
    outdir: 'dist',
    chunkNames: entries[0].out.replace(/\/.*/, '/chunk-[hash]'),
    bundle: true,
    splitting: true,
    format: 'esm',
    target: 'es2022',
    loader: { '.wasm': 'base64' },
    metafile: true,
    logLevel: 'warning',
  });
  inputs.push(...Object.keys(metafile.inputs));
}

mkdirSync('dist/bindings');
for (const name of ['relam.wasm', 'relam-scalar.wasm']) copyFileSync(`bindings/${name}`, `dist/bindings/${name}`);
const inlined = new Set(inputs.flatMap((path) => /node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []));
writeFileSync('dist/THIRD-PARTY-LICENSES', Array.from(inlined, licenceOf).join('\n\n'));

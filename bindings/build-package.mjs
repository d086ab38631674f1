// Builds dist/ from the entry points that package.json names. Each build is a few files, because a runtime spends
// more on finding a module than on parsing it.

import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

/** The dependencies that every start needs, and the licence under which each is copied in. */
const INLINED = {
  '@assemblyscript/loader': '../../assemblyscript/LICENSE',
  '@bjorn3/browser_wasi_shim': 'LICENSE-MIT',
};

/** By export condition. Only bundlers set `module`, and most of them would leave a .wasm file behind. */
const BUILDS = {
  default: { platform: 'node', conditions: [], chunkNames: 'node/chunk-[hash]' },
  module: { platform: 'node', conditions: ['embedded'], chunkNames: 'embedded/chunk-[hash]' },
  browser: { platform: 'browser', conditions: ['embedded'], chunkNames: 'browser/chunk-[hash]' },
};

/** `./dist/BUILD/NAME.js` is made from `host/NAME.ts` or `host/NAME/index.ts`. */
function entryPoints(condition) {
  const exported = Object.values(manifest.exports).flatMap((targets) => targets[condition] ?? []);
  const commands = condition === 'default' ? Object.values(manifest.bin ?? {}) : [];
  return [...exported, ...commands].map((target) => {
    const [, folder, name] = /dist\/(\w+)\/(.+)\.js$/.exec(target);
    return { in: `./host/${name}`, out: `${folder}/${name}` };
  });
}

rmSync('dist', { recursive: true, force: true });
for (const [condition, options] of Object.entries(BUILDS)) {
  await build({
    ...options,
    entryPoints: entryPoints(condition),
    outdir: 'dist',
    bundle: true,
    splitting: true,
    format: 'esm',
    target: 'es2022',
    loader: { '.wasm': 'base64' },
    external: Object.keys(manifest.dependencies).filter((name) => !(name in INLINED)),
    logLevel: 'warning',
  });
}

mkdirSync('dist/bindings');
for (const name of ['relam.wasm', 'relam-scalar.wasm']) copyFileSync(`bindings/${name}`, `dist/bindings/${name}`);
const licences = Object.entries(INLINED).map(
  ([name, file]) => `The JavaScript here includes ${name}:\n\n${readFileSync(`node_modules/${name}/${file}`, 'utf8')}`,
);
writeFileSync('dist/THIRD-PARTY-LICENSES', licences.join('\n\n'));

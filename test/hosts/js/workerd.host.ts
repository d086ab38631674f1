// workerd is the runtime of Cloudflare Workers. `workerd test` calls a worker's `test`, and opens no socket.

import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { temporaryDirectory } from '../../support/directory.js';
import { type Outcome, run } from '../native/hosts.js';
import { EVERYTHING_RESULT, project, TOUR_RESULT, tool } from './project.js';

const folder = project();

/** As a worker is uploaded: one script, with each WebAssembly module that it imports beside it. */
function runWorker(conditions: string[], date: string, flags: string[] = []): Promise<Outcome> {
  const outdir = temporaryDirectory();
  const entryPoints = [join(folder, 'workerd.js')];
  buildSync({ entryPoints, outdir, conditions, bundle: true, format: 'esm', loader: { '.wasm': 'copy' } });
  const modules = readdirSync(outdir)
    .filter((name) => name.endsWith('.wasm'))
    .map((name) => `, (name = "${name}", wasm = embed "${name}")`);
  writeFileSync(
    join(outdir, 'config.capnp'),
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (services = [(name = "main", worker = (
      modules = [(name = "workerd.js", esModule = embed "workerd.js")${modules.join('')}],
      compatibilityDate = "${date}",
      compatibilityFlags = ${JSON.stringify(flags)},
    ))]);`,
  );
  return run([tool('workerd'), 'test', join(outdir, 'config.capnp')]);
}

test.each([
  ['2024-01-01', []],
  ['2026-01-01', []],
  ['2026-01-01', ['nodejs_compat']],
])('with the date %s and the flags %j, a database works in memory and a path is refused', async (date, flags) => {
  const { status, output, errors } = await runWorker(['workerd', 'worker', 'browser'], date, flags);
  expect(status, errors).toBe(0);
  expect(JSON.parse(output)).toEqual({
    visit: 1,
    tour: TOUR_RESULT,
    everything: EVERYTHING_RESULT,
    refusal: { name: 'RelamError', code: 'FILE_UNAVAILABLE', message: expect.stringMatching(/workerd.*':memory:'/) },
  });
});

test('a bundle that was made without the condition is told of it', async () => {
  const { errors } = await runWorker([], '2025-05-05');
  expect(errors).toMatch(/RelamError: .*cannot be compiled: .*export condition "workerd"/);
});

// One engine's process. It times each task that it is asked for.

import { makeData, type Scenario } from './data.js';
import { type Answer, type Engine, type EngineName, repeatsOf, type Setting, WORKS, type WorkName } from './works.js';

export type Request = { work: WorkName; smallCacheBytes: number } | { work: 'size' };
/** Empty if the engine has no such task. */
export type Reply = { nanoseconds?: number; answer?: Answer; bytes?: number };

const CACHE_BYTES = 256 * 1024 * 1024;

const [name, directory, scenario] = process.argv.slice(2) as [EngineName, string, string];
// relam takes its scalar module where a test module with SIMD is not valid.
if (name === 'relam scalar') WebAssembly.validate = () => false;

let smallCacheBytes = 0;
const data = makeData(JSON.parse(scenario) as Scenario);
const setting: Setting = { data, directory, cacheBytes: CACHE_BYTES, smallCacheBytes: () => smallCacheBytes };
const engine: Engine = await (await import(`./engines/${name.split(' ')[0].toLowerCase()}.js`)).start(setting);

async function answer(request: Request): Promise<Reply> {
  if (request.work === 'size') return { bytes: await engine.fileBytes?.() };
  const task = engine.tasks[request.work];
  if (!task) return {};
  smallCacheBytes = request.smallCacheBytes;
  await task.before?.();
  const repeats = repeatsOf(request.work, data);
  let result: unknown;
  const started = performance.now();
  for (let repeat = 0; repeat < repeats; repeat++) result = await task.run();
  const nanoseconds = ((performance.now() - started) * 1e6) / repeats / WORKS[request.work].units(data);
  return { nanoseconds, answer: ((await task.after?.()) ?? result) as Answer };
}

process.on('message', async (request: Request) => process.send?.(await answer(request)));
process.on('disconnect', () => process.exit());
process.send?.({});

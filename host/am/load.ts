import { compileModule } from '#module';
import { platform } from '#platform';
import { createEngine, type Engine } from './create.js';
import type { Am } from './types.js';

let compiled: WebAssembly.Module | undefined;

export async function loadEngine(): Promise<Engine> {
  compiled ??= await compileModule();
  return createEngine(compiled, platform);
}

/** Makes an instance of the module. It holds one open database at a time. */
export async function loadAm(): Promise<Am> {
  return (await loadEngine()).am;
}

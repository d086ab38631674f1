import { compileModule } from '#module';
import { platform } from '#platform';
import { ErrorCode } from '../../assembly/abi.js';
import { type ErrorName, RelamError } from '../error.js';
import { createEngine, type Engine } from './create.js';
import { refusalOf } from './ownership.js';
import type { Am } from './types.js';

let compiled: WebAssembly.Module | undefined;

function refuseModule(thrown: unknown): never {
  if (thrown instanceof RelamError) throw thrown;
  const { error, cause } = refusalOf(thrown);
  throw new RelamError(ErrorCode[error] as ErrorName, `relam's WebAssembly module could not be loaded: ${cause}`);
}

export async function loadEngine(): Promise<Engine> {
  compiled ??= await compileModule().catch(refuseModule);
  return createEngine(compiled, platform);
}

/** Makes an instance of the module. It holds one open database at a time. */
export async function loadAm(): Promise<Am> {
  return (await loadEngine()).am;
}

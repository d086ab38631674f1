import { RelamError } from 'relam';
import { QueryError } from 'relam/language';
import type { Call, Failure } from './client.js';
import { Workspace } from './workspace.js';

let opening: Promise<Workspace> | undefined;

/** After a failure, such as another tab having the database, the next call tries again. */
function workspace(): Promise<Workspace> {
  opening ??= Workspace.open().catch((error) => {
    opening = undefined;
    throw error;
  });
  return opening;
}

function failureOf(error: unknown): Failure {
  if (error instanceof QueryError) return { message: error.message, span: [error.start, error.end] };
  if (error instanceof RelamError && error.code === 'LOCKED')
    return { message: 'The database is open in another tab. Close that one, and try again.' };
  return { message: error instanceof Error ? error.message : String(error) };
}

addEventListener('message', async ({ data, ports: [reply] }: MessageEvent<Call>) => {
  try {
    const target = await workspace();
    reply.postMessage({ result: Reflect.apply(target[data.method], target, data.parameters) });
  } catch (error) {
    reply.postMessage({ failure: failureOf(error) });
  }
});

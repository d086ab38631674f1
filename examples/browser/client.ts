import type { Workspace } from './workspace.js';

export interface Call {
  method: keyof Workspace;
  parameters: unknown[];
}

export interface Failure {
  message: string;
  /** The place of a mistake in the query. */
  span?: [start: number, end: number];
}

const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });

/** Calls a method of the worker's `Workspace`. It rejects with a `Failure`. */
export function call<Method extends keyof Workspace>(
  method: Method,
  ...parameters: Parameters<Workspace[Method]>
): Promise<ReturnType<Workspace[Method]>> {
  const { port1, port2 } = new MessageChannel();
  worker.postMessage({ method, parameters } satisfies Call, [port2]);
  return new Promise((resolve, reject) => {
    port1.onmessage = ({ data }) => {
      port1.close();
      if (data.failure) reject(data.failure);
      else resolve(data.result);
    };
  });
}

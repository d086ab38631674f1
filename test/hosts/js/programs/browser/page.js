import { perform } from './commands.js';

const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });

globalThis.threads = {
  // From a task of the page's own, because the policy does not bind code that the debugger calls.
  page: (command) => new Promise((resolve) => setTimeout(() => resolve(perform(command)))),
  worker: (command) =>
    new Promise((resolve) => {
      worker.onmessage = ({ data }) => resolve(data);
      worker.onerror = ({ message }) => resolve({ error: `the worker failed: ${message}` });
      worker.postMessage(command);
    }),
};

// One container cannot see another's processes, but it can reach a Unix socket on a volume that they share.
// The kernel accepts connections for a listener that is stopped or busy, and refuses them once it is dead.

import { closeSync, constants, existsSync, openSync } from 'node:fs';
import { createServer, type Server } from 'node:net';
import { Worker } from 'node:worker_threads';
import { attempt, type Verdict } from './lock-evidence.js';

const PROBE_TIMEOUT_MILLISECONDS = 5000;
const ANSWERS: Verdict[] = ['unknown', 'alive', 'dead', 'unknown'];

// Node has no synchronous connect, so a worker connects while the caller waits. It answers with an index of ANSWERS.
// EAGAIN means that the listener's queue is full.
const PROBE_SOURCE = `
  Promise.all([import('node:net'), import('node:worker_threads')]).then(([net, { workerData }]) => {
    const socket = net.connect(workerData.address);
    const answer = (index) => {
      socket.destroy();
      Atomics.store(workerData.answer, 0, index);
      Atomics.notify(workerData.answer, 0);
    };
    socket.on('connect', () => answer(1));
    socket.on('error', ({ code }) => answer(code === 'EAGAIN' ? 1 : code === 'ECONNREFUSED' ? 2 : 3));
  });`;

export function beaconName(nonce: string): string {
  return `relam-${nonce}.socket`;
}

export function isBeaconName(name: string): boolean {
  return /^relam-[\da-f]{16}\.socket$/.test(name);
}

/** Returns undefined where a socket cannot be made. The caller closes the server and removes the socket. */
export function lightBeacon(directory: string, nonce: string): Server | undefined {
  return withAddress(directory, nonce, (path) => {
    const server = createServer((connection) => connection.destroy());
    server.on('error', () => {});
    // With `exclusive`, even a cluster worker binds the socket itself and before `listen` returns.
    server.listen({ path, exclusive: true, writableAll: true }).unref();
    if (existsSync(path)) return server;
    server.close();
    return undefined;
  });
}

export function judgeBeacon(directory: string, nonce: string): Verdict {
  const verdict = withAddress(directory, nonce, (address) => {
    if (!existsSync(address)) return undefined;
    const answer = new Int32Array(new SharedArrayBuffer(4));
    // Empty options and environment keep the application's loaders and preloads out of the worker.
    const worker = new Worker(PROBE_SOURCE, { eval: true, execArgv: [], env: {}, workerData: { address, answer } });
    worker.on('error', () => {}).unref();
    Atomics.wait(answer, 0, 0, PROBE_TIMEOUT_MILLISECONDS);
    return ANSWERS[Atomics.load(answer, 0)];
  });
  return verdict ?? 'unknown';
}

// A socket's address holds only 107 bytes, so it goes through a descriptor of the directory. Closing that descriptor
// also stops Node from unlinking the socket when a thread exits, which would destroy the proof of its death.
function withAddress<Result>(directory: string, nonce: string, use: (address: string) => Result): Result | undefined {
  return attempt(() => {
    const descriptor = openSync(directory, constants.O_RDONLY | constants.O_DIRECTORY);
    try {
      return use(`/proc/self/fd/${descriptor}/${beaconName(nonce)}`);
    } finally {
      closeSync(descriptor);
    }
  });
}

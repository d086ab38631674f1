// What the browsers' tests share.

import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import { onTestFinished } from 'vitest';

/** Runs a command of programs/browser/commands.js. */
export type Thread = (...command: unknown[]) => Promise<unknown>;

/** Scripts and styles of the page's own, and compiling WebAssembly: no `eval`, no inline code and no `fetch`. */
const POLICY = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self'";
const TYPES: Record<string, string> = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' };

/**
 * Serves a folder until the test ends, with the policy and with no COOP or COEP header. Returns the origin.
 * Given `onNext`, the policy also lets the page post to `/next`.
 */
export async function serve(folder: string, onNext?: RequestListener): Promise<string> {
  const policy = onNext ? `${POLICY}; connect-src 'self'` : POLICY;
  const server = createServer(async (request, response) => {
    if (onNext && request.url === '/next') return onNext(request, response);
    const path = new URL(request.url ?? '/', 'http://localhost').pathname.replace(/\/$/, '/index.html');
    const body = await readFile(join(folder, path)).catch(() => undefined);
    const headers = { 'content-type': TYPES[extname(path)] ?? 'text/plain', 'content-security-policy': policy };
    response.writeHead(body ? 200 : 404, headers).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

// Firefox needs no driver here: programs/browser/remote.js asks its server what to do.

import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { writeFileSync } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { temporaryDirectory } from '../../support/directory.js';
import { serve, type Thread } from './site.js';

export interface FirefoxTab {
  main: Thread;
  worker: Thread;
  reload(): Promise<unknown>;
}

interface Post {
  outcome: { result?: unknown; error?: string };
  response: ServerResponse;
}

/** Firefox calls its makers as it starts. With these, all that it asks for goes to the test's server. */
function confinedTo(origin: string): Record<string, unknown> {
  const { hostname, port } = new URL(origin);
  return {
    'network.proxy.type': 1,
    'network.proxy.http': hostname,
    'network.proxy.http_port': Number(port),
    'network.proxy.ssl': hostname,
    'network.proxy.ssl_port': Number(port),
    'network.proxy.failover_direct': false,
    'network.proxy.allow_bypass': false,
    'network.dns.disabled': true,
    'network.trr.mode': 5,
    'network.captive-portal-service.enabled': false,
    'network.connectivity-service.enabled': false,
    'datareporting.policy.dataSubmissionEnabled': false,
  };
}

/** Opens the site in a new profile, until the test ends. */
export async function openFirefox(site: string, preferences: object = {}, flags: string[] = []): Promise<FirefoxTab> {
  const posts = new EventEmitter();
  const origin = await serve(site, async (request, response) => {
    posts.emit('post', { outcome: await json(request), response });
  });
  const profile = temporaryDirectory();
  const settings = Object.entries({ ...confinedTo(origin), ...preferences });
  const lines = settings.map(([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`);
  writeFileSync(join(profile, 'user.js'), lines.join(''));

  const parameters = ['--headless', '--no-remote', '--profile', profile, ...flags, `${origin}/remote.html`];
  const env = { ...process.env, HOME: profile, MOZ_CRASHREPORTER_DISABLE: '1' };
  const browser = spawn(process.env.FIREFOX ?? 'firefox-esr', parameters, { env, stdio: 'ignore', detached: true });
  const exited = once(browser, 'exit');
  onTestFinished(async () => {
    if (browser.pid && browser.exitCode === null) process.kill(-browser.pid, 'SIGKILL');
    await exited;
  });

  async function nextPost(): Promise<Post> {
    const [post] = await Promise.race([once(posts, 'post'), exited.then(() => [])]);
    if (!post) throw new Error('Firefox has ended');
    return post;
  }

  let last = await nextPost();
  async function send(message: object): Promise<unknown> {
    last.response.end(JSON.stringify(message));
    last = await nextPost();
    if (last.outcome.error !== undefined) throw new Error(last.outcome.error);
    return last.outcome.result;
  }
  return {
    main: (...command) => send({ thread: 'page', command }),
    worker: (...command) => send({ thread: 'worker', command }),
    reload: () => send({}),
  };
}

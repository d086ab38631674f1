import { execFileSync } from 'node:child_process';
import { type BrowserContext, chromium, type Page } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { temporaryDirectory } from '../../support/directory.js';
import type { Thread } from './site.js';

/** With a profile on disk, as a user's is: a private window keeps its files in memory. */
export async function launch(profile = temporaryDirectory()): Promise<BrowserContext> {
  const executablePath = process.env.CHROMIUM ?? execFileSync('sh', ['-c', 'command -v chromium']).toString().trim();
  const browser = await chromium.launchPersistentContext(profile, {
    executablePath,
    args: ['--disable-gpu', '--disable-quic'],
  });
  browser.setDefaultTimeout(120_000);
  onTestFinished(() => browser.close());
  return browser;
}

/** Sends SIGKILL to this browser's processes of one type, or to all of them. */
export async function kill(browser: BrowserContext, only?: 'renderer'): Promise<void> {
  const session = await browser.browser()?.newBrowserCDPSession();
  if (!session) throw new Error('the browser cannot list its processes');
  const processes = async (): Promise<number[]> => {
    const { processInfo } = await session.send('SystemInfo.getProcessInfo');
    return processInfo.filter(({ type }) => type === (only ?? type)).map(({ id }) => id);
  };
  const victims = await processes();
  const closed = new Promise((resolve) => browser.once('close', resolve));
  execFileSync('sh', ['-c', 'kill -KILL "$@" || true', 'kill', ...victims.map(String)]);
  if (!only) return void (await closed);
  // Until the browser has seen its spare renderer die, it may give that one to a new tab.
  const survivors = async (): Promise<number[]> => (await processes()).filter((id) => victims.includes(id));
  await expect.poll(survivors, { timeout: 120_000 }).toEqual([]);
}

export interface Tab {
  page: Page;
  main: Thread;
  worker: Thread;
}

export async function openTab(browser: BrowserContext, url: string): Promise<Tab> {
  const page = await browser.newPage();
  await page.goto(url);
  const thread =
    (name: string): Thread =>
    async (...command) => {
      const { result, error } = await page.evaluate(
        (call) => Reflect.get(globalThis, 'threads')[call.name](call.command),
        { name, command },
      );
      if (error !== undefined) throw new Error(error);
      return result;
    };
  return { page, main: thread('page'), worker: thread('worker') };
}

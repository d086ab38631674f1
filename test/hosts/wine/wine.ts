import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  copyFileSync,
  existsSync,
  mkdtempSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { temporaryDirectory } from '../../support/directory.js';
import { project } from '../js/project.js';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** Debian has Wine for other processors too, but it runs only their own programs. */
export const hasWine = process.platform === 'linux' && process.arch === 'x64';

export function windowsPath(path: string): string {
  return `Z:${path.replaceAll('/', '\\')}`;
}

export interface Servant {
  /** Gives the result of an action of servant.js, "done", or the message of its error. */
  ask(action: string, ...parameters: unknown[]): Promise<unknown>;
  kill(): Promise<unknown>;
}

/** For the tests of one file: a new Windows, and a project with the tarball installed. */
export class Wine {
  readonly folder: string = project();
  // It holds a link to the root directory, which tools that walk the repository would follow.
  readonly prefix: string = mkdtempSync(join(tmpdir(), 'relam-wine-'));
  readonly #env = {
    ...process.env,
    WINEPREFIX: this.prefix,
    WINEDEBUG: '-all',
    WINEDLLOVERRIDES: 'mscoree,mshtml=',
    NODE_SKIP_PLATFORM_CHECK: '1',
  };

  constructor() {
    beforeAll(() => {
      copyFileSync(here('servant.js'), join(this.folder, 'servant.js'));
      this.#run('wineserver', '--persistent');
      this.#run('wine', 'wineboot', '--init');
    });
    afterAll(() => {
      this.#run('wineserver', '--kill');
      this.#run('wineserver', '--wait');
      rmSync(this.prefix, { recursive: true, force: true });
    });
  }

  /** Runs Windows Node to its end, and gives its exit status and all that it wrote. */
  async node(parameters: string[], input = ''): Promise<{ status: number | null; output: string }> {
    const { closed, output } = this.#start(parameters, input);
    const [status] = await closed;
    return { status, output: output() };
  }

  servant(): Servant {
    const mailbox = temporaryDirectory();
    const { child, output, kill } = this.#start(['servant.js', windowsPath(mailbox)], '');
    let count = 0;
    const ask = async (...request: unknown[]): Promise<unknown> => {
      const name = join(mailbox, String(count++));
      writeFileSync(name, JSON.stringify(request));
      renameSync(name, `${name}.request`);
      while (!existsSync(`${name}.reply`)) {
        if (child.exitCode !== null || child.signalCode !== null) throw new Error(`it ended early: ${output()}`);
        await pause(10);
      }
      return JSON.parse(readFileSync(`${name}.reply`, 'utf8'));
    };
    return { ask, kill };
  }

  #start(parameters: string[], input: string) {
    const streams = temporaryDirectory();
    writeFileSync(join(streams, 'input'), input);
    const [from, to] = [openSync(join(streams, 'input'), 'r'), openSync(join(streams, 'output'), 'a')];
    const options = { cwd: this.folder, env: this.#env, stdio: [from, to, to] };
    const child = spawn('wine', [here('build/node.exe'), ...parameters], options);
    for (const descriptor of [from, to]) closeSync(descriptor);
    const closed = once(child, 'close');
    const kill = async (): Promise<void> => {
      child.kill('SIGKILL');
      await closed;
    };
    onTestFinished(kill);
    return { child, closed, kill, output: () => readFileSync(join(streams, 'output'), 'utf8') };
  }

  #run(program: string, ...parameters: string[]): void {
    const { error } = spawnSync(program, parameters, { env: this.#env, stdio: 'ignore' });
    if (error) throw error;
  }
}

import { closeSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { run } from '../../host/cli/program.js';
import { temporaryDirectory } from '../support/directory.js';
import { screen } from './screen.js';

/** The built command, for tests that need a real process. */
export const COMMAND: string = fileURLToPath(new URL('../../dist/node/cli.js', import.meta.url));
export const DATA: string = fileURLToPath(new URL('../../node_modules/vega-datasets/data', import.meta.url));

export interface Outcome {
  status: number;
  out: string;
  error: string;
}

/** A directory with a place for a database, and the command run on it in this process. */
export class Desk {
  readonly directory: string = temporaryDirectory();
  readonly db: string = join(this.directory, 'test.relam');
  /** What the next command finds on its standard input. */
  input = '';
  /** Makes the output pass for a terminal. */
  columns: number | undefined;

  file(name: string, content: string | Uint8Array): string {
    const path = join(this.directory, name);
    writeFileSync(path, content);
    return path;
  }

  /** The database's path is put after the command's name. */
  relam(command: string, ...args: string[]): Promise<Outcome> {
    return this.bare(command, this.db, ...args);
  }

  async bare(...args: string[]): Promise<Outcome> {
    const terminal = screen(this.columns, false, openSync(this.file('standard-input', this.input), 'r'));
    try {
      return { status: await run(args, terminal), out: terminal.out.text, error: terminal.error.text };
    } finally {
      closeSync(terminal.input);
    }
  }
}

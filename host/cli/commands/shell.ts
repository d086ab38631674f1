// On a terminal each line runs as a command in a process of its own. A query is synchronous and cannot be asked to
// stop, but Ctrl-C can end that process, which the log makes harmless. Between lines the database is not locked.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { isatty } from 'node:tty';
import { complete } from '../../language/index.js';
import { domainNames, withDatabase } from '../database.js';
import { EXIT, Failure, report, tell } from '../failure.js';
import { HISTORY_LINES, readHistory, writeHistory } from '../history.js';
import { FORMATS } from '../output/formats.js';
import type { Terminal } from '../terminal.js';

export interface ShellSetting {
  readonly languageHelp: string;
  /** Runs a command in this process, and gives its exit status. */
  run(args: string[]): Promise<number>;
}

const COMMANDS = ['.info', '.explain', '.analyze', '.format', '.check', '.help', '.quit'];
const HELP = `
.info, .check         as the commands of those names
.explain EXPRESSION   print the plan; .analyze runs it too
.format FORMAT        ${FORMATS.join(', ')}
.quit                 or Ctrl-D
A line that ends in "|" or "," goes on. Tab completes a name, and Ctrl-C stops a query.
`;

class Session {
  hasQuit = false;
  /** The lines so far of an unfinished query. */
  pending = '';
  readonly #terminal: Terminal;
  readonly #path: string;
  readonly #setting: ShellSetting;
  #format = 'table';

  constructor(terminal: Terminal, path: string, setting: ShellSetting) {
    this.#terminal = terminal;
    this.#path = path;
    this.#setting = setting;
  }

  async enter(line: string): Promise<number> {
    const text = (this.pending + line).trim();
    this.pending = /[|,]$/.test(text) ? `${text}\n` : '';
    if (this.pending !== '' || /^(?:--.*)?$/.test(text)) return EXIT.success;
    const [, command, rest] = /^(\.\S*|)\s*(.*)$/s.exec(text) as RegExpExecArray;
    const { run, languageHelp } = this.#setting;
    if (command === '') return run(['query', '--format', this.#format, '--', this.#path, rest]);
    if (command === '.explain' || command === '.analyze')
      return run(['query', `--${command.slice(1)}`, '--', this.#path, rest]);
    if (command === '.info' || command === '.check') return run([command.slice(1), '--', this.#path]);
    if (command === '.quit' || command === '.exit') this.hasQuit = true;
    else if (command === '.help') this.#terminal.out.write(`${languageHelp.trimStart()}\n${HELP}`);
    else if (command !== '.format')
      return this.#refuse(`there is no ${command}; the choices are ${COMMANDS.join(', ')}`);
    else if (FORMATS.some((format) => format === rest)) this.#format = rest;
    else return this.#refuse(`the formats are ${FORMATS.join(', ')}`);
    return EXIT.success;
  }

  #refuse(problem: string): number {
    return report(this.#terminal.error, new Failure(problem));
  }
}

/** Stops at the first line that fails. */
async function runScript(terminal: Terminal, session: Session): Promise<number> {
  const input = terminal.input === 0 ? process.stdin : createReadStream('', { fd: terminal.input, autoClose: false });
  for await (const line of createInterface({ input, crlfDelay: Number.POSITIVE_INFINITY })) {
    const status = await session.enter(line);
    if (status !== EXIT.success || session.hasQuit) return status;
  }
  if (session.pending !== '') throw new Failure('the input ends in the middle of a query');
  return EXIT.success;
}

/** The terminal's own Ctrl-C reaches both processes, and this one ignores it. */
async function runApart(terminal: Terminal, args: string[]): Promise<number> {
  const ignore = (): void => {};
  process.on('SIGINT', ignore);
  process.stdin.setRawMode(false);
  try {
    const child = spawn(process.execPath, [...process.execArgv, process.argv[1], ...args], {
      stdio: ['ignore', 'inherit', 'inherit'],
    });
    const [status] = await once(child, 'exit');
    if (status === null) terminal.error.write('\nstopped\n');
    return status ?? EXIT.failure;
  } catch (error) {
    return report(terminal.error, error);
  } finally {
    if (process.stdin.readable) process.stdin.setRawMode(true);
    process.off('SIGINT', ignore);
  }
}

async function converse(terminal: Terminal, path: string, session: Session): Promise<number> {
  let relations = new Map<string, string[]>();
  const completions = async (line: string): Promise<[string[], string]> => {
    if (/^\.\w*$/.test(line)) return [COMMANDS.filter((command) => command.startsWith(line)), line];
    // While another process has the database, the last names that were read will do.
    relations = await withDatabase(path, { readOnly: true, timeout: 0 }, domainNames).catch(() => relations);
    const { word, choices } = complete(session.pending + line.replace(/^\.\w+/, ''), relations);
    return [choices, word];
  };
  const reader = createInterface({
    input: process.stdin,
    output: process.stderr,
    history: readHistory(),
    historySize: HISTORY_LINES,
    completer: (line: string, answer: (error: null, result: [string[], string]) => void) =>
      void completions(line).then((result) => answer(null, result)),
  });
  let isOpen = true;
  const prompt = (): void => {
    reader.setPrompt(session.pending === '' ? 'relam> ' : '  ...> ');
    if (isOpen) reader.prompt();
  };
  reader.on('history', writeHistory);
  reader.on('close', () => {
    isOpen = false;
  });
  reader.on('SIGINT', () => {
    session.pending = '';
    reader.write(null, { ctrl: true, name: 'e' });
    reader.write(null, { ctrl: true, name: 'u' });
    prompt();
  });
  tell(terminal.error, 'Type a query, .info for the relations, .help for the rest, or .quit.');
  prompt();
  for await (const line of reader) {
    await session.enter(line);
    if (session.hasQuit) break;
    prompt();
  }
  reader.close();
  return EXIT.success;
}

export async function shell(terminal: Terminal, path: string, setting: ShellSetting): Promise<number> {
  // A wrong path is an error now, not at the first query.
  await withDatabase(path, { readOnly: true }, domainNames);
  if (!isatty(terminal.input)) return runScript(terminal, new Session(terminal, path, setting));
  return converse(terminal, path, new Session(terminal, path, { ...setting, run: (args) => runApart(terminal, args) }));
}

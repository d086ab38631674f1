// The command's arguments. Each command's work is in commands/.

import { createRequire } from 'node:module';
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { COLUMN_TYPES, DATE_ORDERS, DECIMAL_MARKS, DUPLICATE_POLICIES, FILE_FORMATS } from '../import/options.js';
import { backup, check, compact } from './commands/care.js';
import { importCommand } from './commands/import.js';
import { info } from './commands/info.js';
import { exportCommand, query } from './commands/query.js';
import { shell } from './commands/shell.js';
import { EXIT, report } from './failure.js';
import { DATA_FORMATS, FORMATS } from './output/formats.js';
import { PipeClosed, type Terminal } from './terminal.js';

type Pairs = Record<string, string>;

const DELIMITER_NAMES = new Map([
  ['comma', ','],
  ['semicolon', ';'],
  ['tab', '\t'],
  ['\\t', '\t'],
  ['bar', '|'],
]);

const LANGUAGE_HELP = `
An expression is a relation, then any of these, each after a "|":
  restrict CONDITION                    project A, B
  extend NAME = VALUE, ...              rename OLD as NEW, ...
  join R [on CONDITION]                 also leftJoin, semiJoin, antiJoin
  union R                               also intersect, difference, divide, product
  summarize NAME = sum(A), ... [by B]   also count, countDistinct, avg, min, max
  order A [desc], ...                   limit N, offset N
  closure FROM, TO                      into NAME [key A, B]
Text goes in single quotes, and names with spaces or symbols in double quotes.`;

function delimiterOf(text: string): string {
  const delimiter = DELIMITER_NAMES.get(text) ?? text;
  if (/^[^"\r\n]$/.test(delimiter)) return delimiter;
  throw new InvalidArgumentError('It is one character, or comma, semicolon, tab or bar.');
}

function countOf(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It is a whole number.');
}

function addType(text: string, earlier?: Pairs): Pairs {
  const [, name, type] = /^(.+)=(\w+)$/s.exec(text) ?? [];
  if (COLUMN_TYPES.some((known) => known === type)) return { ...earlier, [name]: type };
  throw new InvalidArgumentError(`It is COLUMN=TYPE, and the types are ${COLUMN_TYPES.join(', ')}.`);
}

function addParameter(text: string, earlier?: Pairs): Pairs {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name !== undefined) return { ...earlier, [name]: value };
  throw new InvalidArgumentError('It is NAME=VALUE.');
}

const choice = (flags: string, description: string, choices: readonly string[]): Option =>
  new Option(flags, description).choices(choices);
const formatOption = (formats: readonly string[]): Option =>
  choice('-f, --format <format>', 'how to print the rows', formats).default(formats[0]);
const exactOption = (): Option => new Option('--exact', 'in CSV, leave text that a spreadsheet would run as a formula');

/** `finish` takes the exit status of a command that has run. */
function programOf(terminal: Terminal, finish: (status: number) => void): Command {
  const program = new Command('relam')
    .description('An embedded relational database. Import a file, then ask it questions.')
    .version(createRequire(import.meta.url)('relam/package.json').version)
    .exitOverride()
    .configureOutput({
      writeOut: (text) => terminal.out.write(text),
      writeErr: (text) => terminal.error.write(text),
      getOutHelpWidth: () => terminal.out.columns ?? 100,
      getErrHelpWidth: () => terminal.error.columns ?? 100,
    })
    .addHelpText(
      'after',
      `\nExample:\n  relam import air.relam airports.csv\n  relam query air.relam 'airports | limit 5'`,
    );

  function command<Arguments extends unknown[]>(
    name: string,
    description: string,
    example: string,
    action: (terminal: Terminal, ...values: Arguments) => Promise<number>,
  ): Command {
    return program
      .command(name)
      .description(description)
      .argument('<db>', 'the database file')
      .showHelpAfterError(`"relam ${name} --help" shows the usage`)
      .addHelpText('after', `\nExample:\n  relam ${name} air.relam ${example}`.trimEnd())
      .action(async (...values) => finish(await action(terminal, ...(values as Arguments))));
  }

  command(
    'import',
    'load a CSV, TSV or JSON file, creating the database if need be',
    'airports.csv --key iata',
    importCommand,
  )
    .argument('<file>', 'the file, or - for standard input')
    .option('--as <name>', "the relation to create or add to (default: the file's name)")
    .option('--key <columns>', 'the key, as A,B (default: a new domain _row, counting from 1)')
    .addOption(choice('--duplicates <what>', 'what to do when a key is taken', DUPLICATE_POLICIES))
    .option('--rejects <file>', 'write bad rows to this new file, and import the rest')
    .optionsGroup('To overrule what is found from the file:')
    .addOption(choice('--format <format>', "the file's format", FILE_FORMATS))
    .option('--encoding <name>', 'such as utf-8, utf-16le, windows-1250 or shift_jis')
    .option('--delimiter <character>', 'a character, or comma, semicolon, tab or bar', delimiterOf)
    .option('--skip <lines>', 'how many lines are above the header', countOf)
    .option('--no-header', 'the first row is data')
    .addOption(choice('--decimal <mark>', 'the decimal mark', DECIMAL_MARKS))
    .addOption(choice('--dates <order>', 'the order in dates such as 01/02/2024', DATE_ORDERS))
    .option('--null <text>', 'a spelling of null; may be repeated', (text, earlier: string[] = []) => [
      ...earlier,
      text,
    ])
    .option('--type <column=type>', `${COLUMN_TYPES.join(', ')}; may be repeated`, addType);

  command('query', 'print the result of an expression', `"airports | restrict state = 'AK' | limit 5"`, query)
    .argument('<expression>', 'a pipeline')
    .addOption(formatOption(FORMATS))
    .addOption(exactOption())
    .option('--param <name=value>', 'the value of $name; may be repeated', addParameter)
    .option('--explain', 'print the plan instead of the rows')
    .option('--analyze', 'run the query, and print the plan with the rows and pages that it took')
    .addHelpText('after', LANGUAGE_HELP);

  command('export', 'print a whole relation', 'airports --format jsonl > airports.jsonl', exportCommand)
    .argument('<relation>', 'its name')
    .addOption(formatOption(DATA_FORMATS))
    .addOption(exactOption());

  command('info', 'show the relations, their domains and directories, and the space used', '', info);
  command('check', 'verify every page, tuple and directory', '', check);
  command('compact', 'rewrite the database without its free space', '', compact);
  command('backup', 'copy the database to a new file', 'air-copy.relam', backup).argument('<copy>', 'the new file');
  command('shell', 'type queries, with history and completion', '', (terminal, path: string) =>
    shell(terminal, path, { languageHelp: LANGUAGE_HELP, run: (args) => run(args, terminal) }),
  );
  return program;
}

/** Gives the exit status. */
export async function run(args: readonly string[], terminal: Terminal): Promise<number> {
  let status: number = EXIT.success;
  try {
    const program = programOf(terminal, (result) => {
      status = result;
    });
    await program.parseAsync(args, { from: 'user' });
    return status;
  } catch (error) {
    if (error instanceof PipeClosed) return EXIT.success;
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.success : EXIT.usage;
    return report(terminal.error, error);
  }
}

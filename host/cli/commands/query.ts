import { plainNumber } from '../../import/numbers.js';
import type { Value } from '../../index.js';
import { compile, quoteName } from '../../language/index.js';
import { parse } from '../../language/parser.js';
import { counted } from '../../text/words.js';
import { withDatabase } from '../database.js';
import { EXIT, report, tell } from '../failure.js';
import { type OutputOptions, writeRows } from '../output/formats.js';
import type { Terminal } from '../terminal.js';

interface QueryFlags extends OutputOptions {
  readonly param?: Readonly<Record<string, string>>;
  readonly explain?: boolean;
  readonly analyze?: boolean;
}

function parameterValue(text: string): Value {
  if (/^(?:true|false|null)$/.test(text)) return JSON.parse(text);
  if (plainNumber(text, '.') !== text) return /^'.*'$/s.test(text) ? text.slice(1, -1) : text;
  return /^-?\d+$/.test(text) && !Number.isSafeInteger(Number(text)) ? BigInt(text) : Number(text);
}

export async function query(terminal: Terminal, path: string, text: string, flags: QueryFlags): Promise<number> {
  const parameters = Object.entries(flags.param ?? {}).map(([name, value]) => [name, parameterValue(value)]);
  const explains = flags.explain || flags.analyze;
  try {
    await withDatabase(path, { readOnly: parse(text).into === undefined || explains === true }, (db) => {
      const { query, domains, into } = compile(db, text, Object.fromEntries(parameters));
      if (explains)
        for (const line of query.explain({ analyze: flags.analyze }).trimEnd().split('\n')) tell(terminal.out, line);
      else if (into) tell(terminal.error, `created ${quoteName(into.relation)} with ${counted(into.store(), 'row')}`);
      else writeRows(terminal, domains, query, flags);
    });
    return EXIT.success;
  } catch (error) {
    return report(terminal.error, error, text);
  }
}

export async function exportCommand(
  terminal: Terminal,
  path: string,
  name: string,
  flags: OutputOptions,
): Promise<number> {
  await withDatabase(path, { readOnly: true }, (db) => {
    const key = db.relations().includes(name) ? ` | order ${db.relation(name).key.map(quoteName).join(', ')}` : '';
    const { query, domains } = compile(db, quoteName(name) + key);
    writeRows(terminal, domains, query, flags);
  });
  return EXIT.success;
}

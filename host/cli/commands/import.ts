import { closeSync, existsSync, openSync, rmSync } from 'node:fs';
import { type ImportOptions, type ImportReport, importFile, type Rejection } from '../../import/index.js';
import { quoteName } from '../../language/index.js';
import { counted } from '../../text/words.js';
import { withDatabase } from '../database.js';
import { EXIT, Failure, tell } from '../failure.js';
import { openInput, STANDARD_INPUT } from '../input.js';
import { discardOpenDatabase, interruptible } from '../interrupt.js';
import { ProgressBar } from '../output/progress.js';
import { aligned } from '../output/text.js';
import { type Terminal, writeAll } from '../terminal.js';

interface ImportFlags extends Omit<ImportOptions, 'key'> {
  readonly key?: string;
  readonly null?: string[];
  readonly type?: ImportOptions['types'];
  readonly rejects?: string;
}

const FORMAT_NAMES = { csv: 'CSV', json: 'JSON', jsonl: 'JSON Lines' } as const;
const DATE_NAMES = { dmy: ', day first', mdy: ', month first' } as const;
/** Loading gains little from a cache, and this keeps the whole process small. */
const CACHE_BYTES = 32 * 1024 * 1024;

/** The file of rejected rows, which exists only once there is one. */
class Rejects {
  readonly #path: string;
  #descriptor: number | undefined;

  constructor(path: string) {
    if (existsSync(path)) throw new Failure(`${path} exists, and --rejects does not overwrite a file`);
    this.#path = path;
  }

  add({ text, header }: Rejection): void {
    const heading = this.#descriptor === undefined && header !== undefined ? `${header}\n` : '';
    this.#descriptor ??= openSync(this.#path, 'wx');
    writeAll(this.#descriptor, Buffer.from(`${heading}${text}\n`));
  }

  close(isWanted: boolean): void {
    if (this.#descriptor === undefined) return;
    closeSync(this.#descriptor);
    if (!isWanted) rmSync(this.#path);
  }
}

function reportLines(report: ImportReport, file: string, { rejects }: ImportFlags): string[] {
  const { delimiter, columns, rows, skipped, replaced, rejected } = report;
  const relation = quoteName(report.relation);
  const layout = delimiter === undefined ? '' : `, separated by ${delimiter === '\t' ? 'tabs' : `"${delimiter}"`}`;
  const key = report.key.map(quoteName).join(', ');
  const outcome = [
    report.created
      ? `created ${relation} with ${counted(rows, 'row')}, key ${key}`
      : `added ${counted(rows, 'row')} to ${relation}`,
  ];
  if (skipped > 0) outcome.push(`skipped ${counted(skipped, 'duplicate')}`);
  if (replaced > 0) outcome.push(`replaced ${counted(replaced, 'row')}`);
  if (rejected > 0) outcome.push(`wrote ${counted(rejected, 'bad row')} to ${rejects}`);
  return [
    `${file}: ${FORMAT_NAMES[report.format]} in ${report.encoding.toUpperCase()}${layout}`,
    ...aligned(
      columns.map(({ name, type, decimal, dates }) => [
        quoteName(name),
        `${type}${decimal ? ', decimal comma' : ''}${dates ? DATE_NAMES[dates] : ''}`,
      ]),
    ),
    ...report.notes.map((note) => `note: ${note}`),
    outcome.join('; '),
  ];
}

export async function importCommand(
  terminal: Terminal,
  path: string,
  file: string,
  flags: ImportFlags,
): Promise<number> {
  const isPiped = file === STANDARD_INPUT;
  if (isPiped && flags.as === undefined) throw new Failure('standard input needs --as NAME', EXIT.usage);
  const rejects = flags.rejects === undefined ? undefined : new Rejects(flags.rejects);
  const bar = new ProgressBar(terminal.error);
  const options: ImportOptions = {
    ...flags,
    fileName: isPiped ? undefined : file,
    key: flags.key?.split(',').map((name) => name.trim()),
    header: flags.header ? undefined : false,
    nulls: flags.null,
    types: flags.type,
    onProgress: (progress) => bar.update(progress),
    onReject:
      rejects &&
      ((rejection) => {
        rejects.add(rejection);
        bar.clear();
        tell(terminal.error, `line ${rejection.line}: ${rejection.reason}`);
      }),
  };
  // The input comes first, since whatever is piping it may have this database open.
  const input = openInput(file, terminal.input);
  const existed = existsSync(path);
  let isOurs = false;
  let report: ImportReport | undefined;
  const discard = (): void => {
    bar.clear();
    rejects?.close(false);
    discardOpenDatabase(path);
  };
  try {
    await withDatabase(path, { create: true, cacheBytes: CACHE_BYTES }, (db) => {
      isOurs = !existed && db.relations().length === 0;
      const load = (): ImportReport => importFile(db, input, options);
      report = isOurs ? interruptible(load, discard) : load();
    });
  } finally {
    bar.clear();
    input.close();
    rejects?.close(report !== undefined);
    if (isOurs && report === undefined) rmSync(path, { force: true });
  }
  for (const line of reportLines(report as ImportReport, isPiped ? 'standard input' : file, flags))
    tell(terminal.error, line);
  return EXIT.success;
}

import type { Database } from '../relation/database.js';
import type { Domain, TypeName } from '../session/domain.js';
import { converterOf } from './convert.js';
import { detectEncoding } from './encoding.js';
import { Inference } from './infer.js';
import { type Counts, Loader } from './load.js';
import { checkOptions, type ImportOptions, invalidOption, type Progress } from './options.js';
import type { Table } from './records.js';
import { byteSource, type ImportSource } from './source.js';
import { survey } from './survey.js';
import { openTable } from './table.js';
import { existingTarget, newTarget } from './target.js';

/** What an import decided and did. */
export interface ImportReport extends Readonly<Counts> {
  readonly relation: string;
  /** False if the rows were added to a relation that existed. */
  readonly created: boolean;
  readonly key: readonly string[];
  readonly format: Table['format'];
  readonly encoding: string;
  /** Undefined for JSON. */
  readonly delimiter: string | undefined;
  /** The file's columns, each with how its numbers or dates were read if that is not the standard way. */
  readonly columns: readonly { name: string; type: TypeName; decimal?: ','; dates?: 'dmy' | 'mdy' }[];
  /** Guesses and changes that a person should see. */
  readonly notes: readonly string[];
}

function relationName({ as, fileName }: ImportOptions): string {
  const name = as ?? fileName?.replace(/^.*[/\\]/, '').replace(/(?<=.)\.\w+$/, '');
  if (name === undefined) throw invalidOption('the relation needs a name: give `as` or `fileName`');
  return name;
}

/** Loads a CSV, TSV, JSON or JSON Lines file into a relation, all or nothing. */
export function importFile(db: Database, file: ImportSource, given: ImportOptions = {}): ImportReport {
  const options = { ...given, fileName: given.fileName ?? (file as Partial<File> | undefined)?.name };
  checkOptions(options);
  const name = relationName(options);
  const created = !db.relations().includes(name);
  const target = created ? newTarget(db, name, options) : existingTarget(db.relation(name), options);

  let phase: Progress['phase'] | undefined = 'encoding';
  const source = byteSource(file, (bytes) => phase && options.onProgress?.({ phase, bytes, size: source.size }));
  const encoding = detectEncoding(source, options.encoding);
  phase = undefined;
  const table = openTable(source, encoding, options);

  phase = 'types';
  const nulls = new Set(options.nulls);
  const isNull = (text: string): boolean =>
    (text === '' && table.format === 'csv') || (nulls.size > 0 && nulls.has(text.trim()));
  const surveyed = survey(table, { givenType: target.typeOf, isNull, allowsRejects: options.onReject !== undefined });
  const inference = new Inference(surveyed.columns, table.delimiter, options);
  const readings = surveyed.columns.map((column) => inference.readingOf(column));
  const notes = [...table.notes(), ...inference.notes];

  phase = 'loading';
  return db.transaction(() => {
    const { relation, names } = target.prepare(surveyed, readings, notes);
    const domains = new Map(relation.domains.map((domain) => [domain.name, domain]));
    const feeds = readings.map((reading, index) => ({
      domain: domains.get(names[index]) as Domain,
      convert: converterOf(reading, isNull),
    }));
    const counts = new Loader(relation, feeds, options).load(table);
    const columns = readings.map(({ decimal, dates }, index) => ({
      name: names[index],
      type: feeds[index].domain.type,
      ...(decimal === ',' && { decimal }),
      ...(dates && { dates }),
    }));
    const { format, delimiter } = table;
    return { relation: name, created, key: relation.key, format, encoding, delimiter, columns, notes, ...counts };
  });
}

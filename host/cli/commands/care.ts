import type { Database } from '../../index.js';
import { counted } from '../../text/words.js';
import { withDatabase } from '../database.js';
import { EXIT, Failure, tell } from '../failure.js';
import { byteCount } from '../output/text.js';
import type { Terminal } from '../terminal.js';

function sizeOf(db: Database): string {
  const { pages, pageSize } = db.stats();
  return byteCount(pages * pageSize);
}

export async function check(terminal: Terminal, path: string): Promise<number> {
  const problems = await withDatabase(path, { readOnly: true }, (db) => db.check());
  for (const line of problems.length === 0 ? ['ok'] : problems) tell(terminal.out, line);
  if (problems.length > 0) throw new Failure(`${path} has ${counted(problems.length, 'problem')}`);
  return EXIT.success;
}

export async function compact(terminal: Terminal, path: string): Promise<number> {
  await withDatabase(path, {}, (db) => {
    const before = sizeOf(db);
    db.compact();
    tell(terminal.error, `compacted ${path} from ${before} to ${sizeOf(db)}`);
  });
  return EXIT.success;
}

export async function backup(terminal: Terminal, path: string, copy: string): Promise<number> {
  await withDatabase(path, { readOnly: true }, (db) => db.backup(copy));
  tell(terminal.error, `copied ${path} to ${copy}`);
  return EXIT.success;
}

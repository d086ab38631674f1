// Loaded databases are kept between runs. Deleting the folder is always safe.

import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const CACHE = fileURLToPath(new URL('../.cache', import.meta.url));

/** The folder that `fill` fills. It is filled again when a file that decides its contents changes; `sources` are those. */
export async function cached(
  name: string,
  sources: readonly string[],
  fill: (folder: string) => Promise<unknown>,
): Promise<string> {
  const hash = createHash('sha256');
  for (const source of ['common/tables.ts', 'common/random.ts', ...sources])
    hash.update(readFileSync(new URL(`../${source}`, import.meta.url)));
  const folder = join(CACHE, `${name}-${hash.digest('hex').slice(0, 12)}`);
  if (existsSync(folder)) return folder;
  console.error(`Loading the data of ${name}, once.`);
  mkdirSync(CACHE, { recursive: true });
  for (const stale of readdirSync(CACHE).filter((each) => each.startsWith(`${name}-`)))
    rmSync(join(CACHE, stale), { recursive: true });
  const unfinished = mkdtempSync(join(CACHE, `${name}-unfinished-`));
  try {
    await fill(unfinished);
    renameSync(unfinished, folder);
  } finally {
    rmSync(unfinished, { recursive: true, force: true });
  }
  return folder;
}

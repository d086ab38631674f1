// The shell's history. It is a convenience, so a file that cannot be read or written is no error.

import { readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

export const HISTORY_LINES = 1000;

const historyPath = (): string => process.env.RELAM_HISTORY ?? join(homedir(), '.relam_history');

/** The newest first, as readline has them. */
export function readHistory(): string[] {
  try {
    return readFileSync(historyPath(), 'utf8').split('\n').filter(Boolean).reverse().slice(0, HISTORY_LINES);
  } catch {
    return [];
  }
}

export function writeHistory(lines: readonly string[]): void {
  try {
    writeFileSync(historyPath(), `${lines.toReversed().join('\n')}\n`, { mode: 0o600 });
  } catch {
    // The session's own history still works.
  }
}

// A process or worker that does to a lock whatever a test asks, one line of JSON at a time.

import fs, { readFileSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { createInterface } from 'node:readline';
import { acquireLock } from '../../host/platform/node/lock.js';
import type { LockOutcome } from '../../host/platform/platform.js';

export type Command =
  | { do: 'acquire'; path: string; readOnly?: boolean; timeout?: number; at?: number }
  | { do: 'release' }
  | { do: 'count'; path: string; times: number }
  | { do: 'become'; user: number }
  | { do: 'lack room' }
  | { do: 'identify' };

export interface Reply {
  held?: boolean;
  holder?: string;
  code?: string;
  pid?: number;
}

let outcome: LockOutcome | undefined;

function obey(command: Command): Reply {
  switch (command.do) {
    case 'acquire':
      while (Date.now() < (command.at ?? 0));
      outcome = acquireLock(command.path, { readOnly: command.readOnly ?? false, timeout: command.timeout ?? 0 });
      return outcome.held ? { held: true } : outcome;
    case 'release':
      if (outcome?.held) outcome.release();
      return {};
    case 'count':
      // Two owners at once would lose an increment.
      for (let done = 0; done < command.times; ) {
        const turn = acquireLock(command.path, { readOnly: false, timeout: 0 });
        if (!turn.held) continue;
        writeFileSync(command.path, String(Number(readFileSync(command.path, 'utf8')) + 1), { flag: 'r+' });
        turn.release();
        done++;
      }
      return {};
    case 'become':
      process.setgid?.(command.user);
      process.setuid?.(command.user);
      return {};
    case 'lack room':
      fs.mkdirSync = (path) => {
        throw Object.assign(new Error('refused'), { code: fs.existsSync(path) ? 'EEXIST' : 'ENOSPC' });
      };
      syncBuiltinESMExports();
      return {};
    case 'identify':
      return { pid: process.pid };
  }
}

for await (const line of createInterface({ input: process.stdin })) {
  try {
    console.log(JSON.stringify(obey(JSON.parse(line))));
  } catch (error) {
    console.log(JSON.stringify({ code: (error as NodeJS.ErrnoException).code ?? String(error) }));
  }
}

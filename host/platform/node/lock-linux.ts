// Within one boot and one set of namespaces, a thread ID and its start time name one thread for good.

import { existsSync, readFileSync, readlinkSync } from 'node:fs';
import { attempt, judgeProcessId, type Verdict } from './lock-evidence.js';
import { errorCode } from './system.js';

export interface LinuxThread {
  pid: string;
  /** "0" when the whole process is meant. */
  thread: string;
  started: string;
  namespaces: string;
  boot: string;
}

/** The kernel gives the machine's own PID namespace this fixed number. */
const INITIAL_PID_NAMESPACE = '4026531836';
const PF_EXITING = 4;

/** As much as /proc tells of the calling thread. */
export function currentLinuxThread(): Partial<LinuxThread> {
  const boot = attempt(() => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').replace(/[^\da-f]/g, ''));
  if (!boot) return {};
  const identity = attempt(() => {
    const [pid, , thread] = readlinkSync('/proc/thread-self').split('/');
    // A /proc that was mounted for another PID namespace numbers processes differently.
    if (pid !== String(process.pid)) return undefined;
    // Start times are shown shifted by the reader's time namespace, which older kernels lack.
    const namespaces = `${namespaceNumber('pid')}-${attempt(() => namespaceNumber('time')) ?? 0}`;
    return { thread, started: readStatus('/proc/thread-self/stat').started, namespaces };
  });
  return { boot, ...identity };
}

export function isInContainer({ namespaces }: LinuxThread): boolean {
  return !namespaces.startsWith(`${INITIAL_PID_NAMESPACE}-`);
}

/** Judges a thread of the caller's own boot and namespaces. */
export function judgeLinuxThread({ pid, thread, started }: LinuxThread): Verdict {
  const wholeProcess = thread === '0';
  try {
    const status = readStatus(wholeProcess ? `/proc/${pid}/stat` : `/proc/${pid}/task/${thread}/stat`);
    // A process shows as a zombie once its first thread has ended, though others may still be writing.
    const ended = status.exiting && !(wholeProcess && status.threadCount > 1);
    return ended || status.started !== started ? 'dead' : 'alive';
  } catch (error) {
    if (errorCode(error) !== 'ENOENT' && errorCode(error) !== 'ESRCH') return 'unknown';
    // The mount option hidepid makes another user's process look absent, but not to a signal.
    return existsSync(`/proc/${pid}`) ? 'dead' : judgeProcessId(pid);
  }
}

function namespaceNumber(kind: 'pid' | 'time'): string {
  return readlinkSync(`/proc/self/ns/${kind}`).replace(/\D/g, '');
}

function readStatus(path: string): { exiting: boolean; threadCount: number; started: string } {
  const line = readFileSync(path, 'utf8');
  // Field 2, the command, may itself hold spaces and parentheses.
  const fields = line.slice(line.lastIndexOf(')') + 2).split(' ');
  const field = (number: number): string => fields[number - 3];
  if (field(22) === undefined) throw new Error(`${path} is incomplete`);
  return {
    exiting: field(3) === 'Z' || (Number(field(9)) & PF_EXITING) !== 0,
    threadCount: Number(field(20)),
    started: field(22),
  };
}

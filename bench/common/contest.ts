// Runs one query on several engines: their answers are compared, they warm up, and then they take turns.

import { type Answer, difference } from './answers.js';
import type { Engine } from './engine.js';
import { median } from './figures.js';
import type { EngineName } from './trial.js';
import type { Order, Reply } from './worker.js';

export interface Entry {
  name: string;
  isOrdered: boolean;
  /** How many sets of arguments it has. */
  variants: number;
}

/** Times are in milliseconds. */
export interface Pace {
  warmUp: number;
  turn: number;
  rounds: number;
  /** An engine takes no more turns once its turns have lasted this long. */
  enough: number;
  /** A call that lasts longer is cut short. */
  budget: number;
}

export interface Timing {
  /** Nanoseconds a call, in each turn. */
  times: number[];
  /** Its one time is then the budget, and its true time is longer. */
  isCut?: boolean;
}

export interface Outcome {
  timings: Partial<Record<EngineName, Timing>>;
  /** Of the first variant's answer. */
  rows?: number;
  hasFailed?: boolean;
}

/** The slowest engine gets this many turns' time for a pass over the variants; beyond that, all run fewer of them. */
const LONGEST_PASS = 5;

function firstDifference(entry: Entry, answers: Map<Engine, Answer[]>): string | undefined {
  const [first, ...others] = answers;
  for (const [engine, given] of others)
    for (const [variant, answer] of given.slice(0, first[1].length).entries()) {
      const how = difference(first[1][variant], answer, entry.isOrdered);
      if (how) return `${first[0].name} and ${engine.name} differ on variant ${variant}: ${how}`;
    }
  return undefined;
}

export async function contest(engines: readonly Engine[], entry: Entry, pace: Pace): Promise<Outcome> {
  const outcome: Outcome = { timings: {} };
  const fail = (why: string): void => {
    console.error(`FAILED ${entry.name}: ${why}`);
    outcome.hasFailed = true;
    process.exitCode = 1;
  };
  async function ask(engine: Engine, task: Order['task'], variants: number, milliseconds: number): Promise<Reply> {
    const reply = await engine.ask({ task, name: entry.name, variants, milliseconds }, pace.budget);
    if (!reply) outcome.timings[engine.name] = { times: [pace.budget * 1e6], isCut: true };
    if (reply?.error) fail(`${engine.name}: ${reply.error}`);
    return reply ?? {};
  }

  const answers = new Map<Engine, Answer[]>();
  const firstMilliseconds = new Map<Engine, number>();
  for (const engine of engines) {
    const reply = await ask(engine, 'answer', entry.variants, 2 * LONGEST_PASS * pace.turn);
    if (!reply.answers) continue;
    answers.set(engine, reply.answers);
    firstMilliseconds.set(engine, (reply.nanoseconds ?? 0) / 1e6);
    outcome.rows = reply.answers[0].length;
  }
  const how = firstDifference(entry, answers);
  if (how) fail(how);

  // Every engine is timed on the same variants, and only on those whose answers were compared.
  const affordable = Math.floor((LONGEST_PASS * pace.turn) / Math.max(...firstMilliseconds.values()));
  const variants = Math.max(1, Math.min(affordable, ...[...answers.values()].map(({ length }) => length)));
  const spent = new Map([...answers.keys()].map((engine) => [engine, 0]));
  for (const [engine, first] of firstMilliseconds)
    if (first < pace.enough / pace.rounds) await ask(engine, 'time', variants, pace.warmUp);
  for (let round = 0; round < pace.rounds; round++)
    for (const [engine, before] of round % 2 === 0 ? [...spent] : [...spent].reverse()) {
      const timing = outcome.timings[engine.name] ?? { times: [] };
      if (timing.isCut || before >= pace.enough) continue;
      const { nanoseconds } = await ask(engine, 'time', variants, pace.turn);
      if (nanoseconds === undefined) continue;
      outcome.timings[engine.name] = { times: [...timing.times, nanoseconds] };
      spent.set(engine, before + (nanoseconds * variants) / 1e6);
    }
  return outcome;
}

/** The peer's median time over relam's. There is none unless both ran and one of them finished. */
export function ratioOf({ timings }: Outcome, own: EngineName, peer: EngineName): number | undefined {
  const [ours, theirs] = [timings[own], timings[peer]];
  return ours && theirs && !(ours.isCut && theirs.isCut) ? median(theirs.times) / median(ours.times) : undefined;
}

/** Of the engines that have one. A query that is too slow to run shows only estimates. */
export async function plansOf(engines: readonly Engine[], name: string, budget: number): Promise<string> {
  const plans: string[] = [];
  for (const engine of engines) {
    const order = { name, variants: 1, milliseconds: 0 };
    const reply =
      (await engine.ask({ task: 'analyze', ...order }, budget)) ??
      (await engine.ask({ task: 'explain', ...order }, budget));
    const plan = reply?.plan ?? reply?.error;
    if (plan) plans.push(`${engine.name}:\n${plan.replace(/^/gm, '  ')}`);
  }
  return plans.join('\n');
}

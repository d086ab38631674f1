// One engine's process. It runs and times the trials that it is asked for.

import { type Answer, answerOf } from './answers.js';
import type { EngineName, Start, Trial } from './trial.js';

export interface Order {
  task: keyof typeof TASKS;
  name: string;
  variants: number;
  milliseconds: number;
}

export interface Reply {
  /** For one call. There is none if the engine has no such trial. */
  nanoseconds?: number;
  answers?: Answer[];
  plan?: string;
  error?: string;
}

/** Runs each variant once, or as many as there is time for. */
async function answer({ run, writes }: Trial, { variants, milliseconds }: Order): Promise<Reply> {
  const answers: Answer[] = [];
  let spent = 0;
  writes?.begin();
  for (let variant = 0; variant < variants && spent <= milliseconds; variant++) {
    const started = performance.now();
    const result = await run(variant);
    spent += performance.now() - started;
    answers.push([...answerOf(result), ...answerOf(writes?.effect(variant))]);
  }
  writes?.rollback();
  return { answers, nanoseconds: (spent * 1e6) / answers.length };
}

/** Makes whole passes over the variants until the time is up. */
async function time({ run, writes }: Trial, { variants, milliseconds }: Order): Promise<Reply> {
  const end = performance.now() + milliseconds;
  let [spent, calls, now] = [0, 0, 0];
  do {
    writes?.begin();
    const started = performance.now();
    for (let variant = 0; variant < variants; variant++) {
      const result = run(variant);
      if (result instanceof Promise) await result;
    }
    now = performance.now();
    spent += now - started;
    calls += variants;
    writes?.rollback();
  } while (now < end);
  return { nanoseconds: (spent * 1e6) / calls };
}

const TASKS = {
  answer,
  time,
  analyze: (trial: Trial): Reply => ({ plan: trial.explain?.(true) }),
  explain: (trial: Trial): Reply => ({ plan: trial.explain?.(false) }),
};

const [suite, engine, loaded, own] = process.argv.slice(2);
const { start }: { start: Start } = await import(`../${suite}/trials.js`);
const trialNamed = await start(engine as EngineName, { loaded, own });
let current: { name: string; trial?: Trial } | undefined;

async function obey(order: Order): Promise<Reply> {
  try {
    if (current?.name !== order.name) current = { name: order.name, trial: trialNamed(order.name) };
    return current.trial ? await TASKS[order.task](current.trial, order) : {};
  } catch (error) {
    return { error: (error as Error).stack ?? String(error) };
  }
}

process.on('message', async (order: Order) => process.send?.(await obey(order)));
process.on('disconnect', () => process.exit());
process.send?.({});

// A physical plan as a tree of text.

import type { Step } from './step.js';

export interface Work {
  readonly rows: number;
  readonly pages: number;
}

export function showCount(count: number): string {
  return Math.round(count).toLocaleString('en-US');
}

function linesOf(step: Step, work: ReadonlyMap<Step, Work>): string[] {
  const inputs = step.supply && 'source' in step.supply ? [step.supply.source] : step.inputs;
  const title = step.title();
  if (title === '') return linesOf(inputs[0], work);
  const done = work.get(step);
  const figures = [`estimate ${showCount(step.rows())}`];
  if (done) figures.push(`rows ${showCount(done.rows)}`);
  if (done?.pages) figures.push(`pages ${showCount(done.pages)}`);
  const below = inputs.flatMap((input, index) => {
    const [first, rest] = index === inputs.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
    return linesOf(input, work).map((line, row) => (row === 0 ? first : rest) + line);
  });
  return [`${title}  (${figures.join(', ')})`, ...below];
}

/** `work` is from the core's profile, if the plan has been run. */
export function explain(root: Step, hasFilter: boolean, work: ReadonlyMap<Step, Work> = new Map()): string {
  const lines = linesOf(root, work);
  if (!hasFilter) return lines.join('\n');
  return ['filter in JavaScript', ...lines.map((line, row) => (row === 0 ? '└─ ' : '   ') + line)].join('\n');
}

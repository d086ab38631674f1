// A physical plan as a tree of text.

import type { Step } from './step.js';

export interface Work {
  readonly rows: number;
  readonly pages: number;
}

export function showCount(count: number): string {
  return Math.round(count).toLocaleString('en-US');
}

/** `branches` are the shared ones that have been shown, in order. */
function linesOf(step: Step, work: ReadonlyMap<Step, Work>, branches: Step[]): string[] {
  let inputs = step.supply && 'source' in step.supply ? [step.supply.source] : step.inputs;
  let title = step.title();
  if (step.shared) {
    const branch = step.shared();
    inputs = branches.includes(branch) ? [] : [branch];
    title += ` ${branches.indexOf(branch) + 1 || branches.push(branch)}${inputs.length === 0 ? ' again' : ''}`;
  }
  if (title === '') return inputs.length > 0 ? linesOf(inputs[0], work, branches) : [];
  const done = work.get(step);
  const figures = [`estimate ${showCount(step.rows())}`];
  if (done) figures.push(`rows ${showCount(done.rows)}`);
  if (done?.pages) figures.push(`pages ${showCount(done.pages)}`);
  const below = inputs.flatMap((input, index) => {
    const [first, rest] = index === inputs.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
    return linesOf(input, work, branches).map((line, row) => (row === 0 ? first : rest) + line);
  });
  return [`${title}  (${figures.join(', ')})`, ...below];
}

/** `notes` are of steps that were left out. `work` is from the core's profile, if the plan has been run. */
export function explain(
  root: Step,
  hasFilter: boolean,
  notes: readonly string[],
  work: ReadonlyMap<Step, Work> = new Map(),
): string {
  const lines = linesOf(root, work, []);
  const tree = hasFilter
    ? ['filter in JavaScript', ...lines.map((line, row) => (row === 0 ? '└─ ' : '   ') + line)]
    : lines;
  return [...tree, ...notes].join('\n');
}

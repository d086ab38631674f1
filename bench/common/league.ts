// Runs a fixed list of queries, and reports each one's ratios and their means.

import { contest, type Entry, type Outcome, type Pace, plansOf, ratioOf, type Timing } from './contest.js';
import { type Site, withEngines } from './engine.js';
import { type Figure, type Findings, geometricMean, median, showAgainst, showTime, spread, table } from './figures.js';
import { chosen, numberOf, type Options } from './options.js';
import type { EngineName } from './trial.js';

/** A column of ratios, with the targets for its geometric mean and for its least. */
export interface Comparison {
  title: string;
  own: EngineName;
  peer: EngineName;
  mean: number;
  least: number;
}

export interface League {
  site: Site;
  entries: Entry[];
  comparisons: Comparison[];
  pace: Pace;
}

type Results = Map<string, Outcome>;

export function showTiming(timing: Timing | undefined): string {
  if (!timing) return 'not measured';
  return timing.isCut
    ? `over ${showTime(timing.times[0])}`
    : `${showTime(median(timing.times))} ±${spread(timing.times)}%`;
}

function ratioCell(outcome: Outcome, { own, peer, least }: Comparison): string {
  const ratio = ratioOf(outcome, own, peer);
  if (ratio === undefined) return 'not measured';
  const bound = outcome.timings[own]?.isCut ? 'under ' : outcome.timings[peer]?.isCut ? 'over ' : '';
  return `${bound}${showAgainst(ratio, least)}`;
}

function summaryOf(results: Results, comparisons: readonly Comparison[]): string {
  const rows = comparisons.map((comparison) => {
    const { title, own, peer, mean, least } = comparison;
    const ranked = [...results]
      .flatMap(([name, outcome]) => {
        const ratio = ratioOf(outcome, own, peer);
        return ratio === undefined ? [] : [{ name, outcome, ratio }];
      })
      .sort((a, b) => a.ratio - b.ratio);
    if (ranked.length === 0) return [title, 'not measured', '', '', '', ''];
    const cut = ranked.filter(({ outcome }) => outcome.timings[own]?.isCut || outcome.timings[peer]?.isCut).length;
    const named = ({ name, outcome }: (typeof ranked)[number]): string => `${ratioCell(outcome, comparison)} (${name})`;
    return [
      title,
      `${showAgainst(geometricMean(ranked.map(({ ratio }) => ratio)), mean)}${cut > 0 ? `, with ${cut} cut short` : ''}`,
      named(ranked[0]),
      named(ranked[ranked.length - 1]),
      `${ranked.filter(({ ratio }) => ratio < 1).length} of ${ranked.length}`,
      `${mean}×${least > 0 ? `; none under ${least}×` : ''}`,
    ];
  });
  return table([['relam', 'Geometric mean', 'Worst', 'Best', 'Slower in', 'Target'], ...rows]);
}

function figuresOf(results: Results, comparisons: readonly Comparison[]): Figure[] {
  return [...results].flatMap(([work, outcome]) =>
    comparisons.flatMap(({ title, own, peer }) =>
      [own, peer].flatMap((engine): Figure[] => {
        const timing = outcome.timings[engine];
        if (!timing) return [];
        const ratio = engine === peer ? ratioOf(outcome, own, peer) : undefined;
        const times = { nanoseconds: median(timing.times), spread: spread(timing.times) };
        return [{ scenario: title, work, engine, ...times, ratio, note: timing.isCut ? 'cut short' : undefined }];
      }),
    ),
  );
}

export async function runLeague(league: League, options: Options): Promise<Omit<Findings, 'peers'>> {
  const { site, entries, comparisons } = league;
  const only = chosen(
    options.only,
    entries.map(({ name }) => name),
  );
  const pace = { ...league.pace, budget: 1000 * numberOf(options.budget, league.pace.budget / 1000) };
  const names = [...new Set([...comparisons.map(({ own }) => own), ...comparisons.map(({ peer }) => peer)])];
  const heads = ['', 'rows', ...names, ...comparisons.map(({ title }) => title)];
  const print = (cells: string[]): void =>
    console.log(
      cells
        .map((cell, at) => cell.padEnd(at === 1 ? 5 : Math.max(15, heads[at].length)))
        .join('  ')
        .trimEnd(),
    );
  const results: Results = new Map();
  print(heads);
  await withEngines(names, { ...site, profile: options.profile }, async (engines) => {
    for (const entry of entries.filter(({ name }) => only.includes(name))) {
      const outcome = await contest(engines, entry, pace);
      results.set(entry.name, outcome);
      print([
        entry.name,
        String(outcome.rows ?? ''),
        ...names.map((name) => showTiming(outcome.timings[name])),
        ...comparisons.map((comparison) => ratioCell(outcome, comparison)),
      ]);
      if (options.explain) console.log(`${await plansOf(engines, entry.name, pace.budget)}\n`);
    }
  });
  const section = summaryOf(results, comparisons);
  console.log(`\n${section}`);
  return { section, figures: figuresOf(results, comparisons) };
}

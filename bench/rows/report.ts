// A scenario's results, as a table and as lines of the data file.

import { type Figure, median, showAgainst, spread, table } from '../common/figures.js';
import { nameOf } from './data.js';
import type { Measurements } from './measure.js';
import { ENGINES, type EngineName, WORKS, type WorkName } from './works.js';

export function ratioOf({ times }: Measurements, work: WorkName, peer: EngineName): number | undefined {
  const [own, other] = [times[work]?.relam, times[work]?.[peer]];
  return own && other ? median(other) / median(own) : undefined;
}

function showTimes(times: readonly number[]): string {
  const middle = median(times);
  return `${middle.toLocaleString('en-US', { maximumFractionDigits: middle < 20 ? 1 : 0 })} ±${spread(times)}%`;
}

function ratioCell(result: Measurements, work: WorkName, peer: EngineName): string {
  const ratio = ratioOf(result, work, peer);
  const targets: Partial<Record<EngineName, number>> = WORKS[work].targets(result.scenario.rowCount);
  return ratio === undefined ? '' : showAgainst(ratio, targets[peer] ?? 0);
}

function worksIn({ times }: Measurements): WorkName[] {
  return Object.keys(times) as WorkName[];
}

function megabytes({ fileBytes }: Measurements, name: EngineName): string {
  return fileBytes[name] ? (fileBytes[name] / 1e6).toFixed(1) : '';
}

/** Times, with half their range, and ratios. */
export function detail(result: Measurements): string {
  const peers = ENGINES.filter(
    (name) => name !== 'relam' && worksIn(result).some((work) => result.times[work]?.[name]),
  );
  const rows = worksIn(result).map((work) => {
    const times = result.times[work] ?? {};
    const cells = peers.map((peer) =>
      times[peer] ? `${ratioCell(result, work, peer)} (${showTimes(times[peer])})` : '',
    );
    return [WORKS[work].title, showTimes(times.relam ?? []), ...cells];
  });
  return table([
    [nameOf(result.scenario), 'relam, ns', ...peers],
    ...rows,
    ['file, MB', megabytes(result, 'relam'), ...peers.map((peer) => megabytes(result, peer))],
  ]);
}

export function figuresOf(result: Measurements): Figure[] {
  const scenario = nameOf(result.scenario);
  const timed = worksIn(result).flatMap((work) =>
    ENGINES.flatMap((engine): Figure[] => {
      const times = result.times[work]?.[engine];
      if (!times) return [];
      const ratio = engine === 'relam' ? undefined : ratioOf(result, work, engine);
      return [{ scenario, work: WORKS[work].title, engine, nanoseconds: median(times), spread: spread(times), ratio }];
    }),
  );
  const sizes = ENGINES.filter((engine) => result.fileBytes[engine]).map(
    (engine): Figure => ({ scenario, work: 'file', engine, note: `${megabytes(result, engine)} MB` }),
  );
  return [...timed, ...sizes];
}

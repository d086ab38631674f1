// The results as Markdown. A ratio is a peer's median time over relam's, so above 1 relam is the faster.

import { nameOf } from './data.js';
import type { Measurements } from './measure.js';
import { ENGINES, type EngineName, WORKS, type WorkName } from './works.js';

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function ratioOf({ times }: Measurements, work: WorkName, peer: EngineName): number | undefined {
  const [own, other] = [times[work]?.relam, times[work]?.[peer]];
  return own && other ? median(other) / median(own) : undefined;
}

export function table(rows: readonly (readonly string[])[]): string {
  const [head, ...body] = rows;
  return [head, head.map(() => '---'), ...body].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

export function showRatio(ratio: number): string {
  return ratio.toFixed(ratio < 1 ? 2 : ratio < 20 ? 1 : 0);
}

function showTimes(times: readonly number[]): string {
  const middle = median(times);
  const spread = Math.round((50 * (Math.max(...times) - Math.min(...times))) / middle);
  return `${middle.toLocaleString('en-US', { maximumFractionDigits: middle < 20 ? 1 : 0 })} ±${spread}%`;
}

/** A ratio that misses its target is in bold. */
function ratioCell(result: Measurements, work: WorkName, peer: EngineName): string {
  const ratio = ratioOf(result, work, peer);
  if (ratio === undefined) return '';
  const targets: Partial<Record<EngineName, number>> = WORKS[work].targets(result.scenario.rowCount);
  return ratio < (targets[peer] ?? 0) ? `**${ratio.toFixed(2)}×**` : `${showRatio(ratio)}×`;
}

function worksIn({ times }: Measurements): WorkName[] {
  return Object.keys(times) as WorkName[];
}

/** Times, with half their range, and ratios. */
export function detail(result: Measurements): string {
  const peers = ENGINES.filter(
    (name) => name !== 'relam' && worksIn(result).some((work) => result.times[work]?.[name]),
  );
  const megabytes = (name: EngineName): string =>
    result.fileBytes[name] ? (result.fileBytes[name] / 1e6).toFixed(1) : '';
  const rows = worksIn(result).map((work) => {
    const times = result.times[work] ?? {};
    const cells = peers.map((peer) =>
      times[peer] ? `${ratioCell(result, work, peer)} (${showTimes(times[peer])})` : '',
    );
    return [WORKS[work].title, showTimes(times.relam ?? []), ...cells];
  });
  const body = table([
    ['Work', 'relam, ns', ...peers],
    ...rows,
    ['file, MB', megabytes('relam'), ...peers.map(megabytes)],
  ]);
  return `### ${nameOf(result.scenario)}\n\n${body}`;
}

/** One peer, across scenarios. */
export function overview(results: readonly Measurements[], peer: EngineName): string {
  const heads = results.map(({ scenario }) => `${scenario.keys}, ${scenario.order}`);
  const works = worksIn(results[0]).filter((work) => ratioOf(results[0], work, peer) !== undefined);
  const rows = works.map((work) => [WORKS[work].title, ...results.map((result) => ratioCell(result, work, peer))]);
  const sizes = results.map(({ fileBytes }) => (fileBytes.relam ?? 0) / (fileBytes[peer] ?? Number.NaN));
  const sizeCells = sizes.map((size) =>
    peer === 'better-sqlite3' && size > 1.4 ? `**${size.toFixed(2)}×**` : `${size.toFixed(2)}×`,
  );
  if (sizes.every(Number.isFinite)) rows.push(["relam's file, against the peer's", ...sizeCells]);
  return table([[`${results[0].scenario.rowCount.toLocaleString('en-US')} rows, against ${peer}`, ...heads], ...rows]);
}

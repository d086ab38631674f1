// Draws relam's speed as a multiple of better-sqlite3's: a bar for the first scenario, and a dot for each of the others.

import { showRatio } from '../common/figures.js';
import { nameOf } from './data.js';
import type { Measurements } from './measure.js';
import { ratioOf } from './report.js';
import { WORKS, type WorkName } from './works.js';

const PEER = 'better-sqlite3';
const [WIDTH, LEFT, RIGHT, TOP, ROW] = [760, 220, 700, 84, 24];
const TICKS = [0.5, 1, 2, 4, 8, 16, 32];
const [MET, MISSED, INK] = ['#2f7d9b', '#d9822b', '#24292f'];

function xOf(ratio: number): string {
  const [least, most] = [TICKS[0], TICKS[TICKS.length - 1]].map(Math.log2);
  const clamped = Math.min(most, Math.max(least, Math.log2(ratio)));
  return (LEFT + ((clamped - least) / (most - least)) * (RIGHT - LEFT)).toFixed(1);
}

function text(x: number | string, y: number, anchor: string, words: string, more = ''): string {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}"${more}>${words}</text>`;
}

export function chart(main: Measurements, others: readonly Measurements[]): string {
  const works = Object.keys(main.times) as WorkName[];
  const bottom = TOP + works.length * ROW;
  const grid = TICKS.flatMap((tick) => [
    `<path d="M${xOf(tick)} ${TOP - 4}V${bottom}" stroke="${tick === 1 ? INK : '#d8dee4'}"/>`,
    text(xOf(tick), bottom + 16, 'middle', `${tick}×`),
  ]);
  const rows = works.flatMap((work, index) => {
    const y = TOP + index * ROW;
    const ratio = ratioOf(main, work, PEER) ?? 1;
    const target = WORKS[work].targets(main.scenario.rowCount)[PEER] ?? 1;
    return [
      text(LEFT - 10, y + 15, 'end', WORKS[work].title),
      `<path d="M${xOf(1)} ${y + 11}H${xOf(ratio)}" stroke="${ratio >= target ? MET : MISSED}" stroke-width="14"/>`,
      ...others.map(
        (other) => `<circle cx="${xOf(ratioOf(other, work, PEER) ?? 1)}" cy="${y + 11}" r="2.2" opacity=".45"/>`,
      ),
      `<path d="M${xOf(target)} ${y + 1}v20" stroke="${INK}" stroke-width="2"/>`,
      text(WIDTH - 12, y + 15, 'end', `${showRatio(ratio)}×`, ' font-weight="600"'),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 28}" font-family="sans-serif" font-size="13" fill="${INK}">`,
    "<title>relam's speed as a multiple of better-sqlite3's</title>",
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(12, 24, 'start', "relam's speed as a multiple of better-sqlite3's", ' font-size="16" font-weight="600"'),
    text(12, 46, 'start', `Bars: ${nameOf(main.scenario)}. Dots: the other ${others.length} scenarios.`),
    text(12, 64, 'start', 'Upright marks: the targets. An orange bar misses its target.'),
    ...grid,
    ...rows,
    '</svg>\n',
  ].join('\n');
}

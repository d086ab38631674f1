// Arithmetic on measurements, and their printed forms. A ratio is a peer's time over relam's, so above 1 relam is the faster.

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Half the range, as a percentage of the median. */
export function spread(values: readonly number[]): number {
  return Math.round((50 * (Math.max(...values) - Math.min(...values))) / median(values));
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((total, value) => total + Math.log(value), 0) / values.length);
}

export function table(rows: readonly (readonly string[])[]): string {
  const [head, ...body] = rows;
  return [head, head.map(() => '---'), ...body].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

export function showRatio(ratio: number): string {
  return ratio < 0.1 ? ratio.toPrecision(2) : ratio.toFixed(ratio < 1 ? 2 : ratio < 20 ? 1 : 0);
}

/** A ratio that misses its target is in bold, with the digits that show it. */
export function showAgainst(ratio: number, target: number): string {
  return ratio < target ? `**${ratio < 1 ? showRatio(ratio) : ratio.toFixed(2)}×**` : `${showRatio(ratio)}×`;
}

export function showTime(nanoseconds: number): string {
  const [divisor, unit] = nanoseconds < 1e6 ? [1e3, 'µs'] : nanoseconds < 1e9 ? [1e6, 'ms'] : [1e9, 's'];
  return `${Number((nanoseconds / divisor).toPrecision(3))} ${unit}`;
}

/** A line of the data file. */
export interface Figure {
  scenario?: string;
  work: string;
  engine?: string;
  nanoseconds?: number;
  spread?: number;
  ratio?: number;
  note?: string;
}

/** What a suite has to publish. */
export interface Findings {
  /** The packages that it was measured against. */
  peers: string[];
  /** Its part of the page, in Markdown. */
  section: string;
  figures: Figure[];
  chart?: string;
}

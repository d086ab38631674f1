import type { Progress } from '../../import/index.js';
import type { Stream } from '../terminal.js';

const LABELS: Record<Progress['phase'], string> = { encoding: 'reading', types: 'finding types', loading: 'loading' };
const LABEL_WIDTH = 14;
const MOST_BAR_WIDTH = 40;
/** A smaller file is done before a bar could be read. */
const LEAST_BYTES = 1024 * 1024;

/** One line that is redrawn as the percentage changes. It shows only on a terminal. */
export class ProgressBar {
  readonly #stream: Stream;
  #shown = '';

  constructor(stream: Stream) {
    this.#stream = stream;
  }

  update({ phase, bytes, size = 0 }: Progress): void {
    const { columns } = this.#stream;
    if (columns === undefined || size < LEAST_BYTES) return;
    const width = Math.max(0, Math.min(MOST_BAR_WIDTH, columns - LABEL_WIDTH - ' 100% '.length));
    const percent = Math.floor((100 * bytes) / size);
    const bar = '█'.repeat((width * percent) / 100).padEnd(width, '░');
    const line = `${LABELS[phase].padEnd(LABEL_WIDTH)}${bar} ${String(percent).padStart(3)}%`;
    if (line !== this.#shown) this.#stream.write(`\r${line}`);
    this.#shown = line;
  }

  clear(): void {
    if (this.#shown !== '') this.#stream.write(`\r${' '.repeat(this.#shown.length)}\r`);
    this.#shown = '';
  }
}

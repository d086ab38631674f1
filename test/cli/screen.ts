import type { Stream, Terminal } from '../../host/cli/terminal.js';

export interface Captured extends Stream {
  text: string;
}

export interface Screen extends Terminal {
  readonly out: Captured;
  readonly error: Captured;
}

/** Keeps what is written. With `columns`, it passes for a terminal of that width. */
export function screen(columns?: number, hasColor = false, input = -1): Screen {
  const stream = (): Captured => ({
    text: '',
    columns,
    hasColor,
    write(text) {
      this.text += text;
    },
  });
  return { input, out: stream(), error: stream() };
}

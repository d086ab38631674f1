// What is legal, and almost surely a mistake.

export interface Warning {
  /** Stable, as an error's is. */
  readonly code: string;
  /** Says what to do about it. */
  readonly message: string;
}

type WarningCode =
  'JAVASCRIPT_OPERATOR' | 'OFFSET_AFTER_LIMIT' | 'AGGREGATE_AFTER_PROJECT' | 'LOST_ORDER' | 'IGNORED_PROPERTY';

export type Warn = (code: WarningCode, message: string) => void;

const REMEMBERED_MESSAGES = 1000;
const printed = new Set<string>();

export function printOnce({ code, message }: Warning): void {
  if (printed.has(message)) return;
  if (printed.size === REMEMBERED_MESSAGES) printed.clear();
  printed.add(message);
  console.warn(`relam: warning ${code}: ${message}`);
}

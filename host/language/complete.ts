import { quoteName } from './error.js';
import { STAGE_NAMES } from './parser.js';
import { AGGREGATE_NAMES, FUNCTION_NAMES } from './terms.js';

/** Closed quotes are passed over, so that an open one starts the word. */
const PIECES = /'[^']*'?|"[^"]*"?|[\p{L}\p{M}\p{N}_.]+|./gsu;
const BEFORE_RELATION = /(?:^|\|\s*(?:\w*join|product|union|intersect|difference|divide)\b)[\s(]*$/i;

export interface Completion {
  /** The end of the text that each choice would replace. */
  readonly word: string;
  readonly choices: string[];
}

/** What may be typed at the end of an unfinished query. `relations` has the names of each one's domains. */
export function complete(text: string, relations: ReadonlyMap<string, readonly string[]>): Completion {
  const pieces: string[] = text.match(PIECES) ?? [];
  const last = pieces.at(-1) ?? '';
  if (last.startsWith("'")) return { word: '', choices: [] };
  const word = /^["\p{L}_]/u.test(last) ? last : '';
  const before = text.slice(0, text.length - word.length);
  const spelt = (name: string): string => (word.startsWith('"') ? `"${name.replaceAll('"', '""')}"` : quoteName(name));
  let choices: readonly string[];
  if (/\|\s*$/.test(before)) choices = STAGE_NAMES;
  else if (BEFORE_RELATION.test(before)) choices = [...relations.keys()].map(spelt);
  else {
    const named = [...relations].filter(([name]) => pieces.includes(name) || pieces.includes(`"${name}"`));
    const calls = word === '' ? [] : [...FUNCTION_NAMES, ...AGGREGATE_NAMES].map((name) => `${name}(`);
    const domains = named.flatMap(([, names]) => names.map(spelt));
    choices = domains.some((name) => startsWith(name, word)) ? domains : calls;
  }
  return { word, choices: [...new Set(choices)].filter((choice) => startsWith(choice, word)) };
}

/** A name may be begun without the quote that it needs. */
function startsWith(choice: string, word: string): boolean {
  return [choice, choice.replace(/^"/, '')].some((form) => form.toLowerCase().startsWith(word.toLowerCase()));
}

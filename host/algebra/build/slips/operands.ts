// Which parts of a callback's source are expressions. It says "surely" only of what can be nothing else.

import { FORMS, FUNCTIONS } from '../functions.js';
import { everyToken, type Token } from './tokens.js';

/**
 * 'row' is what the callback was given. 'perhaps' is the result of a function that was shown the row or an expression.
 * `domain` is set if it is that domain and no more.
 */
export interface Meaning {
  readonly kind: 'row' | 'surely' | 'perhaps';
  readonly domain?: string;
}

export type Names = Map<string, Meaning>;

/** A name or brackets, and the members and calls that follow, up to the token at `end`. */
export interface Chain {
  readonly end: number;
  readonly meaning: Meaning | undefined;
  /** Whether it hands the row itself to a function whose source cannot be seen. */
  readonly delegates: boolean;
}

const METHODS = new Set([...Object.keys({ ...FUNCTIONS, ...FORMS }), 'between', 'isNotNull', 'neg', 'asc', 'desc']);
export const KEYWORDS: ReadonlySet<string> = new Set(
  'return if else while for switch case catch function const let var typeof void new await yield in of instanceof throw do'.split(
    ' ',
  ),
);

function meaningOfGroup(group: readonly Token[], names: Names): Meaning | undefined {
  // Compilers and coverage tools wrap an operand as `(temporary = x)` or `(count++, x)`.
  const start = group.findLastIndex(({ text }) => text === ',' || text === '=') + 1;
  const chain = chainAt(group, start, names);
  return chain?.end === group.length ? chain.meaning : undefined;
}

export function chainAt(tokens: readonly Token[], start: number, names: Names): Chain | undefined {
  const head = tokens[start];
  if (!head || !(head.text === '(' || (head.isName && !KEYWORDS.has(head.text)))) return undefined;
  let meaning = head.group ? meaningOfGroup(head.group, names) : names.get(head.text);
  let delegates = false;
  let end = start + 1;
  for (; end < tokens.length; end++) {
    const { text, group } = tokens[end];
    if (text === '.' && tokens[end + 1]?.isName) {
      const member = tokens[++end].text;
      const isCalled = tokens[end + 1]?.text === '(';
      if (meaning?.kind === 'row') {
        meaning = isCalled ? undefined : { kind: 'surely', domain: member };
      } else if (meaning && isCalled && METHODS.has(member)) {
        meaning = { kind: meaning.domain === '' ? 'surely' : meaning.kind };
        end++;
      } else {
        [meaning, delegates] = [undefined, false];
      }
    } else if (text === '[') {
      // A test of `row[name]` asks whether there is such a domain.
      [meaning, delegates] = [meaning?.kind === 'row' ? { kind: 'perhaps', domain: '' } : undefined, false];
    } else if (text === '(' && group) {
      meaning = everyToken(group).some((token) => token.isName && names.has(token.text))
        ? { kind: 'perhaps' }
        : undefined;
      delegates = group.some(
        (token, at) =>
          names.get(token.text)?.kind === 'row' && group[at - 1]?.text !== '.' && (group[at + 1]?.text ?? ',') === ',',
      );
    } else {
      break;
    }
  }
  return { end, meaning, delegates };
}

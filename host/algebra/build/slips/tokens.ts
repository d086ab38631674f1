// A function's source as tokens, with what lies between brackets as a group.

import jsTokens from 'js-tokens';

export interface Token {
  /** For a group, its opening bracket. */
  readonly text: string;
  readonly isName: boolean;
  readonly group?: Token[];
  /** Its place in the source. */
  readonly start: number;
  end: number;
}

const UNSEEN = new Set(['WhiteSpace', 'LineTerminatorSequence', 'MultiLineComment', 'SingleLineComment']);

export function tokensOf(source: string): Token[] {
  const top: Token = { text: '', isName: false, group: [], start: 0, end: source.length };
  const open = [top];
  let end = 0;
  for (const { type, value } of jsTokens(source)) {
    const start = end;
    end += value.length;
    if (UNSEEN.has(type)) continue;
    const sign = type === 'Punctuator' ? value : '';
    if (type === 'TemplateTail' || /^[)\]}]$/.test(sign)) {
      if (open.length > 1) (open.pop() as Token).end = end;
      continue;
    }
    const opens = type === 'TemplateHead' || /^[([{]$/.test(sign);
    const text = sign === '?.' ? '.' : value;
    const token = { text, isName: type === 'IdentifierName', group: opens ? [] : undefined, start, end };
    open[open.length - 1].group?.push(token);
    if (opens) open.push(token);
  }
  return top.group as Token[];
}

export function everyToken(tokens: readonly Token[]): Token[] {
  return tokens.flatMap((token) => (token.group ? [token, ...everyToken(token.group)] : token));
}

export function splitAtCommas(tokens: readonly Token[]): Token[][] {
  const parts: Token[][] = [[]];
  for (const token of tokens) {
    if (token.text === ',') parts.push([]);
    else parts[parts.length - 1].push(token);
  }
  return parts;
}

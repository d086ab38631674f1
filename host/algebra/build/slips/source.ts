// Finds JavaScript's operators applied to expressions, in the source of a callback. No object can refuse `&&`, `!` or
// `===`, so the source is the only place where some of them show.

import { type Chain, chainAt, KEYWORDS, type Meaning, type Names } from './operands.js';
import { everyToken, splitAtCommas, type Token, tokensOf } from './tokens.js';

export interface Slip {
  readonly operator: string;
  /** The operand, as it was written. */
  readonly text: string;
  readonly meaning: Meaning;
  /** As in `r.a !== null && r.a.gt(1)`, where the test does nothing and nothing is lost by it. */
  readonly isIdle: boolean;
}

export interface Reading {
  readonly slips: readonly Slip[];
  /** Whether it leaves its work to other functions and chooses nothing, so that all they build should be used. */
  readonly delegates: boolean;
}

const AFTER = /^(?:&&=?|\|\|=?|\?\?=?|\?|[!=]==?)$/;
const EQUALITY = /^[!=]==?$/;
const DECLARATION = /^(?:const|let|var)$/;
const CHOICE = /^(?:const|let|var|if|switch|\?|&&|\|\||\?\?)$/;

function parametersOf(list: readonly Token[]): Names {
  const names: Names = new Map();
  for (const [first] of splitAtCommas(list)) {
    if (first?.isName) names.set(first.text, { kind: 'row' });
    for (const part of first?.text === '{' ? splitAtCommas(first.group ?? []) : []) {
      const local = part[part.length - 1];
      if (part[0]?.text === '...') names.set(local.text, { kind: 'row' });
      else if (part[0]?.isName && local.isName && (part.length === 1 || (part.length === 3 && part[1].text === ':')))
        names.set(local.text, { kind: 'surely', domain: part[0].text });
    }
  }
  return names;
}

class Reader {
  readonly slips: Slip[] = [];
  delegates = false;
  private readonly assignments = new Map<string, number>();

  constructor(
    private readonly source: string,
    body: readonly Token[],
  ) {
    const all = everyToken(body);
    for (const [at, { text }] of all.entries())
      if (/^(?:&&|\|\||\?\?)?=$/.test(all[at + 1]?.text ?? '') && all[at - 1]?.text !== '.')
        this.assignments.set(text, this.assignmentsTo(text) + 1);
  }

  assignmentsTo(name: string): number {
    return this.assignments.get(name) ?? 0;
  }

  /** `isTest` says that the tokens are the condition of an `if` or a `while`. */
  read(tokens: readonly Token[], outer: Names, isTest = false): void {
    const names = new Map(outer);
    let [chainEnd, isDeclaring] = [0, false];
    for (const [at, token] of tokens.entries()) {
      const [before, after] = [tokens[at - 1]?.text ?? '', tokens[at + 1]?.text];
      isDeclaring = DECLARATION.test(before) || (isDeclaring && before !== ';');
      const isDeclared = isDeclaring && (DECLARATION.test(before) || before === ',');
      const isParameters =
        after === '=>' || (token.text === '(' && after === '{' && !/^(?:if|while|switch)$/.test(before));
      if (isDeclared || isParameters || before === 'for' || before === 'function') {
        // Whatever may be a new binding hides ours from here on.
        for (const { text } of everyToken([token])) names.delete(text);
        if (isDeclared && token.isName && after === '=') this.declare(tokens, at, names);
        continue;
      }
      const chain = at >= chainEnd && before !== '.' ? chainAt(tokens, at, names) : undefined;
      if (chain) {
        chainEnd = chain.end;
        this.delegates ||= chain.delegates;
        this.judge(tokens, at, chain, names, isTest);
      }
      if (token.group) this.read(token.group, names, before === 'if' || before === 'while');
    }
  }

  private declare(tokens: readonly Token[], at: number, names: Names): void {
    const { end = 0, meaning = undefined } = chainAt(tokens, at + 2, names) ?? {};
    const next = tokens[end];
    const isWhole =
      !next || next.text === ';' || next.text === ',' || (KEYWORDS.has(next.text) && !/^in/.test(next.text));
    if (meaning && isWhole && this.assignmentsTo(tokens[at].text) === 1) names.set(tokens[at].text, meaning);
  }

  private judge(tokens: readonly Token[], start: number, { end, meaning }: Chain, names: Names, isTest: boolean): void {
    if (!meaning || meaning.kind === 'row' || meaning.domain === '') return;
    const textAt = (at: number): string => tokens[at]?.text ?? '';
    const [before, after] = [textAt(start - 1), textAt(end)];
    // `wanted && r.a.eq(1) || other` chooses between expressions by a value of the program's.
    if (before === 'typeof' || (before === '&&' && after === '||') || /^(?:undefined|void)$/.test(textAt(end + 1)))
      return;
    let operator =
      before === '!' || EQUALITY.test(before) ? before : AFTER.test(after) ? after.replace(/(?<=[&|?])=/, '') : '';
    if (operator === '' && isTest && end === tokens.length) operator = 'if';
    // What compilers make of `x ?? y` and of `x?.y`.
    if (EQUALITY.test(after) && tokens[start].group?.some(({ text }) => text === '='))
      operator = after[0] === '!' ? '??' : '';
    if (operator === '') return;
    const next = /^!==?$/.test(after) && textAt(end + 1) === 'null' ? end + 2 : end;
    const guarded =
      meaning.domain !== undefined && textAt(next) === '&&' ? chainAt(tokens, next + 1, names) : undefined;
    const use =
      guarded &&
      tokens
        .slice(next + 1, guarded.end)
        .map(({ text }) => text)
        .join('');
    const text = this.source.slice(tokens[start].start, tokens[end - 1].end);
    const isIdle = before !== '!' && use?.startsWith(`${text}.`) === true && !/\.(?:isNull|coalesce|or)\(/.test(use);
    this.slips.push({ operator, text, meaning, isIdle });
  }
}

export function readSource(source: string): Reading {
  const tokens = tokensOf(source);
  const last = tokens.findIndex(({ text }, at) => text === '(' || tokens[at + 1]?.text === '=>');
  // A bound function shows nothing of what it calls.
  if (last < 0 || source.includes('[native code]')) return { slips: [], delegates: true };
  const body = tokens.slice(last + 1);
  const names = parametersOf(tokens[last].group ?? [tokens[last]]);
  const reader = new Reader(source, body);
  for (const name of names.keys()) if (reader.assignmentsTo(name) > 0) names.delete(name);
  reader.read(body, names);
  return {
    slips: reader.slips,
    delegates: reader.delegates && !everyToken(body).some(({ text }) => CHOICE.test(text)),
  };
}

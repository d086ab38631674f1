// A small language in the manner of Datalog, compiled to a plan:
//
//   Name, Qty :- parts(Part, Name, _), supplies('S1', Part, Qty), Qty > 1
//
// An atom gives a relation's domains by position. A variable that occurs twice joins, a constant restricts, and `not`
// keeps the rows that have no match.

import { type Database, literal, type Plan, type Term } from 'relam';

const COMPARISONS = new Map<string, 'eq' | 'lt' | 'gt'>([
  ['=', 'eq'],
  ['<', 'lt'],
  ['>', 'gt'],
]);

const isVariable = (word: string): boolean => /^[A-Z]/.test(word);

function termOf(word: string): Term {
  if (isVariable(word)) return { op: 'domain', name: word };
  if (!/^'|^\d/.test(word)) throw new SyntaxError(`${word} is neither a variable nor a constant`);
  return literal(word.startsWith("'") ? word.slice(1, -1) : Number(word));
}

/** A plan whose domains are the atom's variables. */
function atom(db: Database, name: string, words: string[]): Plan {
  const domains = db.relation(name).domains.map((domain) => domain.name);
  if (words.length !== domains.length) throw new SyntaxError(`${name} has ${domains.length} domains`);
  const variables = new Map<string, string>();
  let input: Plan = { op: 'relation', name };
  for (const [place, word] of words.entries()) {
    const domain = domains[place];
    const earlier = variables.get(word);
    if (isVariable(word) && earlier === undefined) {
      variables.set(word, domain);
    } else if (word !== '_') {
      const other: Term = earlier === undefined ? termOf(word) : { op: 'domain', name: earlier };
      input = { op: 'restrict', input, where: { op: 'eq', args: [{ op: 'domain', name: domain }, other] } };
    }
  }
  input = { op: 'project', input, domains: [...variables.values()] };
  return { op: 'rename', input, names: Array.from(variables, ([variable, domain]) => [domain, variable]) };
}

/** The goals are joined as they are written. The planner chooses the order in which to run them. */
export function compile(db: Database, rule: string): Plan {
  const words: string[] = rule.match(/'[^']*'|[\w.]+|:-|[^\s,]/g) ?? [];
  const next = (): string => words.shift() ?? '';
  const upTo = (end: string): string[] => {
    if (!words.includes(end)) throw new SyntaxError(`expected ${end}`);
    return words.splice(0, words.indexOf(end) + 1).slice(0, -1);
  };
  const nextAtom = (): Plan => atom(db, upTo('(').join(' '), upTo(')'));

  const head = upTo(':-');
  let plan = nextAtom();
  while (words.length > 0) {
    const comparison = COMPARISONS.get(words[1]);
    if (comparison) {
      const [left, , right] = [next(), next(), next()];
      plan = { op: 'restrict', input: plan, where: { op: comparison, args: [termOf(left), termOf(right)] } };
    } else {
      const isNegated = words[0] === 'not';
      if (isNegated) next();
      plan = { op: isNegated ? 'antiJoin' : 'join', left: plan, right: nextAtom() };
    }
  }
  return { op: 'project', input: plan, domains: head };
}

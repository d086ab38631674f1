// Rules, attributes and large objects, as changes to a session's database and its facts.

import { Operation, RuleFlag, RuleKind } from 'relam/am';
import { overwritten, resized } from '../../support/objects.js';
import { column, integer, keyLists, type RuleParts, ruleProgram } from '../../support/programs.js';
import type { Session } from './session.js';

export interface Rule extends RuleParts {
  name: string;
  kind?: RuleKind;
  flags?: number;
  target?: string;
}

const valueLength = [Operation.Length, column(0)];

/** They take any row of the usual shape. */
export const GENERAL_RULES: Rule[] = [
  { name: 'unique', dids: [1], flags: RuleFlag.Unique },
  { name: 'hashed', dids: [2], flags: RuleFlag.Hashed },
  { name: 'counted', dids: [2], keys: [valueLength], sums: [valueLength], flags: RuleFlag.Counted },
  { name: 'partial', dids: [2], where: [Operation.Less, valueLength, integer(1500)] },
  { name: 'words', dids: [2], keys: [[Operation.Upper, column(0)]], flags: RuleFlag.Words },
  { name: 'check', dids: [2], where: [Operation.Less, valueLength, integer(1e6)], kind: RuleKind.Check },
];

export const TAGS: Rule = { name: 'tags', functionName: 'tags', flags: RuleFlag.Function };

/** Precedes each attempt at a write, since a failed one may use the lists up and a reopening forgets the function. */
export function giveTags({ am }: Pick<Session, 'am'>, values: string[]): number {
  const lists = keyLists(values.map((value) => [...value.slice(0, 3)]));
  return am.REGISTER('tags') || am.SETKEYS(new Uint8Array(0)) || am.SETKEYS(lists);
}

export function addRule(session: Session, relation: string, rule: Rule): void {
  const { name, kind = RuleKind.Directory, flags = 0, target } = rule;
  const [rid, targetRid] = [session.ridOf(relation), target ? session.ridOf(target) : 0];
  session.change(
    () => session.am.REGISTER('tags') || session.am.ADDRULE(rid, name, kind, flags, targetRid, ruleProgram(rule)),
    (facts) => facts.set(`${relation}:${name}`, `${kind} ${flags}`),
  );
}

export function dropRule(session: Session, relation: string, name: string): void {
  const rid = session.ridOf(relation);
  session.change(
    () => session.am.DROPRULE(rid, name),
    (facts) => facts.delete(`${relation}:${name}`),
  );
}

export function setAttribute(session: Session, relation: string, name: string, value: string): void {
  const rid = session.ridOf(relation);
  session.change(
    () => session.am.SETATTRIBUTE(rid, 0, name, Buffer.from(value)),
    (facts) => facts.set(`${relation}@${name}`, value),
  );
}

/** In a transaction, since the facts need the OID before the commit. */
export function createObject(session: Session, content: string): number {
  const out = new Float64Array(1);
  session.transaction(() => {
    session.change(
      () => session.am.LOCREATE(out),
      (facts) => facts.set(`#${out[0]}`, ''),
    );
    writeObject(session, out[0], 0, content);
  });
  return out[0];
}

function changeObject(session: Session, oid: number, call: () => number, effect: (old: Buffer) => Buffer): void {
  const fact = `#${oid}`;
  session.change(call, (facts) =>
    facts.set(fact, effect(Buffer.from(facts.get(fact) ?? '', 'latin1')).toString('latin1')),
  );
}

export function writeObject(session: Session, oid: number, offset: number, content: string): void {
  const bytes = Buffer.from(content);
  changeObject(
    session,
    oid,
    () => session.am.LOWRITE(oid, offset, bytes),
    (old) => overwritten(old, offset, bytes),
  );
}

export function truncateObject(session: Session, oid: number, size: number): void {
  changeObject(
    session,
    oid,
    () => session.am.LOTRUNCATE(oid, size),
    (old) => resized(old, size),
  );
}

export function destroyObject(session: Session, oid: number): void {
  session.change(
    () => session.am.LODESTROY(oid),
    (facts) => facts.delete(`#${oid}`),
  );
}

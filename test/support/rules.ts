import { MasterRid, type RuleFlag, RuleKind } from 'relam/am';
import { ok } from './instances.js';
import { type RuleParts, ruleProgram, type Words } from './programs.js';
import { Table } from './table.js';

export function tryDirectory({ am, rid }: Table, name: string, parts: RuleParts, flags = 0): number {
  return am.ADDRULE(rid, name, RuleKind.Directory, flags, 0, ruleProgram(parts));
}

export function addDirectory(table: Table, name: string, parts: RuleParts, flags = 0): void {
  ok(table.am, tryDirectory(table, name, parts, flags));
}

export function tryCheck({ am, rid }: Table, name: string, dids: number[], where: Words): number {
  return am.ADDRULE(rid, name, RuleKind.Check, 0, 0, ruleProgram({ dids, where }));
}

export function tryReference(from: Table, name: string, dids: number[], to: { rid: number }, flags?: RuleFlag): number {
  return from.am.ADDRULE(from.rid, name, RuleKind.Reference, flags ?? 0, to.rid, ruleProgram({ dids }));
}

export function addReference(from: Table, name: string, dids: number[], to: Table, flags?: RuleFlag): void {
  ok(from.am, tryReference(from, name, dids, to, flags));
}

export function ruleNames({ am, rid }: Table): string[] {
  const rules = Table.open(am, MasterRid.Rules).rows();
  return rules.filter((rule) => rule.rid === rid).map(({ name }) => name as string);
}

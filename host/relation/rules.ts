// Directories and constraints. Declaring one that exists already is no change, so a program can declare its own at
// every start.

import { RuleFlag, RuleKind } from '../../assembly/abi.js';
import { build, CONDITION, PARTS, type Purpose } from '../algebra/build/callbacks.js';
import type { Condition, Expression } from '../algebra/build/expression.js';
import { Heading } from '../algebra/build/heading.js';
import type { Term } from '../algebra/build/plan.js';
import type { Domains, NameOf } from '../algebra/build/row-types.js';
import { compile } from '../algebra/compile.js';
import { scopeOf } from '../algebra/logical/bind/bound.js';
import { bindTable } from '../algebra/logical/bind/plans.js';
import { bindCondition, bindTerm } from '../algebra/logical/bind/terms.js';
import { commonType, fieldNamed, requireFamily } from '../algebra/logical/bind/types.js';
import { describe, describeList } from '../algebra/logical/describe.js';
import type { Key } from '../algebra/logical/function-keys.js';
import { type RuleParts, readRule } from '../algebra/logical/stored-rule.js';
import { isSameProgram, writeRule } from '../algebra/program/rule.js';
import { run } from '../algebra/run/start.js';
import { TupleBuffer } from '../codec/tuple-buffer.js';
import type { Value } from '../codec/values.js';
import { RelamError, show } from '../error.js';
import { requireFlags, requireOptions } from '../options.js';
import type { StoredRule, Table } from '../session/table.js';
import { alter } from './alterations.js';
import { type FunctionUse, type KeysOf, useOf } from './key-functions.js';
import type { Shared } from './shared.js';

/** Domains by name, or a function that gives expressions. */
export type Parts<Row> =
  readonly NameOf<Row>[] | ((row: Domains<Row>) => Expression<Value> | readonly Expression<Value>[]);

/** A directory has one of `on`, `words` and `function`. */
export interface DirectoryOptions<Row> {
  readonly on?: Parts<Row>;
  /** A text, with an entry for each of its words. It serves `hasWord`. */
  readonly words?: NameOf<Row> | ((row: Domains<Row>) => Expression<string | null>);
  /** Gives a row's keys, for `lookup`. Raise the version when it changes, and the directory is built again. */
  readonly function?: {
    readonly name: string;
    readonly version: number;
    keys(row: Row): Iterable<Key | null | undefined>;
  };
  readonly unique?: boolean;
  /** Smaller for long keys, and serves only equality on the whole key. */
  readonly hashed?: boolean;
  /** Only the rows of which this is true. */
  readonly where?: (row: Domains<Row>) => Condition;
  /** Keeps counts, and the sums of up to two numbers, in the tree. */
  readonly counted?: boolean | { readonly sum: Parts<Row> };
}

export interface ReferenceOptions<Row> {
  /** The domains that hold the other relation's key, in that key's order. */
  readonly on: readonly NameOf<Row>[];
  readonly to: string | { readonly name: string };
  /** The default is 'restrict'. */
  readonly onDelete?: 'restrict' | 'cascade';
  /** It need only hold when the outermost transaction commits. */
  readonly deferred?: boolean;
}

export interface RuleInfo {
  readonly name: string;
  readonly kind: 'directory' | 'check' | 'reference';
  /** For a person to read. */
  readonly description: string;
}

/** A directory's key and condition, as terms. */
export interface DirectoryTerms {
  readonly keys: readonly Term[];
  readonly where?: Term;
}

const STAGED_BYTES = 1024 * 1024;

function refuse(table: Table, name: string, problem: string): RelamError {
  return new RelamError('InvalidRule', `${table.subject}, ${show(name)}: ${problem}`);
}

/** A rule decides what is stored, as a write does. */
function buildFor<Built>(table: Table, use: string, purpose: Purpose<Built>, callback: unknown): Built {
  const { fields, owner } = bindTable(table);
  return build(use, purpose, callback, { warn: table.session.warn, isWrite: true }, new Heading(fields, owner));
}

function termsOf(parts: unknown, table: Table, use: string): Term[] {
  return typeof parts === 'function' ? buildFor(table, use, PARTS, parts) : PARTS.takeApart(use, parts);
}

function describeRule(
  { catalog }: Shared,
  table: Table,
  { kind, flags, target, program }: Omit<StoredRule, 'name'>,
): string {
  const { keys, sums, condition, functionName } = readRule(program, bindTable(table).node.columns);
  if (kind === RuleKind.Check) return condition ? describe(condition) : '';
  const traits = (['Unique', 'Hashed', 'Counted', 'Cascade', 'Deferred'] as const).filter(
    (trait) => flags & RuleFlag[trait],
  );
  return [
    functionName === undefined
      ? `${flags & RuleFlag.Words ? 'words of' : 'on'} ${describeList(keys)}`
      : `function ${show(functionName)}`,
    kind === RuleKind.Reference && `to ${show(catalog.tableWithRid(target).name)}`,
    ...traits.map((trait) => trait.toLowerCase()),
    sums.length > 0 && `summing ${describeList(sums)}`,
    condition && `where ${describe(condition)}`,
  ]
    .filter(Boolean)
    .join('; ');
}

export function listRules(shared: Shared, table: Table): RuleInfo[] {
  const kinds = ['directory', 'check', 'reference'] as const;
  return table.rules.map((rule) => ({
    name: rule.name,
    kind: kinds[rule.kind],
    description: describeRule(shared, table, rule),
  }));
}

/** `prepare` runs just before the rule is added, if it has to be. */
function declare(shared: Shared, table: Table, rule: StoredRule, prepare?: () => void): void {
  const { name, kind, flags, target, program } = rule;
  const stored = table.rules.find((other) => other.name === name);
  if (!stored) {
    const add = (): number => {
      prepare?.();
      return table.session.am.ADDRULE(table.rid, name, kind, flags, target, program);
    };
    alter(shared.catalog, table, add, show(name), rule);
  } else if (
    stored.kind !== kind ||
    stored.flags !== flags ||
    stored.target !== target ||
    !isSameProgram(stored.program, program)
  ) {
    const [given, kept] = [rule, stored].map((each) => describeRule(shared, table, each));
    throw new RelamError(
      'DefinitionMismatch',
      `${table.subject}: ${show(name)} differs from the stored one:\n  given ${given}\n  stored ${kept}`,
    );
  }
}

export function dropRule({ catalog }: Shared, table: Table, name: string): void {
  alter(catalog, table, () => table.session.am.DROPRULE(table.rid, name), show(name));
}

/** Gives the core the function's keys for every stored row, in stored order. */
function stageKeys(shared: Shared, table: Table, use: FunctionUse): void {
  const { functions } = shared;
  const { program } = compile(shared, bindTable(table), { planner: false });
  const { read } = program.format.groups[0];
  const lists = new TupleBuffer();
  run(table.session, program, [], (cursor) => {
    while (cursor.hasMore) {
      cursor.visit((batch, tuple) => functions.appendLists(lists, table, [use], read(batch, tuple)));
      if (cursor.hasMore && lists.end < STAGED_BYTES) continue;
      functions.stage(lists);
      lists.end = 0;
    }
  });
}

function declareWithFunction(
  shared: Shared,
  table: Table,
  rule: StoredRule,
  functionName: string,
  keysOf: KeysOf,
): void {
  const { catalog, functions } = shared;
  const stored = table.rules.find(({ name }) => name === rule.name);
  const storedName = stored && readRule(stored.program, bindTable(table).node.columns).functionName;
  const [[, name, version], [, oldName, oldVersion]] = [functionName, storedName].map(
    (each) => /^(.*)@(\d+)$/s.exec(each ?? '') ?? [],
  );
  const use = useOf(table, rule.name, functionName);
  functions.register(table, use, keysOf);
  catalog.transactions.run(() => {
    if (name === oldName && Number(version) > Number(oldVersion)) dropRule(shared, table, rule.name);
    const current = catalog.table(table.name);
    declare(shared, current, rule, () => functions.build(use, () => stageKeys(shared, current, use)));
  });
}

export function declareDirectory(
  shared: Shared,
  table: Table,
  name: string,
  options: DirectoryOptions<never>,
): DirectoryTerms {
  requireOptions(`directory ${show(name)}`, options, 'on', 'words', 'function', 'unique', 'hashed', 'where', 'counted');
  if (typeof name !== 'string')
    throw new RelamError('InvalidName', `${table.subject}: a directory's name is text, not ${show(name)}`);
  const { on, words, function: keyFunction, unique, hashed, counted } = options;
  const isSummed = typeof counted === 'object';
  requireFlags(`directory ${show(name)}`, { unique, hashed, counted: isSummed ? true : counted });
  if (isSummed) requireOptions('counted', counted, 'sum');
  if (keyFunction !== undefined) requireOptions('function', keyFunction, 'name', 'version', 'keys');
  if ([on, words, keyFunction].filter((part) => part !== undefined).length !== 1)
    throw refuse(table, name, 'a directory needs one of on, words and function');
  if ([words, keyFunction, hashed, counted].filter(Boolean).length > 1)
    throw refuse(table, name, 'only one of words, function, hashed and counted can be chosen');
  const bound = bindTable(table);
  const scope = scopeOf(bound);
  const keys = keyFunction ? [] : termsOf(on ?? words, table, 'a directory');
  const where = options.where === undefined ? undefined : buildFor(table, 'where', CONDITION, options.where);
  const fields = keys.map((key) => bindTerm(key, scope));
  if (words !== undefined && fields.length !== 1) throw refuse(table, name, 'words needs one text');
  if (words) requireFamily('words', fields[0], 'text');
  const sums = isSummed
    ? termsOf(counted.sum, table, 'sum').map((sum) => requireFamily('sum', bindTerm(sum, scope), 'number'))
    : [];
  const isNamed =
    typeof keyFunction?.name === 'string' && Number.isSafeInteger(keyFunction.version) && keyFunction.version >= 0;
  if (keyFunction && !(isNamed && typeof keyFunction.keys === 'function'))
    throw refuse(table, name, 'a function needs a name, a whole number as its version, and keys');
  const parts: RuleParts = {
    keys: fields.map(({ scalar }) => scalar),
    sums: sums.map(({ scalar }) => scalar),
    condition: where && bindCondition(where, scope),
    functionName: keyFunction && `${keyFunction.name}@${keyFunction.version}`,
  };
  const form = hashed
    ? RuleFlag.Hashed
    : counted
      ? RuleFlag.Counted
      : words
        ? RuleFlag.Words
        : keyFunction
          ? RuleFlag.Function
          : 0;
  const rule = {
    name,
    kind: RuleKind.Directory,
    flags: form | (unique ? RuleFlag.Unique : 0),
    target: 0,
    program: writeRule(parts, bound.node.columns),
  };
  if (keyFunction)
    declareWithFunction(shared, table, rule, parts.functionName as string, (row) => keyFunction.keys(row as never));
  else declare(shared, table, rule);
  return { keys, where };
}

export function declareCheck(shared: Shared, table: Table, name: string, callback: unknown): void {
  const bound = bindTable(table);
  const condition = bindCondition(buildFor(table, 'check', CONDITION, callback), scopeOf(bound));
  const program = writeRule({ condition, keys: [], sums: [] }, bound.node.columns);
  declare(shared, table, { name, kind: RuleKind.Check, flags: 0, target: 0, program });
}

export function declareReference(shared: Shared, table: Table, name: string, options: ReferenceOptions<never>): void {
  requireOptions(`reference ${show(name)}`, options, 'on', 'to', 'onDelete', 'deferred');
  const { on, to, onDelete = 'restrict', deferred } = options;
  requireFlags(`reference ${show(name)}`, { deferred });
  if (typeof to !== 'string' && typeof to?.name !== 'string')
    throw refuse(table, name, `to is a relation or its name, not ${show(to)}`);
  if (onDelete !== 'restrict' && onDelete !== 'cascade')
    throw refuse(table, name, `onDelete is 'restrict' or 'cascade', not ${show(onDelete)}`);
  const target = shared.catalog.table(typeof to === 'string' ? to : to.name);
  if (!Array.isArray(on) || on.length !== target.key.length || new Set(on).size < on.length)
    throw refuse(
      table,
      name,
      `on needs a different domain for each of ${target.key.map((slot) => show(slot.name)).join(', ')}`,
    );
  const [bound, targets] = [bindTable(table), bindTable(target).fields];
  const keys = [...on].map((domain, index) => {
    const field = fieldNamed(bound.fields, domain, bound.owner);
    commonType(`reference ${show(name)}`, field, fieldNamed(targets, target.key[index].name));
    return field.scalar;
  });
  const flags = (onDelete === 'cascade' ? RuleFlag.Cascade : 0) | (deferred ? RuleFlag.Deferred : 0);
  declare(shared, table, {
    name,
    kind: RuleKind.Reference,
    flags,
    target: target.rid,
    program: writeRule({ keys, sums: [] }, bound.node.columns),
  });
}

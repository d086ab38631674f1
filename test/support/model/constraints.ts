// A model of constraints that knows nothing of how the core keeps them. It makes each change to a copy of the tuples,
// follows the cascades there, and then tests every rule against every tuple. The core must refuse the call just if
// some rule is broken, and must blame one that is.

import assert from 'node:assert/strict';
import { DomainType, ErrorCode, Operation, RuleFlag, RuleKind } from 'relam/am';
import { assertSound, type Build, ok, openMemory, SMALLEST_CACHE, STRUCTURES } from '../instances.js';
import { column, keyLists, ruleProgram } from '../programs.js';
import { Random, range } from '../random.js';
import { Table } from '../table.js';

const ID_COUNT = 14;
const MOST_RULES = 6;

type Tuple = { id: number; a: number | null; b: number | null };

interface Rule {
  name: string;
  form: 'unique' | 'function' | 'check' | 'reference';
  /** These two are indexes of relations. */
  of: number;
  target: number;
  domain: 'a' | 'b';
  flags: number;
}

interface State {
  relations: Tuple[][];
  /** In the order of their names. */
  rules: Rule[];
}

const ERRORS = {
  unique: ErrorCode.UniqueViolation,
  function: ErrorCode.UniqueViolation,
  check: ErrorCode.CheckViolation,
  reference: ErrorCode.ReferenceViolation,
};

/** What the function of every function's directory gives. */
const keysOf = ({ a, b }: Tuple): string[] =>
  [a, b].flatMap((value) => (value === null || value > 3 ? [] : `${value}`));

function isBroken({ form, of, target, domain }: Rule, { relations }: State): boolean {
  const tuples = relations[of];
  const values = tuples.flatMap((tuple) => tuple[domain] ?? []);
  const repeats = (items: unknown[]): boolean => new Set(items).size < items.length;
  if (form === 'unique') return repeats(values);
  if (form === 'function') return repeats(tuples.flatMap((tuple) => [...new Set(keysOf(tuple))]));
  if (form === 'check') return tuples.some((tuple) => tuple[domain] === tuple.id);
  return values.some((value) => relations[target].every(({ id }) => id !== value));
}

function remove(state: State, index: number, id: number): void {
  state.relations[index] = state.relations[index].filter((tuple) => tuple.id !== id);
  for (const { of, target, domain, flags } of state.rules) {
    if (target !== index || !(flags & RuleFlag.Cascade)) continue;
    for (const tuple of state.relations[of])
      if (tuple[domain] === id && state.relations[of].includes(tuple)) remove(state, of, tuple.id);
  }
}

function someRule(name: string, random: Random): Rule {
  const form = random.pick(['unique', 'function', 'check', 'reference', 'reference', 'reference'] as const);
  const flags = {
    unique: RuleFlag.Unique | random.pick([0, RuleFlag.Hashed, RuleFlag.Counted]),
    function: RuleFlag.Unique | RuleFlag.Function,
    check: 0,
    reference: random.pick([0, RuleFlag.Cascade]) | random.pick([0, RuleFlag.Deferred]),
  }[form];
  return { name, form, flags, of: random.below(3), target: random.below(3), domain: random.pick(['a', 'b'] as const) };
}

function tryAdd({ name, form, flags, of, target, domain }: Rule, tables: Table[]): number {
  const { am, rid } = tables[of];
  const dids = [domain === 'a' ? 2 : 3];
  if (form === 'reference')
    return am.ADDRULE(rid, name, RuleKind.Reference, flags, tables[target].rid, ruleProgram({ dids }));
  if (form === 'check') {
    const where = [Operation.NotEqual, column(0), column(1)];
    return am.ADDRULE(rid, name, RuleKind.Check, 0, 0, ruleProgram({ dids: [...dids, 1], where }));
  }
  if (form === 'unique') return am.ADDRULE(rid, name, RuleKind.Directory, flags, 0, ruleProgram({ dids }));
  const stored = tables[of].candidates().sort((left, right) => left.tid - right.tid);
  ok(am, am.SETKEYS(keyLists(stored.map(({ row }) => keysOf(row as Tuple)))));
  return am.ADDRULE(rid, name, RuleKind.Directory, flags, 0, ruleProgram({ functionName: 'small' }));
}

/** Call this within a test. Returns the errors that it met, and 0. */
export function runConstraints(seed: number, steps: number, build: Build): Set<number> {
  const random = new Random(seed);
  const am = openMemory({ cacheBytes: SMALLEST_CACHE }, build);
  const domains = ['id', 'a', 'b'].map((name, index) => ({
    name,
    type: DomainType.Integer,
    length: 4,
    ...(index === 0 ? { key: -1 } : { nullable: true }),
  }));
  const tables = STRUCTURES.map(({ name, structure }) => Table.create(am, structure, domains, name));
  const snapshots: State[] = [];
  const errors = new Set<number>();
  let state: State = { relations: [[], [], []], rules: [] };
  ok(am, am.REGISTER('small'));

  /** `isDue` says which rules the call tests. Returns whether it succeeded. */
  function attempt(
    call: () => number,
    change: (next: State) => unknown,
    isDue = (rule: Rule): boolean => snapshots.length === 0 || !(rule.flags & RuleFlag.Deferred),
  ): boolean {
    const next = structuredClone(state);
    change(next);
    const broken = next.rules.filter((rule) => isDue(rule) && isBroken(rule, next));
    const error = call() % 1000;
    const blamed = broken.find(({ name }) => name === am.lastFailure().blamed?.name);
    assert.equal(error, broken.length === 0 ? 0 : blamed && ERRORS[blamed.form]);
    errors.add(error);
    if (error === 0) state = next;
    return error === 0;
  }

  function act(step: number): void {
    const index = random.below(3);
    const [table, tuples] = [tables[index], state.relations[index]];
    const value = (): number | null => (random.chance(0.4) ? null : random.below(ID_COUNT));
    const someTuple = (id: number): Tuple => ({ id, a: value(), b: value() });
    const free = random.shuffled(range(ID_COUNT).filter((id) => tuples.every((tuple) => tuple.id !== id)));
    const functions = state.rules.filter(({ of, form }) => of === index && form === 'function');
    const giveKeys = (written: Tuple[]): number =>
      am.SETKEYS(keyLists(written.flatMap((tuple) => functions.map(() => keysOf(tuple)))));
    const choice = random.below(100);
    if (choice < 35 && free.length > 0) {
      const added = free.slice(0, random.pick([1, 1, 2, 4])).map(someTuple);
      const call = () => giveKeys(added) || (added.length === 1 ? table.tryInsert(added[0]) : table.tryLoad(added));
      attempt(call, (next) => next.relations[index].push(...added));
    } else if (choice < 60 && tuples.length > 0) {
      const at = random.below(tuples.length);
      const tuple = someTuple(tuples[at].id);
      const call = () => giveKeys([tuple]) || table.tryReplace(table.find(tuple), tuple);
      attempt(call, (next) => next.relations[index].splice(at, 1, tuple));
    } else if (choice < 75 && tuples.length > 0) {
      const { id } = random.pick(tuples);
      const call = () => am.DELETE(table.rid, table.find({ id }));
      attempt(call, (next) => remove(next, index, id));
    } else if (choice < 87 && state.rules.length < MOST_RULES) {
      const rule = someRule(`${step}`.padStart(9), random);
      const call = () => tryAdd(rule, tables);
      attempt(
        call,
        (next) => next.rules.push(rule),
        ({ name }) => name === rule.name,
      );
    } else if (choice === 87 && state.rules.length > 0) {
      const [rule] = state.rules.splice(random.below(state.rules.length), 1);
      ok(am, am.DROPRULE(tables[rule.of].rid, rule.name));
    } else if (choice >= 88) {
      transact();
    }
  }

  function transact(): void {
    const depth = snapshots.length;
    const choice = random.below(depth === 0 ? 2 : 6);
    if (choice === 0) {
      ok(am, am.TXBEGIN());
      snapshots.push(structuredClone(state));
    } else if (depth === 0) {
      ok(am, am.COMPACT());
    } else if (choice === 1) {
      ok(am, am.TXROLLBACK());
      state = snapshots.pop() as State;
    } else if (
      attempt(
        am.TXCOMMIT,
        () => 0,
        () => depth === 1,
      )
    ) {
      snapshots.pop();
    }
    assertSound(am);
  }

  const byId = (tuples: Tuple[]): Tuple[] => tuples.toSorted((left, right) => left.id - right.id);
  for (const step of range(steps)) {
    try {
      act(step);
      assert.deepEqual(
        tables.map((table) => byId(table.rows() as Tuple[])),
        state.relations.map(byId),
      );
    } catch (cause) {
      throw new Error(`seed ${seed} failed at step ${step}`, { cause });
    }
  }
  return errors;
}

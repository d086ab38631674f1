// Changes a few words of sound programs, and runs them as queries and as rules. Any status will do; a trap, a hang or a
// change to the data will not.

import assert from 'node:assert/strict';
import { runInThisContext } from 'node:vm';
import {
  AccessPath,
  Aggregate,
  type Am,
  DomainType,
  ErrorCode,
  JoinKind,
  Operation,
  Operator,
  RuleFlag,
  RuleKind,
  Structure,
  ValueType,
} from 'relam/am';
import { assertSound, ok } from '../../support/instances.js';
import {
  assemble,
  bytes,
  column,
  condition,
  integer,
  keyRange,
  list,
  type RuleParts,
  rangeScan,
  reader,
  real,
  ruleProgram,
  storedScan,
  text,
  unionScan,
  type Words,
  wide,
} from '../../support/programs.js';
import { range } from '../../support/random.js';
import { addDirectory } from '../../support/rules.js';
import { AWKWARD_ROWS, EVERY_TYPE } from '../../support/samples.js';
import { Table } from '../../support/table.js';
import { within } from './aftermath.js';
import { WATCHDOG_MILLISECONDS } from './fuzz.js';
import { Random } from './random.js';

const didOf = (name: string): number => EVERY_TYPE.findIndex((domain) => domain.name === name) + 1;
/** Columns 0, 1 and 2 are an integer, a real and a string. */
const DIDS = ['id', 'real8', 'text'].map(didOf);
const [ID, REAL, TEXT] = range(3).map(column);
const INTEGERS = [DomainType.Integer, 8, 1];
const REALS = [DomainType.Real, 8, 1];
const TEXTS = [DomainType.Text, 8, 1];
const ALL = [INTEGERS, REALS, TEXTS];
const COLUMNS = list([0, 1, 2]);

const TESTS: Words[] = [
  [Operation.Or, [Operation.Less, ID, real(3.5)], [Operation.Not, Operation.IsNull, TEXT]],
  [Operation.In, TEXT, list([bytes('trail  '), bytes('')])],
  [Operation.Coalesce, [Operation.HasWord, [Operation.Lower, TEXT], text('chars')], integer(1)],
  [Operation.Contains, [Operation.Concatenate, TEXT, [Operation.Upper, TEXT]], text('X')],
  [Operation.NotEqual, [Operation.Divide, REAL, [Operation.ToReal, ID]], [Operation.Remainder, ID, integer(3)]],
  [Operation.Greater, [Operation.Multiply, [Operation.Add, ID, integer(1)], [Operation.Length, TEXT]], integer(-1)],
];

const RULES: [string, number, RuleParts][] = [
  ['counted', RuleFlag.Counted, { dids: DIDS, keys: [ID, REAL], sums: [ID, REAL] }],
  ['hashed', RuleFlag.Hashed | RuleFlag.Unique, { dids: DIDS, keys: [TEXT, ID] }],
  ['partial', 0, { dids: DIDS, where: TESTS[0], keys: [TEXT] }],
  ['words', RuleFlag.Words, { dids: DIDS, keys: [[Operation.Lower, TEXT]] }],
];

/** Between them, they have every operator and access path. Each is an operator and its layout. */
function queries(rid: number, random: Random): [Words, Words[]][] {
  const budget = random.pick([0, 1 << 20]);
  const scan = storedScan(rid, DIDS, random.chance(0.5) ? random.pick(TESTS) : undefined);
  const few = [Operator.Limit, scan, wide(2), wide(30), COLUMNS];
  const bounded = { from: integer(5), below: integer(90), descending: random.chance(0.5) };
  const sums = [Aggregate.CountRows, [Aggregate.Sum, 1], [Aggregate.Average, 2], [Aggregate.Maximum, 0]];
  const pairs = condition([Operation.LessOrEqual, ID, column(3)]);
  const numbers = [Operation.RowNumber, [Operation.Parameter, 0], random.pick(TESTS)];
  return [
    [[Operator.Filter, scan, condition(random.pick(TESTS)), COLUMNS], ALL],
    [
      [Operator.Compute, scan, list(numbers)],
      [INTEGERS, INTEGERS, INTEGERS],
    ],
    [
      [Operator.Scan, reader(rid, [0, 2, 3]), 1, AccessPath.Sample, 2],
      [INTEGERS, TEXTS, REALS],
    ],
    [rangeScan(rid, DIDS, [keyRange('words', { equal: [text('twelve')] }), keyRange('', bounded)]), ALL],
    [rangeScan(rid, DIDS, [keyRange('counted', bounded)], 7, 2), ALL],
    [rangeScan(rid, DIDS, [keyRange('partial', { below: text('u') })]), ALL],
    [
      [Operator.HashJoin, few, scan, list([2, 0, 1]), list([2, 0]), budget, 1, 1, JoinKind.Left, 0],
      [TEXTS, INTEGERS, REALS, TEXTS, INTEGERS],
    ],
    [[Operator.HashJoin, scan, few, COLUMNS, COLUMNS, budget, 1, 0, JoinKind.Semi, pairs], ALL],
    [
      [
        Operator.IndexJoin,
        few,
        reader(rid, DIDS),
        keyRange('hashed', { equal: [TEXT, ID] }),
        COLUMNS,
        JoinKind.Inner,
        pairs,
      ],
      [...ALL, ...ALL],
    ],
    [[Operator.IndexJoin, few, reader(rid, DIDS), keyRange('', { from: ID }), COLUMNS, JoinKind.Anti, 0], ALL],
    [
      [Operator.Group, scan, list([2, 0, 1]), budget, 1, list(sums)],
      [TEXTS, INTEGERS, INTEGERS, REALS, TEXTS],
    ],
    [[Operator.Sort, scan, list([2, 1]), 1, 0, budget, wide(random.pick([5, 1e6])), COLUMNS], ALL],
    [[Operator.Ties, scan, list([2, 1]), wide(9)], ALL],
    [
      [Operator.SortedGroup, scan, list([2, 0, 1]), 1, list(sums)],
      [TEXTS, INTEGERS, INTEGERS, REALS, TEXTS],
    ],
    [unionScan(rid, DIDS, [keyRange('partial', { below: text('u') }), keyRange('', bounded)]), ALL],
    [
      unionScan(rid, [1, 0], [keyRange('counted', bounded), keyRange('', { equal: [integer(99)] })], ID),
      [INTEGERS, INTEGERS],
    ],
    [rangeScan(rid, [DIDS[2]], [keyRange('partial')]), [TEXTS]],
    [
      [
        Operator.TopIndexJoin,
        few,
        reader(rid, [1]),
        keyRange('counted', { from: ID }),
        COLUMNS,
        JoinKind.Left,
        pairs,
        wide(3),
        1,
      ],
      [...ALL, INTEGERS],
    ],
    [[Operator.Concatenate, [Operator.Share, few], [Operator.Share, Operator.Shared, 0]], ALL],
    [[Operator.Concatenate, [Operator.Input, list(ALL)], few], ALL],
    [
      [Operator.Closure, storedScan(rid, [1, didOf('int8')]), list([0, 1])],
      [INTEGERS, INTEGERS],
    ],
    [
      [Operator.Tally, reader(rid, []), keyRange('counted', bounded), 2, 0, 1, 1, 1],
      [INTEGERS, INTEGERS, INTEGERS, REALS, INTEGERS, REALS, REALS],
    ],
  ];
}

function mutate(program: Uint32Array, random: Random): Uint32Array {
  const words = [...program];
  for (let left = random.pick([1, 1, 1, 2, 4]); left > 0; left--) {
    const at = random.below(words.length);
    const near = [0, 1, 2, words[at] + 1, words[at] - 1, random.below(20), random.below(70), random.pick(words)];
    const word = random.chance(0.85) ? random.pick(near) : random.pick([-1, 2 ** 31, 2 ** 31 - 1, 8000, 1 << 16]);
    if (random.chance(0.85)) words[at] = word;
    else words.splice(at, random.pick([0, 1, words.length]), ...(random.chance(0.5) ? [word] : []));
  }
  return Uint32Array.from(words);
}

export function makeSubject(am: Am): Table {
  const table = Table.create(am, Structure.Indexed, EVERY_TYPE);
  table.load(range(200).map((id) => ({ ...AWKWARD_ROWS[id % AWKWARD_ROWS.length], id })));
  for (const [name, flags, parts] of RULES) addDirectory(table, name, parts, flags);
  return table;
}

const batch = new Uint8Array(1 << 15);

function runQuery({ am, out }: Table, program: Uint32Array, random: Random): number {
  let status = am.OPENQUERY(program, out);
  if (status !== 0) return status;
  const [query] = out;
  am.FEED(query, 0, random.chance(0.5) ? new Uint8Array(200) : random.bytes(200), 3);
  do status = am.FETCH(query, batch, out);
  while (status === 0 && out[1] !== 0);
  am.PROFILE(query, []);
  am.CLOSEQUERY(query);
  return status;
}

function runRule(table: Table, random: Random, change: (program: Uint32Array) => Uint32Array): number {
  const { am, rid } = table;
  const [kind, flags, parts] = random.pick<[RuleKind, number, RuleParts]>([
    ...RULES.map(([, flags, parts]): [RuleKind, number, RuleParts] => [RuleKind.Directory, flags, parts]),
    [RuleKind.Directory, 0, { dids: DIDS, where: random.pick(TESTS), keys: [random.pick(TESTS)] }],
    [RuleKind.Check, 0, { dids: DIDS, where: [Operation.Or, random.pick(TESTS), integer(1)] }],
    [RuleKind.Reference, RuleFlag.Cascade, { dids: [1] }],
  ]);
  ok(am, am.TXBEGIN());
  const status = am.ADDRULE(
    rid,
    'fuzzed',
    kind,
    flags,
    kind === RuleKind.Reference ? rid : 0,
    change(ruleProgram(parts)),
  );
  if (status === 0) {
    const [replaced, deleted] = [1, 2].map((id) => table.find({ id }));
    table.tryReplace(replaced, { ...random.pick(AWKWARD_ROWS), id: 1 });
    table.tryInsert({ ...random.pick(AWKWARD_ROWS), id: -1 });
    am.DELETE(rid, deleted);
    assertSound(am);
  }
  ok(am, am.TXROLLBACK());
  return status;
}

/** Returns the error that the program met, or 0. Unless `mutates`, the program is sound. */
export function fuzzProgram(table: Table, target: 'query' | 'rule', seed: number, mutates = true): number {
  const random = new Random(seed);
  const change = (program: Uint32Array): Uint32Array => (mutates ? mutate(program, random) : program);
  const [operator, layout] = random.pick(queries(table.rid, random));
  const parameters = list([[ValueType.Integer, 0, wide(7)]]);
  Object.assign(globalThis, {
    fuzzCase: () =>
      target === 'rule'
        ? runRule(table, random, change)
        : runQuery(table, change(assemble(parameters, operator, list(layout))), random),
  });
  return within(`${target}, seed ${seed}`, () => {
    const status = runInThisContext('fuzzCase()', { timeout: WATCHDOG_MILLISECONDS });
    assert.notEqual(status % 1000, ErrorCode.OutOfMemory, table.am.lastFailure().cause);
    return status % 1000;
  });
}

// Actions that alter relations and give them directories. No directory here refuses a tuple, so the actions on tuples
// need not know of them: SETSCAN takes them by itself, and CHECK holds them to the tuples.

import assert from 'node:assert/strict';
import { DomainType, layOut, Operation, RuleFlag, TupleCodec } from 'relam/am';
import { ok } from '../instances.js';
import { column, type RuleParts, type Words } from '../programs.js';
import type { Random } from '../random.js';
import { addDirectory, ruleNames } from '../rules.js';
import { AWKWARD_ROWS, EVERY_TYPE } from '../samples.js';
import { type Row, Table } from '../table.js';
import { type Action, onRelation } from './action.js';
import type { Invariant, Relation, World } from './world.js';

const MOST_DIRECTORIES = 4;
const MOST_DOMAINS = 7;
/** Their values may be too long for a directory's key. */
const LONG_DOMAINS = /^(body|note|path)/;

function someDirectory({ table }: Relation, random: Random): [RuleParts, number] {
  const did = random.between(1, table.domains.length);
  const { name, type } = table.domains[did - 1];
  const isString = type === DomainType.Chars || type === DomainType.Text || type === DomainType.Bytes;
  const number: Words = isString ? [Operation.Length, column(0)] : column(0);
  const isLong = LONG_DOMAINS.test(name);
  const dids = [did];
  return random.pick<[RuleParts, number]>([
    [{ dids }, isLong ? RuleFlag.Hashed : 0],
    [{ dids }, isLong || random.chance(0.5) ? RuleFlag.Hashed : RuleFlag.Counted],
    [{ dids, keys: [number], sums: [number] }, RuleFlag.Counted],
    [{ dids, keys: [number], where: [Operation.Not, Operation.IsNull, column(0)] }, 0],
    [{ dids }, type === DomainType.Text ? RuleFlag.Words : RuleFlag.Hashed],
  ]);
}

/** Makes the model follow a change of domains. `stored` maps the tuples that exist, and `made` new ones. */
function reshape(relation: Relation, stored: (row: Row) => Row, made: (row: Row, random: Random) => Row): void {
  const { shape, table, tuples } = relation;
  relation.table = Table.open(table.am, table.rid);
  relation.shape = { ...shape, rest: (random) => made(shape.rest(random), random) };
  for (const [number, { tid, row }] of tuples) tuples.set(number, { tid, row: stored(row) });
}

function someNonKey({ table }: Relation, { random }: World): { did: number; name: string } | undefined {
  return random.pick(table.domains.map((domain, index) => ({ ...domain, did: index + 1 })).filter(({ key }) => !key));
}

export const rulesAreListed: Invariant = ({ table, directories }) => {
  assert.deepEqual(ruleNames(table), directories.map(({ name }) => name).sort());
};

export const DEFINITION_ACTIONS: Action[] = [
  onRelation('ADDRULE', 4, (relation, world) => {
    if (relation.directories.length === MOST_DIRECTORIES) return;
    const [parts, flags] = someDirectory(relation, world.random);
    const name = world.newName('directory');
    addDirectory(relation.table, name, parts, flags);
    relation.directories = [...relation.directories, { name, did: parts.dids?.[0] ?? 0 }];
  }),

  onRelation('DROPRULE', 2, (relation, { am, random }) => {
    const dropped = random.pick(relation.directories);
    assert.equal(am.DROPRULE(relation.table.rid, dropped?.name ?? 'absent'), dropped ? 0 : 36101);
    relation.directories = relation.directories.filter((kept) => kept !== dropped);
  }),

  onRelation('ADDDOMAIN', 2, (relation, world) => {
    if (relation.table.domains.length === MOST_DOMAINS) return;
    const like = world.random.pick(EVERY_TYPE.slice(1));
    const name = world.newName('added');
    const someValue = (random: Random): Row => ({ [name]: random.pick(AWKWARD_ROWS)[like.name] });
    const { domains, tupleLength } = layOut([{ ...like, name }]);
    const filler = someValue(world.random);
    ok(
      world.am,
      world.am.ADDDOMAIN(relation.table.rid, domains[0], new TupleCodec(domains, tupleLength).encode(filler)),
    );
    reshape(
      relation,
      (row) => ({ ...row, ...filler }),
      (row, random) => ({ ...row, ...someValue(random) }),
    );
  }),

  onRelation('DROPDOMAIN', 1.5, (relation, world) => {
    const domain = someNonKey(relation, world);
    if (!domain) return;
    const isUsed = relation.directories.some(({ did }) => did === domain.did);
    assert.equal(world.am.DROPDOMAIN(relation.table.rid, domain.did), isUsed ? 32228 : 0);
    if (isUsed) return;
    const without = ({ [domain.name]: _, ...rest }: Row): Row => rest;
    reshape(relation, without, without);
    relation.directories = relation.directories.map(({ name, did }) => ({ name, did: did - Number(did > domain.did) }));
  }),

  onRelation('RENAME', 1, (relation, world) => {
    const domain = world.random.chance(0.7) ? someNonKey(relation, world) : undefined;
    const name = world.newName(domain?.name ?? 'relation');
    ok(world.am, world.am.RENAME(relation.table.rid, domain?.did ?? 0, name));
    if (domain) {
      const renamed = ({ [domain.name]: value, ...rest }: Row): Row => ({ ...rest, [name]: value });
      reshape(relation, renamed, renamed);
    } else {
      relation.name = name;
    }
  }),
];

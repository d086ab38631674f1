// Workloads on rules, alterations and large objects. After a cut it is `CHECK` that holds each directory to its tuples.

import { type Am, DomainType, layOut, RuleFlag, RuleKind, TupleCodec } from 'relam/am';
import { ok } from '../../support/instances.js';
import { Table } from '../../support/table.js';
import type { Facts } from './facts.js';
import {
  addRule,
  createObject,
  destroyObject,
  dropRule,
  GENERAL_RULES,
  giveTags,
  setAttribute,
  TAGS,
  truncateObject,
  writeObject,
} from './features.js';
import type { Random } from './random.js';
import { codec, LAYOUT } from './rows.js';
import { type Session, TINY_CACHE, type Workload } from './session.js';
import { changeRows, onRelation, randomRows, STRUCTURES } from './steps.js';

const EXTRA = { name: 'extra', type: DomainType.Text, length: 8 };
const WIDE = layOut([...LAYOUT.domains, EXTRA]);
const wideCodec = new TupleCodec(WIDE.domains, WIDE.tupleLength);

/** While `r` has other domains than the usual, a row's fact is all its values outside the key. */
function observeAltered(am: Am, facts: Facts): void {
  const out = new Float64Array(1);
  if (!facts.has('r')) return;
  ok(am, am.FINDRID('r', out));
  for (const { key, ...rest } of Table.open(am, out[0]).rows()) facts.set(`r/${key}`, Object.values(rest).join());
}

function alter(session: Session, random: Random): void {
  session.copyIn('r', randomRows(random, 60, 900));
  addRule(session, 'r', GENERAL_RULES[0]);
  const [rid, keys] = [session.ridOf('r'), session.keysOf('r')];
  const mapValues = (facts: Facts, map: (value: string) => string): unknown =>
    keys.map((key) => facts.set(`r/${key}`, map(facts.get(`r/${key}`) ?? '')));
  session.change(
    () => session.am.ADDDOMAIN(rid, EXTRA, wideCodec.encodeValue({ extra: 'filler' })),
    (facts) => mapValues(facts, (value) => `${value},filler`),
  );
  for (const key of keys.slice(0, 3)) {
    const [tid, extra] = [session.tidOf(rid, key, wideCodec), random.text(5000)];
    session.change(
      () => session.am.REPLACE(rid, tid, wideCodec.encode({ key, value: 'new', extra })),
      (facts) => facts.set(`r/${key}`, `new,${extra}`),
    );
  }
  const dropValue = (): void =>
    session.change(
      () => session.am.DROPDOMAIN(rid, 2),
      (facts) => mapValues(facts, (value) => value.split(',')[1]),
    );
  session.transaction(dropValue, 'rollback');
  dropValue();
  session.change(
    () => session.am.RENAME(rid, 2, 'value'),
    () => undefined,
  );
  setAttribute(session, 'r', 'colour', random.text(6000));
  changeRows(session, random, 'r', 2);
}

export const FEATURE_WORKLOADS: Workload[] = [
  onRelation('directories', 'any', TINY_CACHE, (session, random) => {
    session.copyIn('r', randomRows(random, 40, 300));
    for (const rule of GENERAL_RULES) addRule(session, 'r', rule);
    changeRows(session, random, 'r', 3);
    session.transaction(() => dropRule(session, 'r', 'partial'), 'rollback');
    session.transaction(() => changeRows(session, random, 'r', 10));
    dropRule(session, 'r', 'words');
    session.compact();
  }),

  onRelation("a function's directory", 'any', {}, (session, random) => {
    addRule(session, 'r', TAGS);
    const rid = session.ridOf('r');
    for (const rows of [randomRows(random, 80, 5), randomRows(random, 3, 5)]) {
      const values = rows.map(({ value }) => value);
      session.change(
        () => giveTags(session, values) || session.am.COPYIN(rid, codec.encodeBatch(rows), rows.length),
        (facts) => rows.map(({ key, value }) => facts.set(`r/${key}`, value)),
      );
    }
    session.compact();
  }),

  onRelation('references', 'any', TINY_CACHE, (session, random) => {
    session.create('child', random.pick(STRUCTURES));
    const flags = RuleFlag.Cascade | RuleFlag.Deferred;
    addRule(session, 'child', { name: 'parent', kind: RuleKind.Reference, flags, target: 'r', dids: [2] });
    const parents = randomRows(random, 3, 10);
    const children = randomRows(random, 90, 0, 300).map(({ key }) => ({ key, value: random.pick(parents).key }));
    session.transaction(() => {
      session.copyIn('child', children);
      session.copyIn('r', parents);
    });
    const rid = session.ridOf('r');
    for (const parent of parents) {
      const tid = session.tidOf(rid, parent.key);
      const doomed = children.filter(({ value }) => value === parent.key).map(({ key }) => `child/${key}`);
      session.change(
        () => session.am.DELETE(rid, tid),
        (facts) => [`r/${parent.key}`, ...doomed].map((fact) => facts.delete(fact)),
      );
    }
    session.destroy('child');
  }),

  { ...onRelation('alterations', 'any', TINY_CACHE, alter), observe: observeAltered },

  onRelation('large objects', 'any', TINY_CACHE, (session, random) => {
    const oids = [100_000, 9000].map((size) => createObject(session, random.text(size)));
    for (const oid of oids) {
      writeObject(session, oid, random.below(120_000), random.text(random.below(20_000)));
      session.transaction(() => truncateObject(session, oid, 10), 'rollback');
      truncateObject(session, oid, random.below(60_000));
    }
    destroyObject(session, oids[0]);
    createObject(session, random.text(30_000));
    session.compact();
  }),
];

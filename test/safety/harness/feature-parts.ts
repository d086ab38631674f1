// The specimen's rules, altered relation and large objects.

import { Compare, DomainType, Operator, RuleFlag, RuleKind, Structure } from 'relam/am';
import {
  integer,
  keyRange,
  queryProgram,
  type Results,
  rangeScan,
  reader,
  ruleProgram,
  storedScan,
  text,
  type Words,
} from '../../support/programs.js';
import { addRule, createObject, GENERAL_RULES, giveTags, setAttribute, TAGS } from './features.js';
import { buffer, out, type Part, type Probe, scan } from './probe.js';
import { codec } from './rows.js';
import { randomRows } from './steps.js';

const KEYS: Results = [{ name: 'key', type: DomainType.Text }];
const FLAG = { name: 'flag', type: DomainType.Boolean, length: 1 };
/** Its second byte lies in the second level of the object's page array. */
const FAR = 1020 * 4080 - 1;

function query({ am, succeeds }: Probe, operator: Words, results = KEYS): void {
  if (!succeeds(am.OPENQUERY(queryProgram(operator, results), out))) return;
  const handle = out[0];
  while (succeeds(am.FETCH(handle, buffer, out)) && out[1] !== 0);
  am.CLOSEQUERY(handle);
}

function readRuled(probe: Probe): void {
  const { random, rids } = probe;
  const descending = random.chance(0.5);
  const tallies = [DomainType.Integer, DomainType.Integer, DomainType.Integer, DomainType.Real];
  query(probe, storedScan(rids.ruled, [1]));
  query(probe, rangeScan(rids.ruled, [1], [keyRange('unique'), keyRange('partial', { descending })]));
  query(probe, rangeScan(rids.ruled, [1], [keyRange('counted', { descending })], random.below(60), 1));
  query(probe, rangeScan(rids.tagged, [1], [keyRange('tags', { equal: [text(random.text(1))] })]));
  query(
    probe,
    [Operator.Tally, reader(rids.ruled, []), keyRange('counted', { from: integer(random.below(12)) }), 1, 0, 1],
    tallies.map((type, index) => ({ name: `${index}`, type, nullable: true })),
  );
  scan(probe, rids.tagged, random.between(Compare.Equal, Compare.GreaterOrEqual), random.text(2), 2);
}

function changeRuled(probe: Probe): void {
  const { am, random, rids, succeeds } = probe;
  const tids = scan(probe, rids.ruled, Compare.All, '');
  const rule = random.pick(GENERAL_RULES);
  const child = { key: 'child', value: 'parent' };
  succeeds(am.REGISTER('tags'));
  succeeds(am.TXBEGIN());
  succeeds(giveTags(probe, [child.value]) || am.INSERT(rids.tagged, codec.encode(child), out));
  succeeds(am.COPYIN(rids.ruled, codec.encodeBatch([{ key: 'parent', value: '' }, ...randomRows(random, 30, 9)]), 31));
  for (const tid of random.shuffled(tids).slice(0, 180)) succeeds(am.DELETE(rids.ruled, tid));
  succeeds(am.DROPRULE(rids.ruled, rule.name));
  succeeds(am.ADDRULE(rids.ruled, rule.name, rule.kind ?? 0, rule.flags ?? 0, 0, ruleProgram(rule)));
  if (!succeeds(am.TXCOMMIT())) succeeds(am.TXROLLBACK());
}

const rules: Part = {
  build(session, random) {
    const parents = randomRows(random, 200, 0).map(({ key }) => ({ key, value: random.text(random.below(12)) }));
    const children = randomRows(random, 20, 0).map(({ key }) => ({ key, value: random.pick(parents).key }));
    const values = children.map(({ value }) => value);
    const flags = RuleFlag.Cascade | RuleFlag.Deferred;
    session.create('ruled', Structure.Indexed);
    session.copyIn('ruled', parents);
    for (const rule of GENERAL_RULES) addRule(session, 'ruled', rule);
    session.create('tagged', Structure.Unordered);
    session.copyIn('tagged', children);
    addRule(session, 'tagged', { name: 'parent', kind: RuleKind.Reference, flags, target: 'ruled', dids: [2] });
    session.perform(() => giveTags(session, values));
    addRule(session, 'tagged', TAGS);
  },
  actions: [readRuled, changeRuled],
};

const alterations: Part = {
  build(session, random) {
    session.create('altered', Structure.Indexed);
    session.copyIn('altered', randomRows(random, 10, 20));
    setAttribute(session, 'altered', 'colour', 'red');
    const [rid, keys] = [session.ridOf('altered'), session.keysOf('altered')];
    // Facts cover the rows of the usual shape alone.
    session.change(
      () =>
        session.am.ADDDOMAIN(rid, { name: 'more', type: DomainType.Text, length: 8 }, codec.encodeValue({ key: 'x' })),
      (facts) => keys.map((key) => facts.delete(`altered/${key}`)),
    );
  },
  actions: [
    (probe) => {
      const { am, random, rids, succeeds } = probe;
      const rid = random.pick([rids.altered, rids.altered, rids.ruled]);
      succeeds(am.ADDDOMAIN(rid, FLAG, Uint8Array.of(1)));
      scan(probe, rid, Compare.All, '');
      query(probe, storedScan(rids.altered, [3]));
      succeeds(am.RENAME(rid, random.below(3), 'renamed'));
      succeeds(am.SETATTRIBUTE(rid, 0, 'colour', Uint8Array.of(1)));
      succeeds(am.DROPDOMAIN(rid, random.between(2, 3)));
    },
  ],
};

const objects: Part = {
  build(session, random) {
    for (const size of [9000, 10]) createObject(session, random.text(size));
  },
  actions: [
    ({ am, random, succeeds }) => {
      const oid = random.between(1, 2);
      succeeds(am.LOREAD(oid, 0, buffer, out));
      succeeds(am.LOWRITE(oid, random.pick([0, 4000, FAR]), random.bytes(200)));
      succeeds(am.LOTRUNCATE(oid, random.pick([0, 5000, FAR])));
      succeeds(am.LODESTROY(random.between(1, 2)));
      succeeds(am.LOCREATE(out));
    },
  ],
};

export const FEATURE_PARTS: Part[] = [rules, alterations, objects];

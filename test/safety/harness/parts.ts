// What the specimen is made of, and what the fuzzer does to each part once the file is damaged. A new feature is covered
// by adding a part to the list, and its kinds of page to `PageKind`.

import { Compare, MasterRid, Structure } from 'relam/am';
import { FEATURE_PARTS } from './feature-parts.js';
import { out, type Part, type Probe, scan } from './probe.js';
import type { Random } from './random.js';
import { codec, LAYOUT, type Row } from './rows.js';
import { randomRows, STRUCTURES } from './steps.js';

function useRelation(probe: Probe, name: string): void {
  const { am, random, succeeds } = probe;
  const rid = probe.rids[name];
  const keys = [...probe.facts.keys()].flatMap((fact) =>
    fact.startsWith(`${name}/`) ? fact.slice(name.length + 1) : [],
  );
  const rowNear = (): Uint8Array =>
    codec.encode({ key: random.pick(keys) + random.text(3), value: random.text(random.pick([5, 5, 900, 5000])) });
  succeeds(am.FINDRID(name, out));
  succeeds(am.RTRV_REL_INFO(rid, {}));
  succeeds(am.RTRV_DOM_INFO(rid, []));
  scan(probe, rid, 1 + random.below(6), random.pick(keys));
  const tids = scan(probe, rid, Compare.All, '');
  const isInTransaction = random.chance(0.9) && succeeds(am.TXBEGIN());
  for (const step of random.shuffled(['insert', 'replace', 'delete', 'load'])) {
    if (step === 'load') succeeds(am.COPYIN(rid, codec.encodeBatch(randomRows(random, 300, 3)), 300));
    for (let left = step === 'insert' ? 30 : 0; left > 0; left--) succeeds(am.INSERT(rid, rowNear(), out));
    for (let left = step === 'replace' ? 8 : 0; left > 0; left--) {
      const tuple = codec.encode({ key: random.pick(keys), value: random.text(random.pick([0, 700, 5000])) });
      if (succeeds(am.FINDTID(rid, tuple, out))) succeeds(am.REPLACE(rid, out[0], tuple));
    }
    if (step === 'delete' && isInTransaction) for (const tid of random.shuffled(tids)) succeeds(am.DELETE(rid, tid));
  }
  if (isInTransaction) succeeds(random.chance(0.5) ? am.TXCOMMIT() : am.TXROLLBACK());
}

function relation(name: string, structure: Structure, makeRows: (random: Random) => Row[]): Part {
  return {
    build(session, random) {
      session.create(name, structure);
      session.copyIn(name, makeRows(random));
    },
    actions: [(probe) => useRelation(probe, name)],
  };
}

function rowsWithStem(random: Random, count: number, stemLength: number): Row[] {
  const stem = random.text(stemLength);
  return randomRows(random, count, 5).map(({ key, value }) => ({ key: stem + key, value }));
}

const anyRid = ({ random, rids }: Probe): number => random.pick(Object.values(rids));

/** It is built last, so that the pages which it frees stay free. */
const wholeDatabase: Part = {
  build(session, random) {
    session.create('gone', Structure.Indexed);
    session.copyIn('gone', randomRows(random, 3, 5000));
    session.destroy('gone');
  },
  actions: [
    (probe) => scan(probe, probe.random.between(MasterRid.Relations, MasterRid.Objects), Compare.All, ''),
    ({ am, succeeds }) => succeeds(am.RTRV_REL([])),
    ({ am, succeeds }) => succeeds(am.CHECK([])),
    ({ am, succeeds, random }) =>
      succeeds(am.CREATE('new', LAYOUT.tupleLength, LAYOUT.domains, 0, random.pick(STRUCTURES), out)),
    (probe) => probe.succeeds(probe.am.RESTRUCTURE(anyRid(probe), probe.random.pick(STRUCTURES))),
    (probe) => probe.succeeds(probe.am.DESTROY(anyRid(probe))),
    ({ am, succeeds }) => succeeds(am.COMPACT()),
    ({ am, succeeds }) => succeeds(am.BACKUP('/data/copy')),
  ],
};

export const PARTS: Part[] = [
  relation('tree', Structure.Indexed, (random) => [
    ...randomRows(random, 150, 20),
    ...rowsWithStem(random, 24, 600),
    ...rowsWithStem(random, 4, 950),
  ]),
  relation('hash', Structure.Hashed, (random) => randomRows(random, 360, 2, 6)),
  relation('pile', Structure.Unordered, (random) => [...randomRows(random, 6, 30), ...randomRows(random, 2, 9000)]),
  ...FEATURE_PARTS,
  wholeDatabase,
];

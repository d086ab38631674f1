import { Compare, DomainType, MasterRid, Structure } from 'relam/am';
import { expect, test } from 'vitest';
import { ok, openMemory } from '../support/instances.js';
import { Table } from '../support/table.js';

const MASTERS = [
  { rid: MasterRid.Relations, name: 'relam_relations' },
  { rid: MasterRid.Domains, name: 'relam_domains' },
  { rid: MasterRid.Names, name: 'relam_names' },
  { rid: MasterRid.Attributes, name: 'relam_attributes' },
  { rid: MasterRid.Rules, name: 'relam_rules' },
  { rid: MasterRid.Objects, name: 'relam_objects' },
];

test('the master relations describe themselves, and are not among the user relations', () => {
  const am = openMemory();
  expect(Table.open(am, MasterRid.Relations).rows()).toMatchObject(MASTERS);
  const list = [{ name: 'stale', rid: 0 }];
  expect([am.RTRV_REL(list), list]).toEqual([0, []]);
  const domains = Table.open(am, MasterRid.Domains);
  for (const { rid, name } of MASTERS) {
    expect(domains.rows(domains.setScan(Compare.Equal, 1, { rid }))).toMatchObject(Table.open(am, rid).domains);
    expect([am.FINDRID(name, domains.out), domains.out[0]]).toEqual([0, rid]);
  }
});

test('they follow CREATE, RESTRUCTURE and DESTROY, through the ordinary routines', () => {
  const am = openMemory();
  const [relations, domains, names] = MASTERS.map(({ rid }) => Table.open(am, rid));
  const before = [relations, domains, names].map((master) => master.rows());
  const { rid } = Table.create(am, Structure.Hashed);
  expect(names.get(names.find({ name: 'notes' }))).toEqual({ name: 'notes', rid });
  const tid = relations.find({ rid });
  expect(relations.get(tid)).toMatchObject({ name: 'notes', structure: 3, tupleLength: 12, domainCount: 2 });
  expect(domains.candidates(domains.setScan(Compare.Equal, 1, { rid })).map(({ row }) => row)).toEqual([
    { rid, did: 1, name: 'id', type: DomainType.Integer, key: -1, offset: 0, length: 4, nullable: false },
    { rid, did: 2, name: 'note', type: DomainType.Text, key: 0, offset: 4, length: 8, nullable: false },
  ]);
  ok(am, am.RESTRUCTURE(rid, Structure.Indexed));
  expect(relations.get(tid).structure).toBe(2);
  ok(am, am.DESTROY(rid));
  expect([relations, domains, names].map((master) => master.rows())).toEqual(before);
});

test.each(MASTERS)('$name can never be written', ({ rid, name }) => {
  const am = openMemory();
  const notes = Table.create(am, Structure.Indexed);
  ok(am, am.SETATTRIBUTE(notes.rid, 0, 'colour', Uint8Array.of(1)));
  ok(am, am.ADDRULE(notes.rid, 'by note', 0, 0, 0, Uint32Array.of(1, 2)));
  ok(am, am.LOCREATE(notes.out));
  const master = Table.open(am, rid);
  const before = master.candidates();
  const { tid, row } = before[before.length - 1];
  const fresh = { ...row, rid: 77, name: 'fresh' };
  expect([
    am.CREATE(name, master.codec.tupleLength, master.domains, 0, 0, master.out),
    am.DESTROY(rid),
    master.tryInsert(fresh),
    am.DELETE(rid, tid),
    master.tryReplace(tid, row),
    master.tryLoad([fresh]),
    am.RESTRUCTURE(rid, Structure.Hashed),
    am.ADDDOMAIN(rid, { name: 'more', type: DomainType.Boolean, length: 1 }, Uint8Array.of(0)),
    am.DROPDOMAIN(rid, 2),
    am.RENAME(rid, 0, 'mine'),
    am.SETATTRIBUTE(rid, 0, 'colour', Uint8Array.of(1)),
    am.ADDRULE(rid, 'by second', 0, 0, 0, Uint32Array.of(1, 2)),
    am.DROPRULE(rid, 'by second'),
  ]).toEqual([2101, 3213, 4213, 5213, 6213, 13213, 23213, 31213, 32213, 33213, 34213, 35213, 36213]);
  expect(master.candidates()).toEqual(before);
});

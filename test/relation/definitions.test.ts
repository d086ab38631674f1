import { t } from 'relam';
import { DomainType, loadAm, RuleFlag, RuleKind, Structure, TupleCodec } from 'relam/am';
import { expect, test } from 'vitest';
import { lines, newPath, opened, PARTS, refusal, warehouse } from './support.js';

test('a stored relation opens without its definition', async () => {
  const path = newPath();
  (await warehouse('hashed', path)).db.close();
  const db = await opened(path);
  const supplies = db.relation('SUPPLIER-PARTS');
  expect(db.relations()).toEqual(['PARTS', 'SUPPLIER-PARTS']);
  expect([supplies.name, supplies.key, supplies.structure]).toEqual(['SUPPLIER-PARTS', ['S#', 'P#'], 'hashed']);
  expect(supplies.domains[2]).toEqual({ name: 'QTY', type: 'int32', nullable: false });
  expect(supplies.get({ 'S#': 'S5', 'P#': 'P5' }).QTY).toBe(5);
  expect(db.relation('PARTS', PARTS).count()).toBe(6);
});

test('a definition that disagrees gets the difference', async () => {
  const { db } = await warehouse();
  const domains = { 'P#': t.text(), PNAME: t.text().default('?'), WEIGHT: t.float64().nullable(), CITY: t.chars(8) };
  expect(refusal(() => db.relation('PARTS', { domains, key: ['P#', 'CITY'], structure: 'hashed' }))).toBe(
    `DEFINITION_MISMATCH: the definition of relation "PARTS" differs from the stored one:
  domain "PNAME": given text, default "?"; stored text
  domain "WEIGHT": given float64, nullable; stored int32
  domain "CITY": given chars(8); stored none
  domain "COLOR": given none; stored text
  key: given "P#", "CITY"; stored "P#"
  structure: given hashed; stored indexed`,
  );
});

test('an old program neither sees nor disturbs an added domain', async () => {
  const path = newPath();
  const first = await warehouse('indexed', path);
  const wider = first.db.relation('PARTS', PARTS).addDomain('CITY', t.text().default('London'));
  wider.update((p) => p.COLOR.eq('Red'), { CITY: 'Paris' });
  expect(Object.keys(first.parts.first())).toEqual(Object.keys(PARTS.domains));
  first.db.close();

  const db = await opened(path);
  const old = db.relation('PARTS', PARTS);
  class Nut {
    'P#' = 'P1';
    PNAME = 'Nut';
    COLOR = 'Red';
    get WEIGHT() {
      return 13;
    }
  }
  old.replace(new Nut());
  old.upsert({ 'P#': 'P4', PNAME: 'Screw', COLOR: 'Red', WEIGHT: 15 });
  old.update((p) => p.WEIGHT.eq(19), { WEIGHT: 20 });
  old.insert({ 'P#': 'P7', PNAME: 'Pin', COLOR: 'Red', WEIGHT: 1 });
  expect(old.delete((p) => p.COLOR.ne('Red'))).toBe(3);
  expect(old.get({ 'P#': 'P1' })).toStrictEqual({ 'P#': 'P1', PNAME: 'Nut', COLOR: 'Red', WEIGHT: 13 });
  expect(lines(db.relation('PARTS').project('WEIGHT', 'CITY'))).toEqual([
    '1 London',
    '13 Paris',
    '15 Paris',
    '20 Paris',
  ]);
});

test('domains and relations are renamed and dropped, and queries follow', async () => {
  const { db, parts, supplies } = await warehouse();
  const heavy = db.relation('PARTS').restrict((p) => p.WEIGHT.gt(18));
  parts.renameDomain('PNAME', 'NAME').dropDomain('COLOR');
  expect(heavy.toArray()).toStrictEqual([{ 'P#': 'P6', NAME: 'Cog', WEIGHT: 19 }]);
  parts.dropDomain('WEIGHT');
  expect(refusal(() => heavy.toArray())).toMatch(/^INVALID_DID: relation "PARTS" has no domain "WEIGHT"/);
  parts.renameTo('ITEMS');
  supplies.drop();
  expect([db.relations(), parts.count()]).toEqual([['ITEMS'], 6]);
  expect(refusal(() => supplies.count())).toBe(
    'INVALID_RID: the database has no relation "SUPPLIER-PARTS"; it has "ITEMS"',
  );
  expect(refusal(() => parts.addDomain('SIZE', t.int8()))).toMatch('must be nullable or have a default');
  expect(db.check()).toEqual([]);
});

test('a rollback undoes alterations, for the objects that made them too', async () => {
  const { db, parts, supplies } = await warehouse();
  const before = parts.toArray();
  const transaction = db.begin();
  parts.dropDomain('COLOR').addDomain('CITY', t.text().nullable()).renameTo('ITEMS');
  db.transaction(() => parts.renameTo('THINGS'));
  parts.insert({ 'P#': 'P9', PNAME: 'Pin', WEIGHT: 1 });
  supplies.drop();
  transaction.rollback();
  expect([parts.name, parts.toArray(), supplies.count()]).toEqual(['PARTS', before, 14]);
});

test('a rollback gives an old program its own view again', async () => {
  const { db, parts } = await warehouse();
  db.relation('PARTS').addDomain('CITY', t.text().nullable());
  const transaction = db.begin();
  parts.dropDomain('COLOR');
  transaction.rollback();
  for (const row of [parts.first(), parts.get({ 'P#': 'P1' })])
    expect(Object.keys(row)).toEqual(Object.keys(PARTS.domains));
});

test('attributes keep text for a relation and its domains', async () => {
  const { parts } = await warehouse();
  parts.setAttribute('WEIGHT', 'unit', 'g');
  parts.setAttribute(null, 'source', 'Date, 1975');
  parts.dropDomain('COLOR');
  expect([parts.attribute('WEIGHT', 'unit'), parts.attribute(null, 'source')]).toEqual(['g', 'Date, 1975']);
  parts.setAttribute('WEIGHT', 'unit', '');
  expect(parts.attribute('WEIGHT', 'unit')).toBeUndefined();
  expect(refusal(() => parts.setAttribute(null, 'relam.default', 'x'))).toMatch(/^INVALID_NAME/);
});

test('the master relations can be queried, and not changed', async () => {
  const { db } = await warehouse();
  const master = db.relation('relam_relations');
  expect(master.restrict((r) => r.name.eq('PARTS')).count()).toBe(1);
  expect(refusal(() => master.delete((r) => r.name.eq('PARTS')))).toMatch(/^MASTER_RELATION/);
  expect(refusal(() => master.drop())).toMatch(/^MASTER_RELATION/);
});

test('a relation of the flat API, with gaps in its record, is an ordinary relation', async () => {
  const [am, path, out] = [await loadAm(), newPath(), new Float64Array(3)];
  const domains = [
    { name: 'weight', type: DomainType.Real, key: 0, offset: 16, length: 4 },
    { name: 'code', type: DomainType.Chars, key: 2, offset: 1, length: 3 },
    { name: 'serial', type: DomainType.Integer, key: 1, offset: 8, length: 8 },
  ];
  const codec = new TupleCodec(domains, 24);
  expect(am.INIT(path) || am.BEGIN(path) || am.CREATE('flat', 24, domains, 0, Structure.Hashed, out)).toBe(0);
  const [rid] = out;
  expect(am.ADDRULE(rid, 'one weight', RuleKind.Directory, RuleFlag.Unique, 0, Uint32Array.of(1, 1))).toBe(0);
  expect(am.INSERT(rid, codec.encode({ weight: 1.5, code: 'a', serial: 1n }), out) || am.END()).toBe(0);

  const db = await opened(path);
  const flat = db.relation('flat', {
    domains: { serial: t.int64(), code: t.chars(3), weight: t.float32() },
    key: ['serial', 'code'],
  });
  flat.unique('one weight', ['weight']);
  expect(flat.toArray()).toEqual([{ serial: 1n, code: 'a', weight: 1.5 }]);
  expect(refusal(() => flat.insert({ serial: 2n, code: 'b', weight: 1.5 }))).toMatch(/^UNIQUE_VIOLATION.*"one weight"/);
  flat.insertMany([{ serial: 2n, code: 'b', weight: 2 }]);
  flat.update(
    (r) => r.code.eq('b'),
    (r) => ({ weight: r.weight.mul(2) }),
  );
  db.close();

  const tuple = codec.encodeKey({ serial: 2n, code: 'b' });
  expect(am.BEGIN(path) || am.FINDTID(rid, tuple, out) || am.GET(rid, out[0], tuple) || am.END()).toBe(0);
  expect(codec.decode(tuple)).toEqual({ serial: 2n, code: 'b', weight: 4 });
});

test('the flat API reads a typed relation, and is held to its constraints', async () => {
  const [am, path, out] = [await loadAm(), newPath(), new Float64Array(3)];
  let db = await opened(path);
  const definition = { domains: { id: t.integer().autoNumber(), note: t.text().nullable() }, key: ['id'] };
  db.relation('notes', definition).insert({ note: 'typed' });
  db.relation('notes').check('short', (n) => n.note.length().lt(6));
  db.close();

  const [info, domains, tuple] = [{ tupleLength: 0 }, [], new Uint8Array(100)];
  expect(am.BEGIN(path) || am.FINDRID('notes', out)).toBe(0);
  const [rid] = out;
  expect(am.RTRV_REL_INFO(rid, info) || am.RTRV_DOM_INFO(rid, domains)).toBe(0);
  const codec = new TupleCodec(domains, info.tupleLength);
  expect(am.FINDTID(rid, codec.encodeKey({ id: 1 }), out) || am.GET(rid, out[0], tuple)).toBe(0);
  expect(codec.decode(tuple)).toEqual({ id: 1n, note: 'typed' });
  expect(am.INSERT(rid, codec.encode({ id: 2, note: 'too long' }), out)).toBe(4231);
  expect(am.INSERT(rid, codec.encode({ id: 7, note: 'flat' }), out)).toBe(0);
  const added = { name: 'stars', type: DomainType.Integer, length: 1 };
  expect(am.ADDDOMAIN(rid, added, Uint8Array.of(3)) || am.END()).toBe(0);

  db = await opened(path);
  expect(db.relation('notes', definition).insert({})).toBe(8);
  expect(lines(db.relation('notes'))).toEqual(['1 typed 3', '7 flat 3', '8 null 3']);
});

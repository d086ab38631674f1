import { join } from 'node:path';
import { type DomainInfo, DomainType, layOut, MasterRid, Structure, TupleCodec } from 'relam/am';
import { expect, test } from 'vitest';
import { temporaryDirectory } from '../../support/directory.js';
import { built, HOSTS, type Outcome, ROOT, run, start, success, VALGRIND } from './hosts.js';
import { databasePath, lines, newAm, range } from './parts.js';

const SUPPLIER_2 = '  PART   QTY\n     1     3\n     2     4\n     4     6\n';
const RID = MasterRid.FirstUser;
const out = new Float64Array(3);

function runSupplier(path: string): Promise<Outcome> {
  return start([...VALGRIND, built('supplier')], { env: { RELAM_DATABASE: path } }).finish();
}

async function makeRelation(name: string, specifications: Parameters<typeof layOut>[0], rows: object[] = []) {
  const [am, path] = [await newAm(), databasePath()];
  const { domains, tupleLength } = layOut(specifications);
  const batch = new TupleCodec(domains, tupleLength).encodeBatch(rows);
  expect([am.INIT(path), am.BEGIN(path)]).toEqual([0, 0]);
  expect(am.CREATE(name, tupleLength, domains, 0, Structure.Unordered, out)).toBe(0);
  expect([am.COPYIN(out[0], batch, rows.length), am.END()]).toEqual([0, 0]);
  return path;
}

const real = (name: string, key = 0) => ({ name, type: DomainType.Real, length: 4, key });

test("the program after Figure 16 finds supplier 2's parts in a database that TypeScript made", async () => {
  const path = databasePath();
  const maker = [process.execPath, '--import', 'tsx', join(ROOT, 'examples/fortran/warehouse.ts'), path];
  expect(await run(maker)).toEqual(success(''));
  expect(await runSupplier(path)).toEqual(success(SUPPLIER_2));
});

test('it finds them whatever the order of the domains and the storage structure, and beside varying text', async () => {
  const rows = [
    [1, 1, 9],
    [2, 1, 3],
    [3, 2, 9],
    [2, 2, 4],
    [2, 4, 6],
  ].map(([SPLIER, PARTNO, QTY]) => ({ SPLIER, PARTNO, QTY, note: 'n'.repeat(QTY) }));
  const domains = [real('QTY'), { name: 'note', type: DomainType.Text }, real('PARTNO', 1), real('SPLIER', 2)];
  expect(await runSupplier(await makeRelation('SUPPRT', domains, rows))).toEqual(success(SUPPLIER_2));
});

test('a long name is not taken for its start, nor a domain between words for a word', async () => {
  const long = await makeRelation('SUPPRT      ARCHIVE', [real('SPLIER', -1)]);
  expect((await runSupplier(long)).errors).toContain('NO SUCH RELATION: SUPPRT');
  const shifted = await makeRelation('SUPPRT', [{ name: 'flag', type: DomainType.Boolean }, real('SPLIER', -1)]);
  expect((await runSupplier(shifted)).errors).toContain('NO SUCH REAL DOMAIN: SPLIER');
});

test('BEGIN says how to name a file when none is named', async () => {
  expect((await runSupplier('')).errors).toContain('STATUS 00201: no file is named: call DBNAME or set RELAM_DATABASE');
});

test("each of the thesis's subroutines does its work, under valgrind, and TypeScript reads the result", async () => {
  const cwd = temporaryDirectory();
  const transcript = `RTR, NOT OPEN 12000
INIT 0
BEGIN 0
RTR 0 0
CREATE, 9 DOMAINS 2102
CREATE, 65 WORDS 2104
CREATE, 3 WORDS 2109
CREATE 0 ${RID}
PARTS        ${RID}, SPARES       ${RID + 1}
PARTNO       ${RID} -1 1 1 1 1 0 4 0
PNAME        ${RID} 0 2 3 0 2 4 8 0
WEIGHT IN OZ ${RID} 0 4 4 1 3 12 4 0
INSRT Screw 0
INSRT Bolt 0
INSRT Nut 0
INSRT Again 4101
TXCOM 0
INSRT Undone 0
RTRIN 0 2 0 4 3 3 0 0 1
RTRIN, NO SUCH RID 10001
FNDTID 0 0
GET 0 2 17 0 0 9
REPLAC 0
REPLAC, NEW KEY 6100
Bolt      2 18
Screw     4 14
GET, DELETED 7003
RTR, MAXREL 1 12200
there are more than MAXREL relations
RTDOM, MAXDOM 2 11200
GET, MAXTL 3 7200
INSRT Cam 4200
FNDRID 0 0
DSTROY 0
ENDIT 0
ENDIT, AGAIN 1000
no database is open
`;
  expect(await start([...VALGRIND, built('thesis')], { cwd }).finish()).toEqual(success(transcript));

  const am = await newAm();
  const [relations, batch] = [[], new Uint8Array(64)];
  const domains: DomainInfo[] = [];
  expect(am.BEGIN(join(cwd, 'stock.relam'))).toBe(0);
  expect([am.CHECK([]), am.RTRV_REL(relations), am.RTRV_DOM_INFO(RID, domains)]).toEqual([0, 0, 0]);
  expect(relations).toEqual([{ name: 'PARTS', rid: RID }]);
  expect([am.SETSCAN(RID, 7, 0, 0, null, out), am.COPYOUT(RID, out[0], 0, out[2], batch, out)]).toEqual([0, 0]);
  expect(new TupleCodec(domains, 16).decodeBatch(batch, out[0])).toEqual([
    { PARTNO: 1, PNAME: 'Nut', 'WEIGHT IN OZ': 12 },
    { PARTNO: 2, PNAME: 'Bolt', 'WEIGHT IN OZ': 18 },
  ]);
});

test('the example of the module is clean under valgrind', async () => {
  const parts = lines(range(1, 100));
  expect(await run([...VALGRIND, ...HOSTS.Fortran, databasePath()], parts)).toEqual(success(parts));
});

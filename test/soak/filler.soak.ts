import { DomainType, Limit, Structure } from 'relam/am';
import { expect, test } from 'vitest';
import { ok, openFile } from '../support/instances.js';
import { NOTES, Table } from '../support/table.js';

test('a tuple that a filler takes past the limit is not lost by COMPACT', () => {
  const { am } = openFile();
  const table = Table.create(am, Structure.Indexed, [NOTES[0], { name: 'body', type: DomainType.Bytes }]);
  const body = Buffer.alloc(Limit.TupleBytes - table.codec.tupleLength, 7);
  table.insert({ id: 1, body });
  ok(am, am.ADDDOMAIN(table.rid, { name: 'more', type: DomainType.Chars, length: 100 }, new Uint8Array(100)));
  const status = am.COMPACT();
  ok(am, am.DROPDOMAIN(table.rid, 3));
  expect(body.equals(table.get(table.find({ id: 1 })).body as Uint8Array)).toBe(true);
  expect(status).toBe(22219);
});

// A process that writes the ledger until it is killed. It prints 0 before it opens the database, and the number of each
// transaction once that is acknowledged. Arguments: the path, the options as JSON, and the last number to write.

import { writeSync } from 'node:fs';
import { ErrorCode, loadAm } from '../../../host/am/index.js';
import { COUNTER, entriesOf, LEDGER_RELATIONS } from './ledger.js';
import { codec } from './rows.js';

const [path, options, last] = process.argv.slice(2);
const am = await loadAm();
const out = new Float64Array(1);

function ok(status: number): void {
  if (status !== 0) throw new Error(`status ${status}: ${am.lastFailure().cause}`);
}

function ridOf(name: string): number {
  ok(am.FINDRID(name, out));
  return out[0];
}

/** Returns 0 if there is no such row. */
function tidOf(rid: number, key: string): number {
  const status = am.FINDTID(rid, codec.encodeKey({ key }), out);
  if (status % 1000 === ErrorCode.NotFound) return 0;
  ok(status);
  return out[0];
}

function readCounter(): number {
  const [rid, tuple] = [ridOf(LEDGER_RELATIONS[0]), new Uint8Array(256)];
  ok(am.GET(rid, tidOf(rid, COUNTER), tuple));
  return Number(codec.get(tuple, 'value'));
}

function write(number: number): void {
  ok(am.TXBEGIN());
  for (const { relation, key, value } of entriesOf(number)) {
    const rid = ridOf(relation);
    const tid = tidOf(rid, key);
    const tuple = value === undefined ? undefined : codec.encode({ key, value });
    if (tuple) ok(tid === 0 ? am.INSERT(rid, tuple, out) : am.REPLACE(rid, tid, tuple));
    else if (tid !== 0) ok(am.DELETE(rid, tid));
  }
  ok(am.TXCOMMIT());
}

writeSync(1, '0\n');
ok(am.BEGIN(path, JSON.parse(options)));
for (let number = readCounter() + 1; number <= Number(last); number++) {
  write(number);
  writeSync(1, `${number}\n`);
  if (number % 7 === 0) ok(am.COMPACT());
  if (number % 11 === 0) {
    ok(am.END());
    ok(am.BEGIN(path, JSON.parse(options)));
  }
}
// It holds the database until its input ends.
process.stdin.on('end', () => ok(am.END())).resume();

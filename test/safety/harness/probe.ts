import assert from 'node:assert/strict';
import type { Am, Compare, Status } from 'relam/am';
import type { Facts } from './facts.js';
import type { Random } from './random.js';
import { codec } from './rows.js';
import type { Session } from './session.js';

/** A damaged database, open. */
export interface Probe {
  am: Am;
  random: Random;
  /** What it held before the damage. */
  facts: Facts;
  rids: Record<string, number>;
  /** Every status goes through here. */
  succeeds(status: Status): boolean;
}

export interface Part {
  build(session: Session, random: Random): void;
  /** The actions of all parts are run in a random order, so any call may fail. */
  actions: ((probe: Probe) => unknown)[];
}

const MOST_SCANNED = 2000;

export const buffer = new Uint8Array(1 << 16);
export const out = new Float64Array(3);

export function scan({ am, succeeds }: Probe, rid: number, compare: Compare, key: string, did = -1): number[] {
  const tids: number[] = [];
  if (!succeeds(am.SETSCAN(rid, compare, did, 0, codec.encodeValue({ key }), out))) return tids;
  let [tid, , code] = out;
  if (tid !== 0) succeeds(am.COPYOUT(rid, tid, 0, code, buffer, out));
  for (; tid !== 0 && succeeds(am.GETNEXT(rid, tid, code, buffer, out)); [tid, code] = out)
    assert.ok(tids.push(tid) < MOST_SCANNED, 'a scan does not end');
  return tids;
}

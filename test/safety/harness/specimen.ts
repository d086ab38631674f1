// A small database with every kind of page, as it is when closed and as a kill leaves it, for tests to damage.

import type { Facts } from './facts.js';
import { PAGE_SIZE } from './format.js';
import { PARTS } from './parts.js';
import { Random } from './random.js';
import { LOG_PATH, PATH, Session } from './session.js';
import { SimulatedDisk } from './simulated-disk.js';
import { changeRows } from './steps.js';

export interface Specimen {
  /** Its pages, without the reserve that follows them. */
  file: Buffer;
  /** Holds the commits that lead from the first of `states`, which is the file's, to the last. */
  log: Buffer;
  states: Facts[];
  rids: Record<string, number>;
}

export function makeSpecimen(seed: number): Specimen {
  const random = new Random(seed);
  const disk = new SimulatedDisk(random.fork());
  const session = new Session(disk);
  session.start();
  for (const part of PARTS) part.build(session, random);
  const relations: { name: string; rid: number }[] = [];
  session.perform(() => session.am.RTRV_REL(relations));
  const rids = Object.fromEntries(relations.map(({ name, rid }) => [name, rid]));
  const size = session.stats().pages * PAGE_SIZE;
  session.close();
  session.open();
  const states = [session.committed];
  for (const name of ['tree', 'hash', 'pile', 'tree']) {
    session.transaction(() => changeRows(session, random, name, 2));
    states.push(session.committed);
  }
  return { file: disk.bytesOf(PATH).subarray(0, size), log: disk.bytesOf(LOG_PATH), states, rids };
}

export function diskWith(file: Uint8Array, log?: Uint8Array): SimulatedDisk {
  const disk = new SimulatedDisk(new Random(0));
  disk.put(PATH, file);
  if (log) disk.put(LOG_PATH, log);
  return disk;
}

/** A copy of the bytes, changed. */
export function altered(bytes: Buffer, change: (copy: Buffer) => unknown): Buffer {
  const copy = Buffer.from(bytes);
  change(copy);
  return copy;
}

export function withBitFlipped(bytes: Buffer, bit: number): Buffer {
  return altered(bytes, (copy) => copy.writeUInt8(copy[bit >> 3] ^ (1 << (bit & 7)), bit >> 3));
}

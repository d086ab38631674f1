// A small database with every kind of page, as it is when closed and as a kill leaves it, for tests to damage.

import { Structure } from 'relam/am';
import type { Facts } from './facts.js';
import { Random } from './random.js';
import { LOG_PATH, PATH, Session } from './session.js';
import { SimulatedDisk } from './simulated-disk.js';
import { changeRows, randomRows } from './workloads.js';

export interface Specimen {
  file: Buffer;
  /** Holds the commits that lead from the first of `states`, which is the file's, to the last. */
  log: Buffer;
  states: Facts[];
  rids: Record<'tree' | 'hash' | 'pile', number>;
}

export function makeSpecimen(seed: number): Specimen {
  const random = new Random(seed);
  const disk = new SimulatedDisk(random.fork());
  const session = new Session(disk);
  session.start();
  session.create('tree', Structure.Indexed);
  session.create('hash', Structure.Hashed);
  session.create('pile', Structure.Unordered);
  session.create('gone', Structure.Indexed);
  const [stem, longStem] = [random.text(600), random.text(950)];
  const lengthen = (start: string, count: number) =>
    randomRows(random, count, 5).map(({ key, value }) => ({ key: start + key, value }));
  session.copyIn('tree', [...randomRows(random, 150, 20), ...lengthen(stem, 24), ...lengthen(longStem, 4)]);
  session.copyIn('hash', randomRows(random, 360, 2, 6));
  session.copyIn('pile', [...randomRows(random, 6, 30), ...randomRows(random, 2, 9000)]);
  session.copyIn('gone', randomRows(random, 3, 5000));
  session.destroy('gone');
  const rids = { tree: session.ridOf('tree'), hash: session.ridOf('hash'), pile: session.ridOf('pile') };
  session.close();
  session.open();
  const states = [session.committed];
  for (const name of ['tree', 'hash', 'pile', 'tree']) {
    session.transaction(() => changeRows(session, random, name, 2));
    states.push(session.committed);
  }
  return { file: disk.bytesOf(PATH), log: disk.bytesOf(LOG_PATH), states, rids };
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

// Hands the open transaction's pages to the `Store`. With a small cache even a small delete spills, so on a full disk
// the spill file may have the reserve.

import { ErrorCode } from '../abi';
import { Fault } from '../os/fault';
import { Log } from './log';
import { Page } from './page';
import { Place } from './place';
import { FEWER_ROWS, Room } from './room';
import { Store } from './store';

function makeRoom(): bool {
  if (Fault.code !== ErrorCode.DiskFull) return false;
  Fault.clear();
  return Place.verifyContents() && Log.trim() && Room.release();
}

function advise(): bool {
  return Fault.code === ErrorCode.DiskFull && Fault.add(FEWER_ROWS);
}

/** As `Store.keep`. */
export function keepPage(number: u32, page: Page): bool {
  return Store.keep(number, page) || (number < Store.freshFrom && makeRoom() && (Store.keep(number, page) || advise()));
}

/** As `Store.spill`. */
export function spillPage(number: u32, page: Page): u32 {
  let slot = Store.spill(number, page);
  if (slot === 0 && makeRoom()) slot = Store.spill(number, page);
  if (slot === 0) advise();
  return slot;
}

// Whether the database's names still lead to the files that are open. Invariants:
// - No commit is acknowledged once they do not, and nothing is made or removed by a name that has been lost.
// - The descriptors stay good, so what was acknowledged can still be folded into the file, wherever it now is.
// - That is not done, and nothing more is read or written, once the file holds what someone else wrote.
// A host that gives no inode numbers is taken at its word.

import { ErrorCode } from '../abi';
import { Fault, fail } from '../os/fault';
import { seen } from '../os/file-status';
import { databaseFile } from './database-file';
import { Health } from './health';
import { logFile } from './log';
import { META_PAGE } from './meta';
import { Names } from './names';
import { offsetOfPage } from './page';

export enum Loss {
  None,
  Log,
  File,
  /** The file has its name, and other contents. */
  Overwritten,
  /** The file has had another owner since a name was lost. */
  Taken,
}

const word: usize = memory.data(8, 8);

/** The file as this instance last left it, when it had made `notedChanges` changes. */
let size: u64 = 0;
let modifiedAt: u64 = 0;
let notedChanges: u64 = 0;
/** The checksum of its meta page, which differs for every database and every checkpoint; 0 if it is not known. */
let state: u64 = 0;

function readState(): u64 {
  return databaseFile.read(word, 8, offsetOfPage(META_PAGE)) === 8 ? load<u64>(word) : 0;
}

function hasOtherState(): bool {
  return state !== 0 && readState() !== state && !Fault.raised;
}

function seemsUntouched(): bool {
  return seen.size === size && seen.modifiedAt === modifiedAt;
}

function noteSeen(): void {
  size = seen.size;
  modifiedAt = seen.modifiedAt;
  notedChanges = databaseFile.changeCount;
}

function surrender(loss: Loss): void {
  Place.loss = loss;
  Health.mustReopen = true;
}

export class Place {
  static loss: Loss = Loss.None;

  static get hasOtherWriter(): bool {
    return Place.loss >= Loss.Overwritten;
  }

  static open(): bool {
    if (!databaseFile.identify()) return false;
    noteSeen();
    Names.open(modifiedAt);
    state = databaseFile.isIdentified ? readState() : 0;
    return !Fault.raised;
  }

  /** After any writes to the database file. */
  static noteChanges(): void {
    if (notedChanges !== databaseFile.changeCount && databaseFile.isIdentified && databaseFile.look() === 0) noteSeen();
  }

  /** After a checkpoint, whole or not. */
  static noteState(): void {
    const wasRaised = Fault.raised;
    if (databaseFile.isIdentified) state = readState();
    if (!wasRaised) Fault.clear();
  }

  /** Before anything is made beside the file. */
  static verifyFile(): bool {
    if (Place.loss === Loss.None && databaseFile.isIdentified) {
      if (!databaseFile.isAtItsPath()) Place.loss = Loss.File;
      else if (seemsUntouched()) return true;
      else if (hasOtherState()) surrender(Loss.Overwritten);
      else if (!Fault.raised) noteSeen();
    }
    return Place.loss === Loss.None ? !Fault.raised : Place.refuse();
  }

  /** Before a commit is written, so that it never goes to files that have become another's. */
  static verifyUntouched(): bool {
    const isQuiet = Place.loss === Loss.None && databaseFile.isIdentified && databaseFile.look() === 0;
    return (isQuiet && seemsUntouched()) || Place.verifyFile();
  }

  /** After a commit is written, and before it is acknowledged. */
  static verifyNames(): bool {
    if (!databaseFile.isIdentified || Names.areUnchanged()) return true;
    if (!Place.verifyFile()) return false;
    seen.modifiedAt = 0;
    if (logFile.isAtItsPath()) Names.confirm(seen.modifiedAt);
    else Place.loss = Loss.Log;
    return Place.loss === Loss.None || Place.refuse();
  }

  /** Whether the database file, wherever it is, may be written. */
  static verifyContents(): bool {
    if (databaseFile.isIdentified && !Place.hasOtherWriter) {
      const isHere = databaseFile.isAtItsPath();
      if (!isHere) Place.loss = Loss.File;
      // The lock goes by name. A new owner keeps its commits in its own log, but its first one touches the reserve.
      const isTouched =
        Place.loss !== Loss.None &&
        notedChanges === databaseFile.changeCount &&
        databaseFile.look() === 0 &&
        !seemsUntouched();
      if (hasOtherState()) surrender(isHere ? Loss.Overwritten : Loss.Taken);
      else if (isTouched) surrender(Loss.Taken);
    }
    return Place.hasOtherWriter ? Place.refuse() : !Fault.raised;
  }

  static refuse(): bool {
    if (Fault.raised) return false;
    fail(ErrorCode.FileMoved, '');
    (Place.loss === Loss.Log ? logFile : databaseFile).path.mention();
    if (Place.loss === Loss.Taken) return Fault.add(' was moved and has had another writer, so its old log stays');
    Fault.add(Place.hasOtherWriter ? ' was overwritten' : ', or its directory, was deleted, renamed or replaced');
    return Fault.add(' while it was open; close the database and open it again');
  }
}

// Writes the committed database to a new file. The file gets its name only when it is whole and durable.

import { ErrorCode } from '../abi';
import { Fault, fail } from '../os/fault';
import { File } from '../os/file';
import { OpenMode, Path } from '../os/path';
import { fillRandom } from '../os/random';
import { Identity, identity, PAGE_SIZE } from './identity';
import { LOG_MAGIC, SECTOR_SIZE } from './log-format';
import { META_PAGE, Meta } from './meta';
import { LOG_SUFFIX } from './open';
import { offsetOfPage, Page } from './page';
import { isUnborn } from './recovery';
import { Store } from './store';
import { WriteBatch } from './write-batch';

const file = new File();
const batch = new WriteBatch(file);
const draftPath = new Path('the unfinished file');
const orphanPath = new Path('the old log');
/** With a byte more, to tell whether the file goes on. */
const sector: usize = memory.data(SECTOR_SIZE + 1, 8);

function verifyAbsent(path: Path): bool {
  if (!file.openIfPresent(path, OpenMode.Read)) return false;
  const exists = file.isOpen;
  file.close();
  return !exists || fail(ErrorCode.FileExists, 'a file of that name exists');
}

/** A log whose database has been deleted would be refused at every open of the new one. */
function removeOrphanLog(target: Path): bool {
  orphanPath.setBeside(target, LOG_SUFFIX);
  if (!file.openIfPresent(orphanPath, OpenMode.Read)) return false;
  if (!file.isOpen) return true;
  const length = file.read(sector, SECTOR_SIZE + 1, 0);
  file.close();
  if (!isUnborn(sector, length) && (length < 8 || load<u64>(sector) !== LOG_MAGIC))
    return fail(ErrorCode.ForeignLog, 'the -wal file is not a relam log');
  return !Fault.raised && orphanPath.remove();
}

function writePages(): bool {
  batch.discard();
  for (let number: u32 = 0; number < Store.committedPageCount; number++) {
    const target = batch.place(offsetOfPage(number), PAGE_SIZE);
    if (target === 0) return false;
    if (number === 0) {
      memory.fill(target, 0, PAGE_SIZE);
      memory.copy(target, changetype<usize>(identity), offsetof<Identity>());
    } else if (!Store.readCommitted(number, changetype<Page>(target))) {
      return false;
    }
    if (number === META_PAGE) {
      // With a lineage of its own, the copy never accepts a log of the original.
      if (!fillRandom(target + offsetof<Meta>('lineage'), 8)) return false;
      changetype<Page>(target).seal(number);
    }
  }
  return batch.flush() && file.sync();
}

export function copyDatabase(target: Path): bool {
  if (!verifyAbsent(target) || !removeOrphanLog(target)) return false;
  if (!draftPath.setTemporaryBeside(target) || !file.open(draftPath, OpenMode.CreateNew)) return false;
  const isWritten = writePages();
  file.close();
  if (!isWritten || !verifyAbsent(target) || !draftPath.renameTo(target)) {
    draftPath.unlink();
    return false;
  }
  if (target.syncEntry()) return true;
  target.remove();
  return false;
}

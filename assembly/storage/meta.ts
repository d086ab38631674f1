import { Page } from './page';

export const META_PAGE: u32 = 1;
export const FIRST_DATA_PAGE: u32 = 2;
export const MAX_PAGE_COUNT: u32 = 0xffff0000;

/** Page 1: the state of the database as a whole. Every commit writes it. */
@unmanaged
export class Meta extends Page {
  /** Features that a reader must know. None is defined. */
  features: u64;
  /** The salt of the log that carried the last commit. It ties a log to one state of the file. */
  lineage: u64;
  commitCount: u64;
  pageCount: u32;
  freeListHead: u32;
  freePageCount: u32;
  /** Above every RID that has been given out. */
  nextRid: u32;
}

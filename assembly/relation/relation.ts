// A TID is a tuple's serial number, with the low byte of its relation's RID after it. Serials only grow, so a TID is
// never given to a second tuple, and says nothing of where its tuple lies, so nothing that moves a tuple changes it.

import { Structure } from '../abi';
import { Buffer } from '../os/buffer';
import { Page, PageKind } from '../storage/page';
import { hasNoOffsets, Pager } from '../storage/pager';
import { Workspace } from '../storage/workspace';
import { Schema } from './schema';

const TID_TAG_BITS: u64 = 8;
const TID_TAG_MASK: u32 = 0xff;
/** TIDs stay below 2^53. */
export const SERIAL_LIMIT: u64 = (<u64>1) << (53 - TID_TAG_BITS);
/** The bytes in which trees and hash tables hold a serial. */
export const SERIAL_SIZE: u32 = 6;

/** The page with all that changes about a relation as its tuples come and go. */
@unmanaged
export class Anchor extends Page {
  tupleCount: u64;
  /** Above every serial in use. */
  nextSerial: u64;
  /** Of inserts, replaces and deletes. It tells how stale statistics are. */
  changeCount: u64;
  /** If the key is one integer, the greatest that a tuple has had, or 0. Auto-numbering goes on from it. */
  greatestKey: i64;
  /** The root of the tree that maps serials to heap pages. */
  heapMap: u32;
  /** The heap page that takes new tuples, or 0. */
  tailPage: u32;
  /** The root of the key's tree or hash directory, or 0 if it has none. */
  keyRoot: u32;
  /** The most bits of hash that any bucket is told apart by. */
  hashDepth: u32;
}

/** An open relation. What changes with its tuples is in its anchor, so that a rollback restores it. */
@unmanaged
export class Relation {
  rid: u32;
  structure: Structure;
  anchorPage: u32;
  schema: Schema;
  /** Above every serial given out since the database was opened, those of inserts that were rolled back too. */
  issuedSerials: u64;
  /** A running mean of the sizes of the cells that were looked up, in 256ths of a byte. */
  meanCellSize: u32;
  /** Of the structure, the layout and the rules. A query that was made for another must not go on. */
  fingerprint: u64;
  /** A batch of its tuples of `relam_rules`. */
  rules: Buffer;
  /** What the layer that enforces the rules has made of them, or 0 before it is asked. */
  ruleSet: usize;
  /** The same for what queries know of its trees' keys. */
  keyParts: usize;
  /** Holds all these, and the domains' fillers. */
  space: Workspace;

  @inline anchor(): Anchor | null {
    return Pager.fetch<Anchor>(this.anchorPage, PageKind.Anchor, this.rid, hasNoOffsets);
  }

  @inline writableAnchor(): Anchor | null {
    const anchor = this.anchor();
    return anchor && Pager.write(anchor) ? anchor : null;
  }

  /** The serial 0 stands for no tuple, and so does the TID 0. */
  @inline tidOf(serial: u64): u64 {
    return serial === 0 ? 0 : (serial << TID_TAG_BITS) | (this.rid & TID_TAG_MASK);
  }

  /** 0 if the number is no TID of this relation. */
  @inline serialOf(tid: u64): u64 {
    const serial = tid >> TID_TAG_BITS;
    return ((<u32>tid ^ this.rid) & TID_TAG_MASK) === 0 && serial < SERIAL_LIMIT ? serial : 0;
  }
}

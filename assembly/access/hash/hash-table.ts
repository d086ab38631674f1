// Extendible hashing with a sparse directory. A bucket of depth d is entered once, at the d low bits of its hashes, and
// a lookup that finds no entry drops its highest bit and looks again. So the directory never doubles: growing the
// table is always one bucket split and one entry written.
//
// The table holds hashes and serials, not keys. A cursor is a position in it, which holds for one step.

import { ErrorCode } from '../../abi';
import { damaged, Fault, fail } from '../../os/fault';
import { Anchor } from '../../relation/relation';
import { allocatePage, freePage, PageVisitor } from '../../storage/free-space';
import { PAGE_SIZE } from '../../storage/identity';
import { PageKind } from '../../storage/page';
import { PageArray } from '../../storage/page-array';
import { Pager } from '../../storage/pager';
import { Transaction } from '../../storage/transaction';
import { BUCKET_CAPACITY, Bucket, LINE_COUNT, MAX_DEPTH } from './bucket';

const MERGED_COUNT: u32 = BUCKET_CAPACITY / 2;
/** A sparse bucket looks to its twin once in this many removals. */
const MERGE_INTERVAL: u32 = 16;

const copy = changetype<Bucket>(memory.data(PAGE_SIZE, 16));

/** Only `HashTable.walk` and its visitor use these. */
let walkedOwner: u32 = 0;
let walkedCount: i64 = 0;
let walkVisitor: PageVisitor = freePage;

function walkBucket(index: u32, number: u32): bool {
  const visited = Bucket.fetch(number, walkedOwner);
  if (!visited) return false;
  if (index >> visited.level !== 0) return damaged('page # is out of place in its hash table', number);
  walkedCount += visited.count;
  return walkVisitor(number);
}

export class HashTable {
  /** The anchor is ready to change. */
  static create(anchor: Anchor): bool {
    anchor.hashDepth = 0;
    anchor.keyRoot = PageArray.create(anchor.owner);
    const first = anchor.keyRoot !== 0 ? allocatePage<Bucket>(PageKind.HashBucket, anchor.owner) : null;
    return first !== null && PageArray.set(anchor.keyRoot, anchor.owner, 0, first.number);
  }

  /** Visits every page of the table. Returns the count of entries, or -1 after a fault. Ends the step. */
  static walk(root: u32, owner: u32, visit: PageVisitor): i64 {
    walkedCount = 0;
    walkedOwner = owner;
    walkVisitor = visit;
    return PageArray.walk(root, owner, walkBucket, visit) ? walkedCount : -1;
  }
}

@final
export class HashCursor {
  private anchor: Anchor = changetype<Anchor>(0);
  private bucket: Bucket = changetype<Bucket>(0);
  /** The bucket's place in the directory. */
  private bucketIndex: u32 = 0;
  private hash: u32 = 0;
  private probe: u32 = 0;
  /** The matches in the present line that have not been returned, and the one that was returned last. */
  private matches: u32 = 0;
  private entryIndex: u32 = 0;

  @inline seek(owner: Anchor, sought: u32): bool {
    this.anchor = owner;
    this.hash = sought;
    this.bucketIndex = sought & ((1 << min(owner.hashDepth, MAX_DEPTH)) - 1);
    let number = PageArray.get(owner.keyRoot, owner.owner, this.bucketIndex);
    while (number === 0 && this.bucketIndex !== 0 && !Fault.raised) {
      this.bucketIndex &= 0x7fffffff >> clz<u32>(this.bucketIndex);
      number = PageArray.get(owner.keyRoot, owner.owner, this.bucketIndex);
    }
    const found = Bucket.fetch(number, owner.owner);
    if (!found) return false;
    this.bucket = found;
    this.probe = 0;
    this.matches = found.probe(sought, 0).matches(sought);
    return true;
  }

  /** The serial of the next entry with the hash that was sought, or 0. */
  @inline nextMatch(): u64 {
    while (this.matches === 0) {
      if (this.bucket.probe(this.hash, this.probe).passed === 0 || this.probe + 1 === LINE_COUNT) return 0;
      this.matches = this.bucket.probe(this.hash, ++this.probe).matches(this.hash);
    }
    this.entryIndex = ctz<u32>(this.matches);
    this.matches &= this.matches - 1;
    return this.bucket.probe(this.hash, this.probe).serialAt(this.entryIndex);
  }

  /** See `Transaction`. */
  prepareAdd(): bool {
    return this.bucket.count < BUCKET_CAPACITY ? Pager.write(this.bucket) : Transaction.guard();
  }

  /** Adds an entry with the hash that was sought. */
  add(serial: u64): bool {
    while (this.bucket.count === BUCKET_CAPACITY) if (!this.split()) return false;
    if (!Pager.write(this.bucket)) return false;
    this.bucket.add(this.hash, serial);
    return true;
  }

  prepareRemove(): bool {
    return this.wantsMerge() ? Transaction.guard() : Pager.write(this.bucket);
  }

  /** Removes the entry that `nextMatch` gave last. */
  remove(): bool {
    const merges = this.wantsMerge();
    if (!Pager.write(this.bucket)) return false;
    this.bucket.remove(this.hash, this.probe, this.entryIndex);
    return !merges || this.mergeWithTwins();
  }

  private setEntry(index: u32, number: u32): bool {
    return PageArray.set(this.anchor.keyRoot, this.anchor.owner, index, number);
  }

  private split(): bool {
    const depth = <u32>this.bucket.level;
    if (depth === MAX_DEPTH) return fail(ErrorCode.RelationFull, 'the hash table has reached its greatest size');
    const bit = (<u32>1) << depth;
    if (this.bucketIndex >= bit) return damaged('page # is out of place in its hash table', this.bucket.number);
    memory.copy(copy.start, this.bucket.start, PAGE_SIZE);
    const upper = allocatePage<Bucket>(PageKind.HashBucket, this.anchor.owner);
    if (
      !upper ||
      !Pager.write(this.anchor) ||
      !Pager.format(this.bucket.number, PageKind.HashBucket, this.anchor.owner)
    )
      return false;
    this.bucket.level = <u8>(depth + 1);
    upper.level = this.bucket.level;
    this.bucket.addFrom(copy, bit, 0);
    upper.addFrom(copy, bit, bit);
    this.anchor.hashDepth = max(this.anchor.hashDepth, depth + 1);
    if (!this.setEntry(this.bucketIndex | bit, upper.number)) return false;
    if (this.hash & bit) {
      this.bucket = upper;
      this.bucketIndex |= bit;
    }
    return true;
  }

  private wantsMerge(): bool {
    const remaining = <u32>this.bucket.count - 1;
    return this.bucket.level > 0 && remaining <= MERGED_COUNT / 2 && remaining % MERGE_INTERVAL === 0;
  }

  private mergeWithTwins(): bool {
    while (this.bucket.level > 0) {
      const bit = (<u32>1) << (this.bucket.level - 1);
      const twin = Bucket.fetch(
        PageArray.get(this.anchor.keyRoot, this.anchor.owner, this.bucketIndex ^ bit),
        this.anchor.owner,
      );
      if (!twin) return false;
      if (twin === this.bucket) return damaged('page # is out of place in its hash table', this.bucket.number);
      if (twin.level !== this.bucket.level || <u32>twin.count + this.bucket.count > MERGED_COUNT) break;
      const upper = this.bucketIndex & bit ? this.bucket : twin;
      this.bucket = this.bucketIndex & bit ? twin : this.bucket;
      if (!Pager.write(this.bucket) || !this.setEntry(this.bucketIndex | bit, 0)) return false;
      this.bucket.addFrom(upper, 0, 0);
      this.bucket.level--;
      this.bucketIndex &= ~bit;
      if (!freePage(upper.number)) return false;
    }
    return true;
  }
}

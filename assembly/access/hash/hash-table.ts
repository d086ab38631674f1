// Extendible hashing with a sparse directory. A bucket of depth d is entered once, at the d low bits of its hashes, and
// a lookup that finds no entry drops its highest bit and looks again. So the directory never doubles: growing the
// table is always one bucket split and one entry written.
//
// The table holds hashes and serials, not keys. It has one position, which `seek` sets and `nextMatch` moves.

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

let anchor = changetype<Anchor>(0);
let bucket = changetype<Bucket>(0);
/** The bucket's place in the directory. */
let bucketIndex: u32 = 0;
let hash: u32 = 0;
let probe: u32 = 0;
/** The matches in the present line that have not been returned, and the one that was returned last. */
let matches: u32 = 0;
let entryIndex: u32 = 0;

let walkedOwner: u32 = 0;
let walkVisitor: PageVisitor = freePage;

function setEntry(index: u32, number: u32): bool {
  return PageArray.set(anchor.keyRoot, anchor.owner, index, number);
}

function split(): bool {
  const depth = <u32>bucket.level;
  if (depth === MAX_DEPTH) return fail(ErrorCode.RelationFull, 'the hash table has reached its greatest size');
  const bit = (<u32>1) << depth;
  if (bucketIndex >= bit) return damaged('page # is out of place in its hash table', bucket.number);
  memory.copy(copy.start, bucket.start, PAGE_SIZE);
  const upper = allocatePage<Bucket>(PageKind.HashBucket, anchor.owner);
  if (!upper || !Pager.write(anchor) || !Pager.format(bucket.number, PageKind.HashBucket, anchor.owner)) return false;
  bucket.level = <u8>(depth + 1);
  upper.level = bucket.level;
  bucket.addFrom(copy, bit, 0);
  upper.addFrom(copy, bit, bit);
  anchor.hashDepth = max(anchor.hashDepth, depth + 1);
  if (!setEntry(bucketIndex | bit, upper.number)) return false;
  if (hash & bit) {
    bucket = upper;
    bucketIndex |= bit;
  }
  return true;
}

function wantsMerge(): bool {
  const remaining = <u32>bucket.count - 1;
  return bucket.level > 0 && remaining <= MERGED_COUNT / 2 && remaining % MERGE_INTERVAL === 0;
}

function mergeWithTwins(): bool {
  while (bucket.level > 0) {
    const bit = (<u32>1) << (bucket.level - 1);
    const twin = Bucket.fetch(PageArray.get(anchor.keyRoot, anchor.owner, bucketIndex ^ bit), anchor.owner);
    if (!twin) return false;
    if (twin === bucket) return damaged('page # is out of place in its hash table', bucket.number);
    if (twin.level !== bucket.level || <u32>twin.count + bucket.count > MERGED_COUNT) break;
    const upper = bucketIndex & bit ? bucket : twin;
    bucket = bucketIndex & bit ? twin : bucket;
    if (!Pager.write(bucket) || !setEntry(bucketIndex | bit, 0)) return false;
    bucket.addFrom(upper, 0, 0);
    bucket.level--;
    bucketIndex &= ~bit;
    if (!freePage(upper.number)) return false;
  }
  return true;
}

function walkBucket(index: u32, number: u32): bool {
  const visited = Bucket.fetch(number, walkedOwner);
  if (!visited) return false;
  if (index >> visited.level !== 0) return damaged('page # is out of place in its hash table', number);
  HashTable.entryCount += visited.count;
  return walkVisitor(number);
}

export class HashTable {
  /** Of the table that was walked last. */
  static entryCount: u64 = 0;

  /** The anchor is ready to change. */
  static create(owner: Anchor): bool {
    anchor = owner;
    anchor.hashDepth = 0;
    anchor.keyRoot = PageArray.create(anchor.owner);
    const first = anchor.keyRoot !== 0 ? allocatePage<Bucket>(PageKind.HashBucket, anchor.owner) : null;
    return first !== null && setEntry(0, first.number);
  }

  static seek(owner: Anchor, sought: u32): bool {
    anchor = owner;
    hash = sought;
    bucketIndex = sought & ((1 << min(owner.hashDepth, MAX_DEPTH)) - 1);
    let number = PageArray.get(owner.keyRoot, owner.owner, bucketIndex);
    while (number === 0 && bucketIndex !== 0 && !Fault.raised) {
      bucketIndex &= 0x7fffffff >> clz<u32>(bucketIndex);
      number = PageArray.get(owner.keyRoot, owner.owner, bucketIndex);
    }
    const found = Bucket.fetch(number, owner.owner);
    if (!found) return false;
    bucket = found;
    probe = 0;
    matches = found.probe(sought, 0).matches(sought);
    return true;
  }

  /** The serial of the next entry with the hash that was sought, or 0. */
  static nextMatch(): u64 {
    while (matches === 0) {
      if (bucket.probe(hash, probe).passed === 0 || probe + 1 === LINE_COUNT) return 0;
      matches = bucket.probe(hash, ++probe).matches(hash);
    }
    entryIndex = ctz<u32>(matches);
    matches &= matches - 1;
    return bucket.probe(hash, probe).serialAt(entryIndex);
  }

  /** See `Transaction`. */
  static prepareAdd(): bool {
    return bucket.count < BUCKET_CAPACITY ? Pager.write(bucket) : Transaction.guard();
  }

  /** Adds an entry with the hash that was sought. */
  static add(serial: u64): bool {
    while (bucket.count === BUCKET_CAPACITY) if (!split()) return false;
    if (!Pager.write(bucket)) return false;
    bucket.add(hash, serial);
    return true;
  }

  static prepareRemove(): bool {
    return wantsMerge() ? Transaction.guard() : Pager.write(bucket);
  }

  /** Removes the entry that `nextMatch` gave last. */
  static remove(): bool {
    const merges = wantsMerge();
    if (!Pager.write(bucket)) return false;
    bucket.remove(hash, probe, entryIndex);
    return !merges || mergeWithTwins();
  }

  /** Visits every page of the table. Ends the step. */
  static walk(root: u32, owner: u32, visit: PageVisitor): bool {
    HashTable.entryCount = 0;
    walkedOwner = owner;
    walkVisitor = visit;
    return PageArray.walk(root, owner, walkBucket, visit);
  }
}

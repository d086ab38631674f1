// The integrity checker. It reads every page from the file, whatever the pool holds; sees that each page has exactly
// one use; that every tuple is well formed and is found by its TID, by its key and by a scan; and that every rule holds.

import { ErrorCode, Limit, MasterRid } from '../abi';
import { Heap, Position } from '../access/heap/heap';
import { HeapMap } from '../access/heap/heap-map';
import { walkRelation } from '../access/lifecycle';
import { structureOf } from '../access/structure';
import { missingEntry } from '../access/structure/storage-structure';
import { Tuples } from '../access/tuples';
import { Catalog } from '../catalog/catalog';
import { ObjectTuple, RelationTuple } from '../catalog/master-tuples';
import { Definition, LAST_MASTER } from '../catalog/masters';
import { Objects } from '../catalog/objects';
import { Rule } from '../expression/rule';
import { Buffer } from '../os/buffer';
import { Bytes } from '../os/bytes';
import { damaged, Fault, writeText } from '../os/fault';
import { Key } from '../relation/key';
import { Relation, SERIAL_LIMIT } from '../relation/relation';
import { RuleSet } from '../rules/rule-set';
import { verifyRule } from '../rules/whole';
import { databaseFile } from '../storage/database-file';
import { FreeListPage } from '../storage/free-space';
import { Identity, identity, PAGE_SIZE } from '../storage/identity';
import { FIRST_DATA_PAGE } from '../storage/meta';
import { Page } from '../storage/page';
import { Pager } from '../storage/pager';
import { Pool } from '../storage/pool';
import { Store } from '../storage/store';

const MAX_PROBLEMS: u32 = 100;
const MAX_LINE_SIZE: u32 = 320 + Limit.NameBytes;
/** In the place of any control character in a rule's name. */
const BLANK: u8 = 0x20;
const NEWLINE: u8 = 0x0a;

/** One line for each problem. Only `checkDatabase` changes it. */
export const problems = new Buffer();

const claimed = new Buffer();
const listing = new Buffer();
const tuple = new Buffer();
const definition = new Definition();
const key = new Key();
const image = changetype<Page>(memory.data(PAGE_SIZE, 16));
const object = changetype<ObjectTuple>(memory.data(offsetof<ObjectTuple>(), 8));
/** Of the check that is running. `checkDatabase` resets them. */
let problemCount: u32 = 0;
let ruleCount: u32 = 0;

/** Turns the present fault, if it tells of damage, into a problem. Returns whether to go on. */
function note(rid: u32): bool {
  if (!Fault.raised) return true;
  const code = Fault.code;
  if (code === ErrorCode.ReadFailed || code === ErrorCode.OutOfMemory || code === ErrorCode.DiskFull) return false;
  if (code === ErrorCode.WriteRefused || code === ErrorCode.WriteFailed || code === ErrorCode.FileUnavailable)
    return false;
  const line = problems.start + problems.length;
  const message = rid === 0 ? line : writeText(line, 'relation #: ', rid);
  for (let at: u32 = 0; at < Fault.messageLength; at++)
    store<u8>(message + at, max<u8>(load<u8>(Fault.message + at), BLANK));
  store<u8>(message + Fault.messageLength, NEWLINE);
  problems.length = message + Fault.messageLength + 1 - problems.start;
  Fault.clear();
  return ++problemCount < MAX_PROBLEMS;
}

function isClaimed(number: u32): bool {
  return (load<u8>(claimed.start + (number >> 3)) & (1 << (<u8>number & 7))) !== 0;
}

function claim(number: u32): bool {
  if (number < FIRST_DATA_PAGE || number >= Store.pageCount) return damaged('page # is outside the database', number);
  if (isClaimed(number)) return damaged('page # has two uses', number);
  const byte = claimed.start + (number >> 3);
  store<u8>(byte, load<u8>(byte) | (1 << (<u8>number & 7)));
  return true;
}

function checkFirstPage(): bool {
  const size = offsetof<Identity>();
  if (databaseFile.inMemory) return true;
  const isWhole = databaseFile.read(image.start, PAGE_SIZE, 0) === PAGE_SIZE;
  const isSame = Bytes.sharedLength(image.start, changetype<usize>(identity), size) === size;
  return (isWhole && isSame && Bytes.allEqual(image.start + size, PAGE_SIZE - size, 0)) || damaged('page 0 is damaged');
}

function checkFreeList(): bool {
  const meta = Pager.meta();
  if (!meta) return false;
  const expected = meta.freePageCount;
  let count: u32 = 0;
  for (let number = meta.freeListHead; number !== 0; ) {
    Pool.nextStep();
    const list = FreeListPage.fetch(number);
    if (!list || !claim(number)) return false;
    for (let index: u32 = 0; index < list.count; index++) if (!claim(load<u32>(list.entryAddress(index)))) return false;
    count += 1 + list.count;
    number = list.next;
  }
  return count === expected || damaged('the free list has # pages and should have #', count, expected);
}

function checkTuple(relation: Relation, at: Position): bool {
  const page = Heap.pageOf(at);
  const serial = Heap.serialAt(at);
  if (!Tuples.copyTo(relation, at, tuple) || Tuples.admit(relation, tuple.start, tuple.length, key) === 0) return false;
  const isAtEdge = Heap.indexOf(at) === 0 || Heap.indexOf(at) + 1 === page.count;
  if (isAtEdge && HeapMap.pageAtOrBefore(relation, serial) !== page)
    return damaged('page # is out of place in its heap map', page.number);
  return structureOf(relation.structure).find(relation, key) === serial || missingEntry(relation, serial);
}

function checkTuples(relation: Relation): bool {
  let count: u64 = 0;
  let serial: u64 = 0;
  for (let at = Heap.seek(relation, 1); at !== 0; at = Heap.seek(relation, serial + 1), count++) {
    serial = Heap.serialAt(at);
    Heap.nextStep(at);
    if (!checkTuple(relation, at)) return false;
  }
  const anchor = relation.anchor();
  if (Fault.raised || !anchor) return false;
  if (count !== anchor.tupleCount) return damaged('there are # tuples and there should be #', count, anchor.tupleCount);
  if (count > 0 && serial >= anchor.nextSerial) return damaged('the next TID is in use already');
  const last = HeapMap.pageAtOrBefore(relation, SERIAL_LIMIT);
  return (
    anchor.tailPage === 0 ||
    (last !== null && last.number === anchor.tailPage) ||
    damaged('page # is not the last of the heap', anchor.tailPage)
  );
}

/** Returns the relation's count of domains, or 0 after a fault. */
function checkRelation(rid: u32): u32 {
  const relation = Catalog.relation(rid);
  const meta = Pager.meta();
  if (!relation || !meta) return 0;
  if (rid >= <u32>MasterRid.FirstUser && rid >= meta.nextRid) return <u32>damaged('the RID has not been given out');
  if (!walkRelation(relation, claim) || !checkTuples(relation) || !Catalog.read(rid, definition)) return 0;
  if (Catalog.ridOf(definition.relation.name, definition.relation.nameLength) !== rid)
    return <u32>damaged('the name does not lead to the relation');
  const rules = RuleSet.of(relation);
  for (let rule = rules ? rules.first : null; rule && verifyRule(rule, claim); rule = Rule.after(rule)) ruleCount++;
  return Fault.raised ? 0 : relation.schema.domainCount;
}

function checkEntryCount(rid: MasterRid, expected: u64): bool {
  const master = Catalog.relation(rid);
  const anchor = master ? master.anchor() : null;
  if (anchor && anchor.tupleCount !== expected)
    damaged('there are # entries and there should be #', anchor.tupleCount, expected);
  return note(rid);
}

function checkAll(): void {
  if (!checkFirstPage() && !note(0)) return;
  for (let number: u32 = 1; number < Store.committedPageCount; number++)
    if (!Store.readCommitted(number, image) && !note(0)) return;
  if (!checkFreeList() && !note(0)) return;
  const relationCount = Catalog.listUserRelations(listing) + LAST_MASTER;
  if (!note(MasterRid.Relations)) return;
  let domainCount: u64 = 0;
  let user = changetype<RelationTuple>(listing.start);
  for (let index: u32 = 1; index <= relationCount; index++) {
    const isUser = index > <u32>LAST_MASTER;
    const rid = isUser ? <u32>user.rid : index;
    if (isUser) user = user.next;
    domainCount += checkRelation(rid);
    if (!note(rid)) return;
  }
  if (
    !Objects.every(object, (): bool => Objects.verify(object) && Objects.walk(object, claim)) &&
    !note(MasterRid.Objects)
  )
    return;
  // A walk that met damage left pages and entries unvisited, which would only be reported again.
  if (
    problemCount > 0 ||
    !checkEntryCount(MasterRid.Names, relationCount) ||
    !checkEntryCount(MasterRid.Domains, domainCount) ||
    !checkEntryCount(MasterRid.Rules, ruleCount)
  )
    return;
  for (let number = FIRST_DATA_PAGE; number < Store.pageCount; number++) {
    if (!isClaimed(number) && !damaged('page # is neither free nor in use', number) && !note(0)) return;
  }
}

/** Fills `problems` and returns their count. A fault means that the check could not be finished. */
export function checkDatabase(): u32 {
  problemCount = 0;
  ruleCount = 0;
  problems.length = 0;
  const bitmapSize = (Store.pageCount >> 3) + 1;
  if (problems.reserve(MAX_PROBLEMS * MAX_LINE_SIZE) && claimed.reserve(bitmapSize)) {
    memory.fill(claimed.start, 0, bitmapSize);
    checkAll();
  }
  claimed.dispose();
  tuple.dispose();
  return problemCount;
}

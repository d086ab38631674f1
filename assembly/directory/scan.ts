// Scans in the order of a directory. Unlike a primary key, a tuple's place in a directory changes when it is replaced,
// so the scans used last each have a slot that remembers the entry which they go on from. The traversal code names the
// directory, the slot and a hash of that entry. A scan that has lost its slot finds the entry again from its tuple,
// and is refused only if the tuple has moved meanwhile.

import { Bound, Compare, DomainType, ErrorCode, RuleFlag, ValueType } from '../abi';
import { Heap } from '../access/heap/heap';
import { SerialSet } from '../access/heap/serial-set';
import { Candidates, Ordering } from '../access/structure/ordering';
import { Cursor } from '../access/tree/cursor';
import { Tuples } from '../access/tuples';
import { Rule } from '../expression/rule';
import { Buffer } from '../os/buffer';
import { Bytes } from '../os/bytes';
import { Fault, fail } from '../os/fault';
import { Key } from '../relation/key';
import { KeySorter } from '../relation/key-sorter';
import { Relation, SERIAL_SIZE } from '../relation/relation';
import { Domain } from '../relation/schema';
import { RuleSet } from '../rules/rule-set';
import { Pager } from '../storage/pager';
import { Field } from '../vector/field';
import { Cell } from '../vector/vector';
import { DirectoryKey } from './key';
import { Entries } from './tree';

const DIRECTORY_MARK: u64 = (<u64>1) << 52;
const SLOT_COUNT: u32 = 64;
const SLOT_SHIFT: u64 = 28;
const TAG_SHIFT: u64 = 34;
const BLANK: u8 = 0x20;

@final
class Slot {
  code: u64 = 0;
  /** Tells its directory from one that has the same tag, or has since taken the same page. */
  owner: u64 = 0;
  usedAt: u64 = 0;
  key: Buffer = new Buffer();
  /** The entry of the last candidate when the scan began, if that is known. */
  lastKey: Buffer = new Buffer();
  /** The tuple that the scan gave last, and the count of changes then. */
  givenSerial: u64 = 0;
  changeCount: u64 = 0;
  /** The tuples that may have been replaced as they were given. If they have moved ahead, they are not given again. */
  written: SerialSet = new SerialSet();
}

const slots = new StaticArray<Slot>(SLOT_COUNT);
for (let index: u32 = 0; index < SLOT_COUNT; index++) slots[index] = new Slot();

const cursor = new Cursor();
const key = new Key();
const tuple = new Buffer();
const entries = new KeySorter();
let slotIndex: u32 = 0;
let useCount: u64 = 0;
let directory = changetype<Rule>(0);
/** The code of the scan whose entry the cursor is at, while nothing changes. */
let cursorCode: u64 = 0;

function tagOf(rule: Rule): u64 {
  return (<u32>rule.tuple.rootPage * 0x9e3779b1) >> 14;
}

function ownerOf(rule: Rule): u64 {
  const stored = rule.tuple;
  return Cell.hash(
    ValueType.String,
    Cell.ofString(stored.value, stored.valueLength),
    (stored.rootPage << 8) | stored.flags,
  );
}

function hashOf(bytes: usize, length: u32): u64 {
  return Cell.hash(ValueType.String, Cell.ofString(bytes, length), 0) >> (64 - SLOT_SHIFT);
}

function takeSlot(): void {
  for (let index: u32 = 0; index < SLOT_COUNT; index++)
    if (unchecked(slots[index].usedAt < slots[slotIndex].usedAt)) slotIndex = index;
  const slot = unchecked(slots[slotIndex]);
  slot.code = 0;
  slot.owner = ownerOf(directory);
  slot.lastKey.length = 0;
  slot.givenSerial = 0;
  slot.written.clear();
}

/** Makes the slot remember an entry. */
function remember(bytes: usize, length: u32): bool {
  const slot = unchecked(slots[slotIndex]);
  slot.code =
    DIRECTORY_MARK | (tagOf(directory) << TAG_SHIFT) | ((<u64>slotIndex) << SLOT_SHIFT) | hashOf(bytes, length);
  slot.changeCount = Pager.changeCount;
  slot.usedAt = ++useCount;
  return slot.key.assign(bytes, length);
}

function rememberCursor(): u64 {
  if (!cursor.readKey(key) || !remember(key.start, key.length)) return 0;
  cursorCode = unchecked(slots[slotIndex]).code;
  return DirectoryKey.serialAt(cursor);
}

/** A caller stops at the last candidate, so one that has moved back would hide the tuples that it has passed. */
function isPassedOver(slot: Slot): bool {
  const last = slot.lastKey;
  const serial = DirectoryKey.serialAt(cursor);
  if (slot.written.has(serial)) return true;
  if (last.length === 0 || serial !== DirectoryKey.serialIn(last.start, last.length)) return false;
  return cursor.readKey(key) && Bytes.compare(key.start, key.length, last.start, last.length) < 0;
}

@final
class DirectoryOrder extends Ordering {
  first(relation: Relation): u64 {
    takeSlot();
    return cursor.on(<u32>directory.tuple.rootPage, relation.rid).first() ? rememberCursor() : 0;
  }

  last(relation: Relation): u64 {
    cursorCode = 0;
    return cursor.on(<u32>directory.tuple.rootPage, relation.rid).last() ? DirectoryKey.serialAt(cursor) : 0;
  }

  next(relation: Relation): u64 {
    const slot = unchecked(slots[slotIndex]);
    const isUnchanged = slot.changeCount === Pager.changeCount;
    if (!isUnchanged && slot.givenSerial !== 0) slot.written.add(slot.givenSerial);
    slot.givenSerial = Heap.serial;
    const isAtEntry = isUnchanged && cursorCode === slot.code;
    cursorCode = 0;
    if (
      !(isAtEntry
        ? cursor.resume()
        : cursor.on(<u32>directory.tuple.rootPage, relation.rid).seek(slot.key.start, slot.key.length))
    )
      return 0;
    const hasMoved = !isAtEntry && !cursor.found;
    if (hasMoved) slot.written.add(slot.givenSerial);
    let more = hasMoved ? cursor.settle() : cursor.next();
    while (more && isPassedOver(slot)) more = cursor.next();
    return more && !Fault.raised ? rememberCursor() : 0;
  }
}

export const directoryOrder: Ordering = new DirectoryOrder(0);

/**
 * A directory orders fixed characters without their padding, and a caller compares them with it. The two differ only
 * over bytes below a blank, so a lower bound stops before the first of those, and an upper one keeps its padding.
 */
function boundOf(domain: Domain, value: usize, isLower: bool, isUpper: bool): u64 {
  if (domain.isVarying) return Cell.ofString(value + load<u32>(value), load<u32>(value, 4));
  if (domain.type !== DomainType.Chars || isLower === isUpper) return Field.read(domain.type, domain.length, value);
  let length: u32 = 0;
  while (length < domain.length && (isUpper || load<u8>(value + length) >= BLANK)) length++;
  return isUpper ? Cell.ofString(value, length) : Field.read(DomainType.Chars, length, value);
}

/** Goes to the entry at one end of the range, or just past the upper. Returns false if that is above every key. */
function seekEnd(domain: Domain, compare: Compare, value: usize, isUpper: bool): bool {
  const type = Field.valueType(domain);
  const hasLower = compare !== Compare.Less && compare !== Compare.LessOrEqual;
  const hasUpper = compare !== Compare.Greater && compare !== Compare.GreaterOrEqual;
  const cell = boundOf(domain, value, hasLower, hasUpper);
  const isStrict = (compare === Compare.Less || compare === Compare.Greater) && domain.type !== DomainType.Chars;
  const isEqual = compare === Compare.Equal;
  DirectoryKey.begin();
  if (isEqual && !(DirectoryKey.append(directory.tuple, type, cell, false) && DirectoryKey.endValues(directory.tuple)))
    return false;
  const bound = isEqual || !(isUpper ? hasUpper : hasLower) ? Bound.None : isStrict ? Bound.Exclusive : Bound.Inclusive;
  return DirectoryKey.end(key, isUpper, !isEqual, bound, type, cell) && cursor.seek(key.start, key.length);
}

/** Finds the scan's slot, or makes it a new one if its tuple is still where the code says. */
function findPlace(relation: Relation, code: u64): bool {
  slotIndex = <u32>(code >> SLOT_SHIFT) % SLOT_COUNT;
  const slot = unchecked(slots[slotIndex]);
  if (
    slot.code === code &&
    slot.owner === ownerOf(directory) &&
    slot.key.length > SERIAL_SIZE &&
    DirectoryKey.serialIn(slot.key.start, slot.key.length) === Heap.serial
  )
    return true;
  entries.clear();
  if (!Tuples.copyTo(relation, tuple) || !Entries.list(directory, tuple.start, Heap.serial, null, entries))
    return false;
  const entry = entries.at(0);
  if (hashOf(entry.key, entry.length) !== code % ((<u64>1) << SLOT_SHIFT)) return false;
  takeSlot();
  cursorCode = 0;
  return remember(entry.key, entry.length);
}

export class DirectoryScans {
  /** The traversal code of the scan that moved last. */
  static get code(): i64 {
    return unchecked(slots[slotIndex]).code;
  }

  @inline static isCode(code: i64): bool {
    return code >> 52 === 1;
  }

  static forget(): void {
    for (let index: u32 = 0; index < SLOT_COUNT; index++) unchecked(slots[index]).code = 0;
  }

  /** Chooses a directory for comparing a domain with a value. Returns false if there is none, or after a fault. */
  static choose(relation: Relation, did: u32, compare: Compare): bool {
    const rules = relation.rules.length > 0 ? RuleSet.of(relation) : null;
    for (let rule = rules ? rules.first : null; rule; rule = Rule.after(rule)) {
      if (!rule.isPlain || load<u32>(rule.tuple.didAddress(0)) !== did) continue;
      if (rule.tuple.has(RuleFlag.Hashed) && (compare !== Compare.Equal || rule.keys.count > 1)) continue;
      directory = rule;
      return true;
    }
    return false;
  }

  /** Sets `Candidates` from the chosen directory, and begins a scan. `value` has been measured, and is known. */
  static narrow(relation: Relation, domain: Domain, compare: Compare, value: usize): void {
    takeSlot();
    cursorCode = 0;
    cursor.on(<u32>directory.tuple.rootPage, relation.rid);
    const hasLast = seekEnd(domain, compare, value, true) ? cursor.previous() : !Fault.raised && cursor.last();
    const lastKey = unchecked(slots[slotIndex]).lastKey;
    const last: u64 = hasLast ? DirectoryKey.serialAt(cursor) : 0;
    if (last !== 0 && cursor.readKey(key)) lastKey.assign(key.start, key.length);
    const first: u64 = last !== 0 && seekEnd(domain, compare, value, false) && cursor.settle() ? rememberCursor() : 0;
    Candidates.set(Bytes.compare(key.start, key.length, lastKey.start, lastKey.length) <= 0 ? first : 0, last);
  }

  /** Takes up the scan that is at the heap's position. `rules` are the relation's. */
  static resume(relation: Relation, rules: RuleSet, code: u64): bool {
    for (let rule = rules.first; rule && !Fault.raised; rule = Rule.after(rule)) {
      directory = rule;
      if (rule.isPlain && tagOf(rule) === (code ^ DIRECTORY_MARK) >> TAG_SHIFT && findPlace(relation, code))
        return true;
    }
    return fail(
      ErrorCode.InvalidTraversalCode,
      'the traversal code is not the one that came with this TID, or the tuple has moved in its directory',
    );
  }
}

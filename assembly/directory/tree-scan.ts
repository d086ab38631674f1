// Scans in the order of a directory's B+tree. Unlike a primary key, a tuple's place in a directory changes when it is
// replaced, so the scans used last each have a slot that remembers the entry which they go on from. The traversal code
// names the directory, the slot and a hash of that entry. A scan that has lost its slot finds the entry again from its
// tuple, and is refused only if the tuple has moved meanwhile.

import { Bound, Compare, DomainType, ValueType } from '../abi';
import { Heap, Position } from '../access/heap/heap';
import { SerialSet } from '../access/heap/serial-set';
import { Candidates, DIRECTORY_MARK, Ordering } from '../access/structure/ordering';
import { Cursor } from '../access/tree/cursor';
import { Tuples } from '../access/tuples';
import { Rule } from '../expression/rule';
import { Buffer } from '../os/buffer';
import { Bytes } from '../os/bytes';
import { Fault } from '../os/fault';
import { Key } from '../relation/key';
import { KeySorter } from '../relation/key-sorter';
import { Relation, SERIAL_SIZE } from '../relation/relation';
import { Domain } from '../relation/schema';
import { Pager } from '../storage/pager';
import { Field } from '../vector/field';
import { Cell } from '../vector/vector';
import { DirectoryKind } from './directory-kind';
import { DirectoryKey } from './key';

const SLOT_COUNT: u32 = 64;
const SLOT_SHIFT: u64 = 28;
const TAG_SHIFT: u64 = 34;
const BLANK: u8 = 0x20;

const cursor = new Cursor();
const key = new Key();
const bounds = new DirectoryKey();
const tuple = new Buffer();
const entries = new KeySorter();
/** Only a scan's methods change these two. */
let useCount: u64 = 0;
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

/** One slot. Its `code` is the whole traversal code, or 0 if it remembers nothing. */
@final
export class TreeScan extends Ordering {
  /** Valid in the call that took or found the scan. */
  private rule: Rule = changetype<Rule>(0);
  /** Tells its directory from one that has the same tag, or has since taken the same page. */
  private owner: u64 = 0;
  private usedAt: u64 = 0;
  private key: Buffer = new Buffer();
  /** The entry of the last candidate when the scan began, if that is known. */
  private lastKey: Buffer = new Buffer();
  /** The tuple that the scan gave last, and the count of changes then. */
  private givenSerial: u64 = 0;
  private changeCount: u64 = 0;
  /** The tuples that may have been replaced as they were given. If they have moved ahead, they are not given again. */
  private written: SerialSet = new SerialSet();

  constructor(private readonly slot: u32) {
    super(0);
  }

  static forgetAll(): void {
    for (let slot: u32 = 0; slot < SLOT_COUNT; slot++) unchecked(scans[slot]).code = 0;
  }

  /** Gives a new scan the slot that was used longest ago. */
  static take(rule: Rule): TreeScan {
    let scan = unchecked(scans[0]);
    for (let slot: u32 = 1; slot < SLOT_COUNT; slot++)
      if (unchecked(scans[slot]).usedAt < scan.usedAt) scan = unchecked(scans[slot]);
    scan.code = 0;
    scan.rule = rule;
    scan.owner = ownerOf(rule);
    scan.lastKey.length = 0;
    scan.givenSerial = 0;
    scan.written.clear();
    cursorCode = 0;
    return scan;
  }

  /** The scan's slot, or a new one if its tuple is still where the code says, or null. */
  static find(kind: DirectoryKind, rule: Rule, at: Position, code: u64): TreeScan | null {
    if (tagOf(rule) !== (code ^ DIRECTORY_MARK) >> TAG_SHIFT) return null;
    const serial = Heap.serialAt(at);
    const scan = unchecked(scans[<u32>(code >> SLOT_SHIFT) % SLOT_COUNT]);
    if (
      scan.code === code &&
      scan.owner === ownerOf(rule) &&
      scan.key.length > SERIAL_SIZE &&
      DirectoryKey.serialIn(scan.key.start, scan.key.length) === serial
    ) {
      scan.rule = rule;
      return scan;
    }
    entries.clear();
    if (!Tuples.copyTo(rule.relation, at, tuple) || !kind.list(rule, tuple.start, serial, null, entries)) return null;
    const entry = entries.at(0);
    if (hashOf(entry.key, entry.length) !== code % ((<u64>1) << SLOT_SHIFT)) return null;
    const taken = TreeScan.take(rule);
    return taken.remember(entry.key, entry.length) ? taken : null;
  }

  first(_relation: Relation): u64 {
    return this.openTree().first() ? this.rememberCursor() : 0;
  }

  last(_relation: Relation): u64 {
    cursorCode = 0;
    return this.openTree().last() ? DirectoryKey.serialAt(cursor) : 0;
  }

  next(_relation: Relation, at: Position): u64 {
    const isUnchanged = this.changeCount === Pager.changeCount;
    if (!isUnchanged && this.givenSerial !== 0) this.written.add(this.givenSerial);
    this.givenSerial = Heap.serialAt(at);
    const isAtEntry = isUnchanged && cursorCode === this.code;
    cursorCode = 0;
    if (!(isAtEntry ? cursor.resume() : this.openTree().seek(this.key.start, this.key.length))) return 0;
    const hasMoved = !isAtEntry && !cursor.found;
    if (hasMoved) this.written.add(this.givenSerial);
    let more = hasMoved ? cursor.settle() : cursor.next();
    while (more && this.isPassedOver()) more = cursor.next();
    return more && !Fault.raised ? this.rememberCursor() : 0;
  }

  /** For a scan that has just been taken. See `DirectoryKind.beginScan`. */
  narrow(kind: DirectoryKind, domain: Domain, compare: Compare, value: usize, into: Candidates): void {
    this.openTree();
    const hasLast = this.seekEnd(kind, domain, compare, value, true)
      ? cursor.previous()
      : !Fault.raised && cursor.last();
    const lastKey = this.lastKey;
    const last: u64 = hasLast ? DirectoryKey.serialAt(cursor) : 0;
    if (last !== 0 && cursor.readKey(key)) lastKey.assign(key.start, key.length);
    const hasFirst = last !== 0 && this.seekEnd(kind, domain, compare, value, false) && cursor.settle();
    const first: u64 = hasFirst ? this.rememberCursor() : 0;
    into.set(Bytes.compare(key.start, key.length, lastKey.start, lastKey.length) <= 0 ? first : 0, last);
  }

  private openTree(): Cursor {
    return cursor.on(<u32>this.rule.tuple.rootPage, this.rule.relation.rid);
  }

  /** Goes to the entry at one end of the range, or just past the upper. Returns false if that is above every key. */
  private seekEnd(kind: DirectoryKind, domain: Domain, compare: Compare, value: usize, isUpper: bool): bool {
    const type = Field.valueType(domain);
    const hasLower = compare !== Compare.Less && compare !== Compare.LessOrEqual;
    const hasUpper = compare !== Compare.Greater && compare !== Compare.GreaterOrEqual;
    const cell = boundOf(domain, value, hasLower, hasUpper);
    const isStrict = (compare === Compare.Less || compare === Compare.Greater) && domain.type !== DomainType.Chars;
    const isEqual = compare === Compare.Equal;
    bounds.clear();
    if (isEqual && !(kind.appendValue(bounds, type, cell, false) && kind.endValues(bounds, this.rule.tuple)))
      return false;
    const bound =
      isEqual || !(isUpper ? hasUpper : hasLower) ? Bound.None : isStrict ? Bound.Exclusive : Bound.Inclusive;
    return bounds.setEnd(key, isUpper, !isEqual, bound, type, cell) && cursor.seek(key.start, key.length);
  }

  /** Makes the slot remember an entry. */
  private remember(bytes: usize, length: u32): bool {
    this.code =
      DIRECTORY_MARK | (tagOf(this.rule) << TAG_SHIFT) | ((<u64>this.slot) << SLOT_SHIFT) | hashOf(bytes, length);
    this.changeCount = Pager.changeCount;
    this.usedAt = ++useCount;
    return this.key.assign(bytes, length);
  }

  private rememberCursor(): u64 {
    if (!cursor.readKey(key) || !this.remember(key.start, key.length)) return 0;
    cursorCode = this.code;
    return DirectoryKey.serialAt(cursor);
  }

  /** A caller stops at the last candidate, so one that has moved back would hide the tuples that it has passed. */
  private isPassedOver(): bool {
    const last = this.lastKey;
    const serial = DirectoryKey.serialAt(cursor);
    if (this.written.has(serial)) return true;
    if (last.length === 0 || serial !== DirectoryKey.serialIn(last.start, last.length)) return false;
    return cursor.readKey(key) && Bytes.compare(key.start, key.length, last.start, last.length) < 0;
  }
}

const scans = new StaticArray<TreeScan>(SLOT_COUNT);
for (let slot: u32 = 0; slot < SLOT_COUNT; slot++) scans[slot] = new TreeScan(slot);

// The serials of the tuples whose keys, in the primary key or a directory, are in a range: some leading parts equal to
// given values, and the next between bounds. In a primary key they are candidates: a value that its domain cannot
// hold is taken as the nearest that it can.

import { Bound, Limit, RuleFlag, RuleKind, Structure } from '../../abi';
import { structureOf } from '../../access/structure';
import { openKeyTree } from '../../access/structure/key-order';
import { Cursor } from '../../access/tree/cursor';
import { RuleTuple } from '../../catalog/master-tuples';
import { kindOf } from '../../directory';
import { DirectoryKey } from '../../directory/key';
import { Summaries, Summary } from '../../directory/summary';
import { ExpressionList } from '../../expression/parse';
import { Buffer } from '../../os/buffer';
import { Bytes } from '../../os/bytes';
import { damaged, Fault } from '../../os/fault';
import { Key } from '../../relation/key';
import { Relation } from '../../relation/relation';
import { Pool } from '../../storage/pool';
import { Field } from '../../vector/field';
import { Program } from '../../vector/program';
import { Columns } from '../../vector/vector';
import { Cover } from './cover';
import { EntryBatch } from './entry-batch';
import { KeyParts } from './key-parts';
import { Reader } from './reader';

const cursor = new Cursor();
const summaries = new Summaries();
const key = new Key();
const equalValues = new DirectoryKey();

function keep(target: Buffer): bool {
  return target.assign(key.start, key.length);
}

/** The directory that the program names, among the relation's rules. Null for the primary key. */
function parseDirectory(relation: Relation): RuleTuple | null {
  const length = Program.word();
  const name = Program.bytes(length);
  if (length === 0 || Fault.raised) return null;
  const rule = RuleTuple.named(relation.rules, name, length);
  const isDirectory = rule !== null && rule.kind !== RuleKind.Check;
  return Program.expect(isDirectory, 'the name that ends at word # is of no directory') ? rule : null;
}

/** Without the name and the program. */
function copyOf(rule: RuleTuple): RuleTuple | null {
  const copy = Program.space.take(offsetof<RuleTuple>());
  if (copy !== 0) memory.copy(copy, changetype<usize>(rule), offsetof<RuleTuple>());
  return changetype<RuleTuple | null>(copy);
}

@unmanaged
export class KeyRange {
  /** The equal values, then the lower bound if there is one, then the upper. */
  values: ExpressionList;
  directory: RuleTuple | null;
  isExhausted: bool;
  /** In a list of ranges. */
  next: KeyRange | null;
  cover: Cover | null;
  /** The relation's own `directory`, which lasts only while the program is read. */
  private stored: RuleTuple | null;
  private equalCount: u32;
  /** A bit for each equal value that, if it is null, matches the nulls of a directory. */
  private nullMatches: u32;
  private lower: Bound;
  private upper: Bound;
  private isDescending: bool;
  private isOneKey: bool;
  /** What is left of the range runs from `low` up to but not including `high`, if it has an end. */
  private low: Buffer;
  private high: Buffer;
  private hasEnd: bool;

  /** The values are expressions of `input`. */
  static parse(relation: Relation, input: Columns): KeyRange {
    const range = Program.space.make<KeyRange>();
    if (Fault.raised) return range;
    range.low = Program.space.buffer();
    range.high = Program.space.buffer();
    const stored = parseDirectory(relation);
    range.stored = stored;
    range.directory = stored ? copyOf(stored) : null;
    range.isDescending = Program.flag();
    range.equalCount = Program.below(Limit.KeyDomains + 1);
    range.nullMatches = Program.word();
    range.lower = Program.below(Bound.Exclusive + 1);
    range.upper = Program.below(Bound.Exclusive + 1);
    range.values = ExpressionList.parse(input);
    range.isOneKey = !range.directory && range.equalCount === relation.schema.keyCount;
    if (!Fault.raised) Program.expect(range.suits(relation), 'the range that ends at word # does not suit its key');
    return range;
  }

  /** Reads a range whose values are the same for every row, and begins it. */
  static parseFixed(relation: Relation): KeyRange {
    const range = KeyRange.parse(relation, Columns.create(0));
    if (!Fault.raised && range.values.evaluate(1)) range.begin(relation, 0);
    return range;
  }

  /** Sets `cover`, if the keys hold all the reader's domains. Only while the program is read. */
  findCover(reader: Reader): Cover | null {
    const parts = KeyParts.of(reader.relation, this.stored);
    this.cover = parts ? Cover.create(reader, parts) : null;
    return this.cover;
  }

  get isCounted(): bool {
    const directory = this.directory;
    return directory !== null && directory.has(RuleFlag.Counted);
  }

  /** Sets the range from one row of the evaluated values. */
  begin(relation: Relation, row: u32): bool {
    const values = this.values.results;
    const directory = this.directory;
    this.isExhausted = true;
    equalValues.clear();
    for (let index: u32 = 0; index < values.count; index++) {
      const vector = values.at(index);
      const isEqual = directory !== null && index < this.equalCount;
      if (vector.isUnknown(row) && !(isEqual && (this.nullMatches >> index) & 1)) return true;
      if (
        directory &&
        isEqual &&
        !kindOf(directory).appendValue(equalValues, vector.type, vector.cell(row), vector.isNull(row))
      )
        return false;
    }
    if (directory && !kindOf(directory).endValues(equalValues, directory)) return false;
    if (!this.encodeEnd(relation, row, false)) return !Fault.raised;
    if (!keep(this.low)) return false;
    this.isExhausted = false;
    this.hasEnd = !this.isOneKey && this.encodeEnd(relation, row, true);
    return this.hasEnd ? keep(this.high) : !Fault.raised;
  }

  /** Adds `capacity` entries, or fewer if that exhausts the range. Ends the step. */
  fill(relation: Relation, into: EntryBatch, capacity: u32): void {
    Pool.nextStep();
    if (this.isExhausted || capacity === 0) return;
    this.isExhausted = true;
    if (this.isOneKey) {
      key.set(this.low.start, this.low.length);
      const serial = structureOf(relation.structure).find(relation, key);
      if (serial !== 0) into.add(serial, key.start, key.length);
      return;
    }
    if (!this.openTree(relation)) return;
    const isDescending = this.isDescending;
    const far = isDescending ? this.low : this.high;
    const end = into.count + capacity;
    for (let more = this.seekNearEnd(); more; more = isDescending ? cursor.previous() : cursor.next()) {
      const leaf = cursor.leaf;
      const boundary = isDescending || this.hasEnd ? leaf.search(far.start, far.length) : <u32>leaf.count;
      const available = isDescending ? <i32>(cursor.index + 1 - boundary) : <i32>(boundary - cursor.index);
      if (available <= 0) break;
      const taken = min(<u32>available, end - into.count);
      into.addRun(cursor, taken, isDescending ? -1 : 1, this.directory !== null);
      if (Fault.raised || (taken === <u32>available && boundary !== (isDescending ? 0 : leaf.count))) break;
      if (into.count === end) {
        this.isExhausted = !this.passCursor();
        break;
      }
      if (taken === <u32>available) Pool.unpin(leaf);
    }
  }

  /** Of the whole range. The other arguments are as for `Summaries.on`. Ends the step. */
  total(relation: Relation, sumCount: i32, reals: u32): Summary {
    Program.expect(!this.isOneKey, 'the range that ends at word # is one key');
    this.openTree(relation);
    summaries.on(cursor.root, relation.rid, sumCount, reals);
    return summaries.total(this.low, this.isExhausted ? this.low : this.hasEnd ? this.high : null);
  }

  /** Takes the first entries off the range of a counted directory. Ends the step. */
  skip(relation: Relation, count: u64, sumCount: i32): bool {
    const size = this.total(relation, sumCount, 0).count;
    if (this.isExhausted || count >= size) {
      this.isExhausted = true;
    } else if (
      summaries.keyAt(summaries.total(null, this.low).count + (this.isDescending ? size - count : count), key)
    ) {
      this.hasEnd = this.hasEnd || this.isDescending;
      keep(this.isDescending ? this.high : this.low);
    }
    return !Fault.raised;
  }

  private suits(relation: Relation): bool {
    const values = this.values.results;
    const boundCount = <u32>(this.lower !== Bound.None) + <u32>(this.upper !== Bound.None);
    const directory = this.directory;
    if (values.count !== this.equalCount + boundCount) return false;
    if (directory) return kindOf(directory).servesRange(this.equalCount, boundCount);
    const schema = relation.schema;
    if (this.equalCount + min<u32>(boundCount, 1) > schema.keyCount) return false;
    for (let index: u32 = 0; index < values.count; index++) {
      if (values.at(index).type !== Field.valueType(schema.keyDomain(min(index, this.equalCount)))) return false;
    }
    return this.isOneKey || relation.structure === Structure.Indexed;
  }

  private openTree(relation: Relation): bool {
    const directory = this.directory;
    if (directory) cursor.on(<u32>directory.rootPage, relation.rid);
    return directory !== null || openKeyTree(cursor, relation);
  }

  private seekNearEnd(): bool {
    if (!this.isDescending) return cursor.seek(this.low.start, this.low.length) && cursor.settle();
    return this.hasEnd ? cursor.seek(this.high.start, this.high.length) && cursor.previous() : cursor.last();
  }

  /** Shrinks the range past the cursor's entry. It must shrink, or damage could make a scan endless. */
  private passCursor(): bool {
    if (!cursor.readKey(key)) return false;
    const near = this.isDescending ? this.high : this.low;
    const order = Bytes.compare(key.start, key.length, near.start, near.length);
    if (this.isDescending ? this.hasEnd && order >= 0 : order < 0)
      return damaged('page # has its keys out of order', cursor.leaf.number);
    if (this.isDescending) this.hasEnd = true;
    else key.stepPast();
    return keep(near);
  }

  /** Sets `key` to where the range begins or ends. Returns false if that is above every key. */
  private encodeEnd(relation: Relation, row: u32, isUpper: bool): bool {
    const values = this.values.results;
    const bound = isUpper ? this.upper : this.lower;
    const isBounded = values.count > this.equalCount;
    const value = values.at(isUpper ? values.count - 1 : this.equalCount);
    if (this.directory)
      return equalValues.setEnd(
        key,
        isUpper,
        isBounded,
        bound,
        isBounded ? value.type : 0,
        isBounded ? value.cell(row) : 0,
      );
    const schema = relation.schema;
    key.clear();
    for (let part: u32 = 0; part < this.equalCount; part++)
      Field.appendToKey(key, schema.keyDomain(part), values.at(part).cell(row), part + 1 === schema.keyCount);
    const isWholeKey = bound !== Bound.None && this.equalCount + 1 === schema.keyCount;
    const isExact =
      bound === Bound.None || Field.appendToKey(key, schema.keyDomain(this.equalCount), value.cell(row), isWholeKey);
    if ((bound === Bound.Exclusive && isExact) === isUpper) return true;
    if (isWholeKey) key.stepPast();
    return isWholeKey || key.stepPastPrefix();
  }
}

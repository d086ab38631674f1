// The entries whose keys, in the primary key or a directory, are in a range: some leading parts equal to given
// values, and the next between bounds. In a primary key they are candidates: a value that its domain cannot hold is
// taken as the nearest that it can.

import { Bound, Limit, RuleKind, Structure } from '../../abi';
import { RuleTuple } from '../../catalog/master-tuples';
import { kindOf } from '../../directory';
import { DirectoryKind } from '../../directory/directory-kind';
import { DirectoryKey } from '../../directory/key';
import { ExpressionList } from '../../expression/parse';
import { Buffer } from '../../os/buffer';
import { Bytes } from '../../os/bytes';
import { Fault } from '../../os/fault';
import { Key } from '../../relation/key';
import { Relation } from '../../relation/relation';
import { Schema } from '../../relation/schema';
import { Field } from '../../vector/field';
import { Program } from '../../vector/program';
import { Columns } from '../../vector/vector';
import { Cover } from './cover';
import { KeyInterval } from './key-interval';
import { KeyParts } from './key-parts';
import { Reader } from './reader';

const key = new Key();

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
  if (copy !== 0) Bytes.copy(copy, changetype<usize>(rule), offsetof<RuleTuple>());
  return changetype<RuleTuple | null>(copy);
}

@unmanaged
export class KeyRange extends KeyInterval {
  /** The equal values, then the lower bound if there is one, then the upper. */
  values: ExpressionList;
  /** In a list of ranges. */
  next: KeyRange | null;
  cover: Cover | null;
  /** The relation's own `directory`, which lasts only while the program is read. */
  private stored: RuleTuple | null;
  private kind: DirectoryKind;
  private equalCount: u32;
  /** A bit for each equal value that, if it is null, matches the nulls of a directory. */
  private nullMatches: u32;
  private lower: Bound;
  private upper: Bound;

  /** The values are expressions of `input`. */
  static parse(relation: Relation, input: Columns): KeyRange {
    const range = Program.space.make<KeyRange>();
    if (Fault.raised) return range;
    range.low = changetype<DirectoryKey>(Program.space.buffer());
    range.high = Program.space.buffer();
    const stored = parseDirectory(relation);
    range.stored = stored;
    range.directory = stored ? copyOf(stored) : null;
    if (stored) range.kind = kindOf(stored);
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

  /** Reads a range whose values are the same for every row. */
  static parseFixed(relation: Relation): KeyRange {
    return KeyRange.parse(relation, Columns.create(0));
  }

  beginFixed(relation: Relation): bool {
    return this.values.evaluate(1) && this.begin(relation, 0);
  }

  /** Sets `cover`, if the keys hold all the reader's domains. Only while the program is read. */
  findCover(reader: Reader): Cover | null {
    const parts = KeyParts.of(reader.relation, this.stored);
    this.cover = parts ? Cover.create(reader, parts) : null;
    return this.cover;
  }

  /** Sets the range from one row of the evaluated values. Returns false after a fault. */
  begin(relation: Relation, row: u32): bool {
    const values = this.values.results;
    const directory = this.directory;
    this.isExhausted = true;
    for (let index: u32 = 0; index < values.count; index++) {
      if (values.at(index).isUnknown(row) && !(directory && index < this.equalCount && (this.nullMatches >> index) & 1))
        return true;
    }
    if (directory ? !this.encodeValues(directory, row) : !this.encodeParts(relation.schema, row)) return false;
    if (values.count > this.equalCount) return this.narrow(relation.schema, row);
    this.isExhausted = false;
    return this.isOneKey || this.endAfterPrefix();
  }

  /** Whether a row's values are those of the row before. Strings count only if they are the very same. */
  @inline repeatsAt(row: u32): bool {
    const values = this.values.results;
    for (let index: u32 = 0; index < values.count; index++) {
      const vector = values.at(index);
      if (vector.cell(row) !== vector.cell(row - 1) || vector.isNull(row) !== vector.isNull(row - 1)) return false;
    }
    return true;
  }

  private suits(relation: Relation): bool {
    const values = this.values.results;
    const boundCount = <u32>(this.lower !== Bound.None) + <u32>(this.upper !== Bound.None);
    if (values.count !== this.equalCount + boundCount) return false;
    if (this.directory) return this.kind.servesRange(this.equalCount, boundCount);
    const schema = relation.schema;
    if (this.equalCount + min<u32>(boundCount, 1) > schema.keyCount) return false;
    for (let index: u32 = 0; index < values.count; index++) {
      if (values.at(index).type !== Field.valueType(schema.keyDomain(min(index, this.equalCount)))) return false;
    }
    return this.isOneKey || relation.structure === Structure.Indexed;
  }

  /** These two set `low` to the equal values. */
  @inline private encodeValues(directory: RuleTuple, row: u32): bool {
    const low = this.low;
    const kind = this.kind;
    low.clear();
    for (let index: u32 = 0; index < this.equalCount; index++) {
      const vector = this.values.results.at(index);
      const isAppended = kind.holdsValues
        ? low.appendValue(vector.type, vector.cell(row), vector.isNull(row))
        : kind.appendValue(low, vector.type, vector.cell(row), vector.isNull(row));
      if (!isAppended) return false;
    }
    return kind.holdsValues || kind.endValues(low, directory);
  }

  @inline private encodeParts(schema: Schema, row: u32): bool {
    const low = this.low;
    key.clear();
    for (let part: u32 = 0; part < this.equalCount; part++)
      Field.appendToKey(
        key,
        schema.keyDomain(part),
        this.values.results.at(part).cell(row),
        part + 1 === schema.keyCount,
      );
    if (!low.reserve(key.length)) return false;
    Bytes.copy(low.start, key.start, key.length);
    low.length = key.length;
    return true;
  }

  /** Adds the bounds to the equal values. */
  private narrow(schema: Schema, row: u32): bool {
    this.hasEnd = this.encodeEnd(schema, row, true);
    if (Fault.raised || (this.hasEnd && !keep(this.high))) return false;
    this.isExhausted = !(this.encodeEnd(schema, row, false) && keep(this.low));
    return !Fault.raised;
  }

  /** Sets `key` to where the range begins or ends. Returns false if that is above every key. */
  private encodeEnd(schema: Schema, row: u32, isUpper: bool): bool {
    const values = this.values.results;
    const bound = isUpper ? this.upper : this.lower;
    const value = values.at(isUpper ? values.count - 1 : this.equalCount);
    if (this.directory) return this.low.setEnd(key, isUpper, true, bound, value.type, value.cell(row));
    key.set(this.low.start, this.low.length);
    const isWholeKey = bound !== Bound.None && this.equalCount + 1 === schema.keyCount;
    const isExact =
      bound === Bound.None || Field.appendToKey(key, schema.keyDomain(this.equalCount), value.cell(row), isWholeKey);
    if ((bound === Bound.Exclusive && isExact) === isUpper) return true;
    if (isWholeKey) key.stepPast();
    return isWholeKey || key.stepPastPrefix();
  }
}

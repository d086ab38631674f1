import { Operation, ValueType } from '../../abi';
import { Bytes } from '../../os/bytes';
import { Fault } from '../../os/fault';
import { Lanes } from '../../vector/lanes';
import { Program } from '../../vector/program';
import { Row } from '../../vector/row';
import { RowTable } from '../../vector/row-table';
import { Cell, Columns, Vector } from '../../vector/vector';
import { parseCell } from '../constants';
import { Expression } from '../expression';
import { define, Type } from '../operation';

/** Up to this many members, comparing each value with all of them is quicker than hashing it. */
const FEW_MEMBERS: u32 = 8;

define(Operation.In, [Type.Any], Type.Integer, findInSet).withParser(parseSet);

/** The expression's state is the address of one. */
@unmanaged
class ValueSet {
  values: RowTable;
  /** The operand's vector as a list, and room for a word for each of its rows. */
  sought: Columns;
  words: usize;
}

function parseSet(expression: Expression, _input: Columns): void {
  const type = expression.operand(0).type;
  const set = Program.space.make<ValueSet>();
  if (Fault.raised) return;
  expression.state = changetype<usize>(set);
  set.values = RowTable.create(1, 1, 0, type === ValueType.Integer);
  set.sought = Columns.create(1);
  set.words = Program.space.take(Program.batchRows << 3);
  const member = Columns.create(1);
  const vector = Vector.create(type, false, true);
  if (Fault.raised) return;
  set.sought.put(0, expression.operand(0));
  member.put(0, vector);
  for (let left = Program.count(); left > 0 && !Fault.raised; left--) {
    vector.setCell(0, parseCell(type));
    const hash = Cell.hash(type, vector.cell(0), 0);
    const equalsNothing = type === ValueType.Real && Cell.isNaN(vector.cell(0));
    if (!equalsNothing && !set.values.find(hash, member, 0)) set.values.add(hash, member, 0);
  }
}

/** A string's first seven bytes, below its length or 8 if that is less. Under 8 bytes, it tells all strings apart. */
function signatureOf(text: u64): u64 {
  const length = min<u32>(Cell.length(text), 8);
  return (load<u64>(Cell.start(text)) & Bytes.maskOf(length) & (u64.MAX_VALUE >> 8)) | ((<u64>length) << 56);
}

/** Sets 1 at `target` for each of the words that is `sought`. */
function mark(words: usize, sought: u64, target: usize, count: u32): void {
  const paired = Lanes.rowsOf(count) << 3;
  if (ASC_FEATURE_SIMD) {
    for (let at: u32 = 0; at < paired; at += 16) {
      const isSought = i64x2.shr_u(i64x2.eq(v128.load(words + at), i64x2.splat(sought)), 63);
      v128.store(target + at, v128.or(v128.load(target + at), isSought));
    }
  }
  for (let at = paired; at < count << 3; at += 8)
    store<u64>(target + at, load<u64>(target + at) | <u64>(load<u64>(words + at) === sought));
}

function findAmongFew(set: ValueSet, values: Vector, target: usize, count: u32): void {
  const table = set.values;
  const isText = values.type === ValueType.String;
  const cells = values.cells;
  const words = isText ? set.words : cells;
  for (let at: u32 = 0; isText && at < count << 3; at += 8) store<u64>(words + at, signatureOf(load<u64>(cells + at)));
  memory.fill(target, 0, count << 3);
  let isExact = true;
  for (let index: u32 = 0; index < table.count; index++) {
    const member = Row.cell(table.rowOf(table.entryAt(index)), 0, values.type);
    mark(words, isText ? signatureOf(member) : member, target, count);
    if (isText && Cell.length(member) >= 8) isExact = false;
  }
  for (let at: u32 = 0; !isExact && at < count << 3; at += 8) {
    if (load<u64>(target + at) === 0) continue;
    let isMember = false;
    for (let index: u32 = 0; index < table.count && !isMember; index++)
      isMember = Cell.isSameString(
        Row.cell(table.rowOf(table.entryAt(index)), 0, ValueType.String),
        load<u64>(cells + at),
      );
    store<u64>(target + at, <u64>isMember);
  }
}

function findInSet(expression: Expression, count: u32): bool {
  const set = changetype<ValueSet>(<usize>expression.state);
  const values = expression.operand(0);
  const target = expression.result.cells;
  if (set.values.count <= FEW_MEMBERS && values.type !== ValueType.Real && values.rowMask !== 0) {
    findAmongFew(set, values, target, count);
    return true;
  }
  // The entries are listed in the result's first half, so they are read from the last.
  set.values.findAll(set.words, set.sought, count, target);
  for (let row = count; row-- > 0; ) store<u64>(target + (row << 3), <u64>(load<usize>(target + (row << 2)) !== 0));
  return true;
}

// Functions on strings. They take any bytes: what is not UTF-8 passes through as it is.

import { casemap } from 'util/casemap';
import { Operation } from '../abi';
import { Arena } from '../os/arena';
import { Bytes } from '../os/bytes';
import { Cell, Vector } from '../vector/vector';

const NOT_A_CHARACTER: u32 = u32.MAX_VALUE;

/** The bytes of the character that `decode` last read. */
let characterSize: u32 = 0;

function decode(at: usize, end: usize): u32 {
  const lead = <u32>load<u8>(at);
  characterSize = 1;
  if (lead < 0x80) return lead;
  const size: u32 = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  if (lead < 0xc2 || lead > 0xf4 || end - at < size) return NOT_A_CHARACTER;
  let point = lead & (0x7f >> size);
  for (let index: u32 = 1; index < size; index++) point = (point << 6) | (load<u8>(at + index) & 0x3f);
  characterSize = size;
  return point;
}

function encode(at: usize, point: u32): usize {
  const followers: u32 = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
  store<u8>(at, <u8>(followers === 0 ? point : (0xff80 >> followers) | (point >> (6 * followers))));
  for (let index: u32 = 1; index <= followers; index++)
    store<u8>(at + index, <u8>(0x80 | ((point >> (6 * (followers - index))) & 0x3f)));
  return at + followers + 1;
}

/** The library's table gives ß a capital, which Unicode does not, and leaves out the circled letters. */
function inCase(point: u32, toUpper: bool): u32 {
  if (point - (toUpper ? 0x24d0 : 0x24b6) < 26) return toUpper ? point - 26 : point + 26;
  return point === 0xdf ? point : casemap(point, <i32>toUpper);
}

/** Unicode's simple case mapping: one character for one. No mapping more than doubles a character's bytes. */
function mapCase(cell: u64, toUpper: bool, target: usize): u64 {
  let written = target;
  for (let at = Cell.start(cell), end = at + Cell.length(cell); at < end; at += characterSize) {
    const point = decode(at, end);
    if (point === NOT_A_CHARACTER) store<u8>(written++, load<u8>(at));
    else if (point >= 0x80) written = encode(written, inCase(point, toUpper));
    else store<u8>(written++, <u8>(point - (toUpper ? 0x61 : 0x41) < 26 ? point ^ 0x20 : point));
  }
  return Cell.ofString(target, written - target);
}

/** ASCII letters and digits, and all beyond ASCII but the blocks of spaces, punctuation and symbols. */
function isWordCharacter(point: u32): bool {
  if (point < 0x80) return (point | 0x20) - 0x61 < 26 || point - 0x30 < 10;
  return point >= 0xc0 && point !== 0xd7 && point !== 0xf7 && point - 0x2000 >= 0xc00 && point - 0x3000 >= 0x40;
}

/** The first word from `at` on, as a string's cell, or 0 if there is none. */
export function nextWord(at: usize, end: usize): u64 {
  while (at < end && !isWordCharacter(decode(at, end))) at += characterSize;
  const start = at;
  while (at < end && isWordCharacter(decode(at, end))) at += characterSize;
  return at > start ? Cell.ofString(start, at - start) : 0;
}

function hasWord(text: u64, sought: u64): bool {
  const end = Cell.start(text) + Cell.length(text);
  for (
    let word = nextWord(Cell.start(text), end);
    word !== 0;
    word = nextWord(Cell.start(word) + Cell.length(word), end)
  ) {
    if (Cell.compareStrings(word, sought) === 0) return true;
  }
  return false;
}

function matches(operation: Operation, text: u64, part: u64): bool {
  const length = Cell.length(part);
  if (length > Cell.length(text)) return false;
  if (operation === Operation.HasWord) return hasWord(text, part);
  const latest = Cell.start(text) + Cell.length(text) - length;
  const last = operation === Operation.StartsWith ? Cell.start(text) : latest;
  for (let at = operation === Operation.EndsWith ? latest : Cell.start(text); at <= last; at++) {
    if (Bytes.sharedLength(at, Cell.start(part), length) === length) return true;
  }
  return false;
}

function characterCount(cell: u64): u32 {
  let count: u32 = 0;
  for (let index: u32 = 0; index < Cell.length(cell); index++)
    count += <u32>((load<u8>(Cell.start(cell) + index) & 0xc0) !== 0x80);
  return count;
}

/** For one operand, `right` is `left`. New strings go in `arena`. */
export function applyText(
  operation: Operation,
  left: Vector,
  right: Vector,
  result: Vector,
  count: u32,
  arena: Arena,
): bool {
  arena.clear();
  for (let row: u32 = 0; row < count; row++) {
    const first = left.cell(row);
    const second = right.cell(row);
    if (operation === Operation.Length) {
      result.setCell(row, characterCount(first));
    } else if (operation === Operation.Concatenate || operation === Operation.Lower || operation === Operation.Upper) {
      const length = Cell.length(first) + Cell.length(second);
      const target = arena.take(length);
      if (target === 0) return false;
      if (operation === Operation.Concatenate) {
        memory.copy(target, Cell.start(first), Cell.length(first));
        memory.copy(target + Cell.length(first), Cell.start(second), Cell.length(second));
      }
      result.setCell(
        row,
        operation === Operation.Concatenate
          ? Cell.ofString(target, length)
          : mapCase(first, operation === Operation.Upper, target),
      );
    } else {
      result.setCell(row, <u64>matches(operation, first, second));
    }
  }
  return true;
}

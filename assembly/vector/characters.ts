// Characters and words in strings. These take any bytes: what is not UTF-8 passes through as it is.

import { casemap } from 'util/casemap';
import { Cell } from './vector';

/** A decoded character is one number: its code point, above the count of its bytes. */
const SIZE_BITS: u32 = 3;
const SIZE_MASK: u32 = (1 << SIZE_BITS) - 1;
const NOT_A_CHARACTER: u32 = u32.MAX_VALUE >> SIZE_BITS;

/** No character from here up has a case, and the library would read past the end of its table. */
const CASED_LIMIT: u32 = 0x20000;

/** For a character beyond ASCII. */
function decode(at: usize, end: usize): u32 {
  const lead = <u32>load<u8>(at);

  const size: u32 = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  if (lead < 0xc2 || lead > 0xf4 || end - at < size) return (NOT_A_CHARACTER << SIZE_BITS) | 1;
  let point = lead & (0x7f >> size);
  for (let index: u32 = 1; index < size; index++) point = (point << 6) | (load<u8>(at + index) & 0x3f);
  return (point << SIZE_BITS) | size;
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
  return point === 0xdf || point >= CASED_LIMIT ? point : casemap(point, <i32>toUpper);
}

/** Unicode's simple case mapping: one character for one. No mapping more than doubles a character's bytes. */
export function mapCase(cell: u64, toUpper: bool, target: usize): u64 {
  let written = target;
  for (let at = Cell.start(cell), end = at + Cell.length(cell); at < end; ) {
    const lead = <u32>load<u8>(at);
    if (lead < 0x80) {
      store<u8>(written++, <u8>(lead - (toUpper ? 0x61 : 0x41) < 26 ? lead ^ 0x20 : lead));
      at++;
      continue;
    }
    const character = decode(at, end);
    if (character >> SIZE_BITS === NOT_A_CHARACTER) store<u8>(written++, <u8>lead);
    else written = encode(written, inCase(character >> SIZE_BITS, toUpper));
    at += character & SIZE_MASK;
  }
  return Cell.ofString(target, written - target);
}

/** ASCII letters and digits, and all beyond ASCII but the blocks of spaces, punctuation and symbols. */
function isWordCharacter(point: u32): bool {
  if (point < 0x80) return (point | 0x20) - 0x61 < 26 || point - 0x30 < 10;
  return point >= 0xc0 && point !== 0xd7 && point !== 0xf7 && point - 0x2000 >= 0xc00 && point - 0x3000 >= 0x40;
}

/** Passes the characters from `at` on that are of a word or, unless `isInWord`, that are not. */
function skip(at: usize, end: usize, isInWord: bool): usize {
  while (at < end) {
    const lead = <u32>load<u8>(at);
    const character = lead < 0x80 ? (lead << SIZE_BITS) | 1 : decode(at, end);
    if (isWordCharacter(character >> SIZE_BITS) !== isInWord) break;
    at += character & SIZE_MASK;
  }
  return at;
}

/** The text's first word from its byte at `at` on, as a string's cell, or 0 if there is none. */
function wordFrom(text: u64, at: usize): u64 {
  const end = Cell.start(text) + Cell.length(text);
  const start = skip(at, end, false);
  return start < end ? Cell.ofString(start, skip(start, end, true) - start) : 0;
}

export function firstWord(text: u64): u64 {
  return wordFrom(text, Cell.start(text));
}

export function wordAfter(text: u64, word: u64): u64 {
  return wordFrom(text, Cell.start(word) + Cell.length(word));
}

export function characterCount(cell: u64): u32 {
  let count: u32 = 0;
  for (let index: u32 = 0; index < Cell.length(cell); index++)
    count += <u32>((load<u8>(Cell.start(cell) + index) & 0xc0) !== 0x80);
  return count;
}
